// Statistics that the analyses share. Each gives no_value for an empty sample; pass finite values only.
#pragma once

#include <span>
#include <vector>

namespace rangerig {

/// The two-sided 95 % point of the normal distribution.
inline constexpr double normal_95 = 1.959963984540054;

double mean(std::span<const double> values);
double root_mean_square(std::span<const double> values);
/// Divides by N, as every variance in a report does.
double variance(std::span<const double> values);
/// Divides by N - 1, for standard errors; no_value for a single value.
double sample_variance(std::span<const double> values);

/// The mean of the two middle values for an even count.
double median(std::vector<double> values);
/// The order statistic of rank ceil(share * N), without interpolation.
double percentile(std::vector<double> values, double share);
/// Its index, from 0, among `count` sorted values; `count` must be positive.
std::size_t percentile_rank(std::size_t count, double share);
double percentile_of_sorted(std::span<const double> sorted, double share);

/// How many independent values would give a mean as certain as this correlated series does: 1 to N.
/// A constant series counts in full, and an empty one gives 0.
double effective_sample_size(std::span<const double> series);
/// The standard error of the mean of a series in time order, allowing for its autocorrelation.
double standard_error(std::span<const double> series);

/// The value that Student's t stays below with this probability; no_value unless `degrees_of_freedom` > 0.
double student_t_quantile(double probability, double degrees_of_freedom);
/// The factor from a standard error to the half-width of a 95 % interval.
inline double student_t_95(double degrees_of_freedom) {
    return student_t_quantile(0.975, degrees_of_freedom);
}
/// Half the width of a 95 % interval about a share seen in so many independent trials: the farther end of
/// Wilson's score interval, which does not vanish at a share of 0 or 1.
double share_uncertainty(double share, double trials);

}  // namespace rangerig
