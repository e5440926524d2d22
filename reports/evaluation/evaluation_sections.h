#pragma once

#include "reports/accuracy/scores.h"
#include "reports/evaluation/relative.h"
#include "reports/report.h"

namespace rangerig {

/// The two tracks on a map, the error against time, and the relative error.
void add_evaluation_sections(const Track& track, const RelativeErrors& relative, const Scores& scores,
                             Report& report);

}  // namespace rangerig
