#pragma once

#include "reports/accuracy/scores.h"
#include "reports/report.h"

namespace rangerig {

/// The tables and plots of accuracy, and the terminal's table, for the estimators that ran.
void add_accuracy_sections(const Analysis& analysis, const std::vector<const EstimatorScores*>& all,
                           Errors errors, Report& report);

}  // namespace rangerig
