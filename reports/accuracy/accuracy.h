#pragma once

#include <vector>

#include "reports/accuracy/scores.h"
#include "reports/accuracy/track.h"
#include "reports/report.h"

namespace rangerig {

/// Adds each estimator's metrics overall, for each placement or run and for each obstacle setup: their
/// figures, the "estimators" key, the tables and the error distribution.
void report_accuracy(const Analysis& analysis, const std::vector<Track>& tracks, Report& report);

/// The same from scores that the caller has made, and perhaps added to.
void report_scores(const Analysis& analysis, const std::vector<EstimatorScores>& all, Errors errors,
                   Report& report);

/// The settings that scoring and the metrics read.
std::vector<Parameter> accuracy_parameters();

}  // namespace rangerig
