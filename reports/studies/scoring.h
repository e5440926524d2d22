// What the studies share in running estimators and drawing their errors.
#pragma once

#include <span>
#include <string_view>
#include <vector>

#include "estimators/estimator.h"
#include "reports/accuracy/track.h"
#include "reports/document/chart.h"

namespace rangerig {

/// Runs an estimator of the catalogue just as a session does.
std::vector<Estimate> estimates_of(std::string_view estimator, const EstimatorSetup& setup,
                                   std::span<const Sample> samples);

/// The horizontal errors that count: after settling, and where there is truth.
std::vector<double> scored_errors_m(const Track& track);

Series path_series(std::string label, Series::Style style, int colour, std::span<const Vec3> points_m);

/// The share of the errors, in per cent, that are at most x.
Series distribution_series(std::string label, int colour, std::span<const double> errors_m);

}  // namespace rangerig
