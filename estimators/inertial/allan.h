#pragma once

#include <span>
#include <vector>

namespace rangerig {

/// Allan deviations of evenly spaced values, as in NIST Special Publication 1065. With y_i the mean of the m
/// values from the i-th on, the variance is half the mean of (y_{i+m} - y_i)^2. Each costs O(N).
class AllanSeries {
public:
    explicit AllanSeries(std::span<const double> values);

    /// Over i = 0, m, 2m ... Both give no_value when there are not two whole groups of m.
    [[nodiscard]] double plain(std::size_t m) const { return deviation(m, m); }
    /// Over every i.
    [[nodiscard]] double overlapping(std::size_t m) const { return deviation(m, 1); }
    /// The overlapping variance's equivalent degrees of freedom, for white noise.
    [[nodiscard]] double degrees_of_freedom(std::size_t m) const;

private:
    [[nodiscard]] double deviation(std::size_t m, std::size_t stride) const;

    std::vector<double> sums_;  ///< of the first 0, 1, 2 ... values, less their mean to keep the digits
};

}  // namespace rangerig
