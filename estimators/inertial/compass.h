// What a compass's readings say of it: at rest, and turned to known headings.
#pragma once

#include <array>
#include <span>
#include <vector>

#include "estimators/inertial/measured.h"

namespace rangerig::inertial {

double circular_mean_rad(std::span<const double> headings_rad);

/// The deviation of one reading about its own group's mean, the compass resting within each group.
Measured compass_noise_rad(const std::vector<std::vector<double>>& groups_rad);

struct CompassMark {
    double true_rad = 0.0;
    double compass_rad = 0.0;
};

struct DeviationCurve {
    std::array<double, 5> coefficients_rad{};  ///< as InertialCalibration::deviation_rad
    int terms = 0;                             ///< how many were fitted: 1, 3 or 5
    std::vector<double> deviations_rad;        ///< compass less true, at each mark
    /// The same less a curve fitted without that heading; no_value with only one heading.
    std::vector<double> residuals_rad;
    Measured largest_rad;   ///< in size, of the marks' deviations and the curve's
    Measured residual_rad;  ///< the root mean square of the residuals
};

/// Least squares, with as many terms as the headings' number and spread can bear.
DeviationCurve fit_deviation(const std::vector<CompassMark>& marks);

}  // namespace rangerig::inertial
