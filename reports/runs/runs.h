#pragma once

#include <vector>

#include "reports/accuracy/track.h"
#include "reports/report.h"

namespace rangerig {

/// Runs the estimators along every moving step and adds the runs' sections. Returns their tracks.
std::vector<Track> report_runs(const Analysis& analysis, Report& report);

}  // namespace rangerig
