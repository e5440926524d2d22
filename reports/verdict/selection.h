#pragma once

#include <vector>

#include "fixtures/recording.h"
#include "reports/report.h"

namespace rangerig {

/// The figures that a limit bounds; never none. Where one is missing, it stands there without a value.
std::vector<Figure> figures_under(const Limit& limit, const Recording& recording,
                                  const std::vector<Figure>& figures);

}  // namespace rangerig
