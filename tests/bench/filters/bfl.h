// Conversions to and from BFL's vectors, which count from 1.
#pragma once

#include <vector>

#include <bfl/pdf/gaussian.h>

#include "tests/bench/filters/problem.h"

namespace rangerig::bench {

using MatrixWrapper::ColumnVector;

inline BFL::Gaussian independent_gaussian(const std::vector<double>& means,
                                          const std::vector<double>& deviations) {
    const auto size = static_cast<int>(means.size());
    ColumnVector mean(size);
    MatrixWrapper::SymmetricMatrix covariance(size);
    covariance = 0.0;
    for (unsigned i = 0; i < means.size(); ++i) {
        mean(i + 1) = means[i];
        covariance(i + 1, i + 1) = deviations[i] * deviations[i];
    }
    return {mean, covariance};
}

inline void copy_round(const Round& round, ColumnVector& ranges_m) {
    for (unsigned i = 0; i < round.size(); ++i) {
        ranges_m(i + 1) = round[i];
    }
}

inline Vec3 position_of(const ColumnVector& state) {
    return {state(1), state(2)};
}

}  // namespace rangerig::bench
