#include "estimators/inertial/allan.h"

#include "estimators/statistics/statistics.h"
#include "fixtures/base/geometry.h"

namespace rangerig {

AllanSeries::AllanSeries(std::span<const double> values) : sums_(values.size() + 1, 0.0) {
    const double centre = mean(values);
    for (std::size_t i = 0; i < values.size(); ++i) {
        sums_[i + 1] = sums_[i] + (values[i] - centre);
    }
}

double AllanSeries::deviation(std::size_t m, std::size_t stride) const {
    double sum = 0.0;
    double count = 0.0;
    for (std::size_t i = 0; m > 0 && i + 2 * m < sums_.size(); i += stride) {
        const double change = sums_[i + 2 * m] - 2.0 * sums_[i + m] + sums_[i];
        sum += change * change;
        ++count;
    }
    return count > 0.0 ? std::sqrt(sum / (2.0 * count)) / static_cast<double>(m) : no_value;
}

/// Howe, Allan and Barnes's approximation, with N the number of sums:
/// (3 (N - 1) / 2m - 2 (N - 2) / N) * 4 m^2 / (4 m^2 + 5).
double AllanSeries::degrees_of_freedom(std::size_t m) const {
    const auto n = static_cast<double>(sums_.size());
    const double twice = 2.0 * static_cast<double>(m);
    return (3.0 * (n - 1.0) / twice - 2.0 * (n - 2.0) / n) * twice * twice / (twice * twice + 5.0);
}

}  // namespace rangerig
