#pragma once

#include <vector>

#include "reports/analysis.h"
#include "reports/report.h"

namespace rangerig {

/// The whole report, as a pure function of the recording.
Report analyze(const Recording& recording);

/// Chooses the estimators and gathers what they may be told beforehand. `at_placements` and `on_runs` are the
/// inputs from which the default estimators are chosen.
Analysis prepare_analysis(const Recording& recording, const Inputs& at_placements, const Inputs& on_runs);

/// Throws InputError for an estimator, setting or metric that the plan names and the program lacks.
void check_analysis_settings(const Plan& plan);

/// Every setting that `--set` and a plan's `settings` accept.
std::vector<Parameter> all_parameters();

}  // namespace rangerig
