#pragma once

#include <vector>

#include "reports/accuracy/track.h"
#include "reports/report.h"

namespace rangerig {

/// Adds each estimator's metrics overall, for each placement or run and for each obstacle setup: their
/// figures, the "estimators" key, the tables and the error distribution.
void report_accuracy(const Analysis& analysis, const std::vector<Track>& tracks, Report& report);

/// The settings that scoring and the metrics read.
std::vector<Parameter> accuracy_parameters();

}  // namespace rangerig
