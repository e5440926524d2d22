#pragma once

#include "estimators/statistics/statistics.h"
#include "fixtures/base/geometry.h"

namespace rangerig::inertial {

struct Measured {
    double value = no_value;
    double uncertainty = no_value;  ///< half the width of its 95 % interval
};

/// A standard deviation s with n degrees of freedom, whose own deviation is s / sqrt(2 n).
inline Measured measured_deviation(double deviation, double degrees_of_freedom) {
    return {deviation, deviation * student_t_95(degrees_of_freedom) / std::sqrt(2.0 * degrees_of_freedom)};
}

}  // namespace rangerig::inertial
