#include "estimators/statistics/statistics.h"

#include <algorithm>
#include <numeric>

#include "fixtures/base/geometry.h"

namespace rangerig {
namespace {

double size_of(std::span<const double> values) {
    return static_cast<double>(values.size());
}

/// Means of equal blocks, at most 512 of them, less their own mean. This keeps the cost linear in the series.
std::vector<double> centred_blocks(std::span<const double> series) {
    const std::size_t width = (series.size() + 511) / 512;
    std::vector<double> blocks;
    for (std::size_t at = 0; at + width <= series.size(); at += width) {
        blocks.push_back(mean(series.subspan(at, width)));
    }
    const double centre = mean(blocks);
    for (double& block : blocks) {
        block -= centre;
    }
    return blocks;
}

/// Geyer's initial monotone sequence (Statistical Science 7, 1992): autocovariances are summed in pairs for
/// as long as the pairs stay positive, none counting for more than the one before.
double variance_of_mean(std::span<const double> centred) {
    const auto autocovariance = [&](std::size_t lag) {
        const auto later = centred.subspan(lag);
        return std::inner_product(later.begin(), later.end(), centred.begin(), 0.0) / size_of(centred);
    };
    double sum = -autocovariance(0);
    double previous = std::numeric_limits<double>::infinity();
    std::size_t lag = 0;
    for (; lag + 1 < centred.size(); lag += 2) {
        const double pair = std::min(previous, autocovariance(lag) + autocovariance(lag + 1));
        if (pair <= 0.0) {
            break;
        }
        sum += 2.0 * pair;
        previous = pair;
    }
    // Centring takes the variance of the mean off each of the 2 lag - 1 terms summed, so a short series would
    // look more certain than it is.
    const double terms = std::max(2.0 * static_cast<double>(lag) - 1.0, 0.0);
    return sum * (1.0 + terms / size_of(centred)) / size_of(centred);
}

}  // namespace

std::size_t percentile_rank(std::size_t count, double share) {
    // The margin keeps a product that should be whole, such as 0.07 * 100, from rounding up a rank.
    const double rank = std::ceil(share * static_cast<double>(count) * (1.0 - 1e-14));
    return static_cast<std::size_t>(std::clamp(rank, 1.0, static_cast<double>(count))) - 1;
}

double mean(std::span<const double> values) {
    if (values.empty()) {
        return no_value;
    }
    // Summing from the first value keeps a constant series exact, and UTM-sized values precise.
    double sum = 0.0;
    for (const double value : values) {
        sum += value - values.front();
    }
    return values.front() + sum / size_of(values);
}

double root_mean_square(std::span<const double> values) {
    return values.empty() ? no_value
                          : std::sqrt(std::inner_product(values.begin(), values.end(), values.begin(), 0.0) /
                                      size_of(values));
}

double variance(std::span<const double> values) {
    const double centre = mean(values);
    double sum = 0.0;
    for (const double value : values) {
        sum += (value - centre) * (value - centre);
    }
    return values.empty() ? no_value : sum / size_of(values);
}

double sample_variance(std::span<const double> values) {
    return values.size() < 2 ? no_value : variance(values) * size_of(values) / (size_of(values) - 1.0);
}

double median(std::vector<double> values) {
    if (values.empty()) {
        return no_value;
    }
    const auto upper = values.begin() + std::ssize(values) / 2;
    std::nth_element(values.begin(), upper, values.end());
    return values.size() % 2 == 1 ? *upper : 0.5 * (*upper + *std::max_element(values.begin(), upper));
}

double percentile(std::vector<double> values, double share) {
    if (values.empty()) {
        return no_value;
    }
    const auto wanted = values.begin() + static_cast<std::ptrdiff_t>(percentile_rank(values.size(), share));
    std::nth_element(values.begin(), wanted, values.end());
    return *wanted;
}

double percentile_of_sorted(std::span<const double> sorted, double share) {
    return sorted.empty() ? no_value : sorted[percentile_rank(sorted.size(), share)];
}

double effective_sample_size(std::span<const double> series) {
    if (series.size() < 3) {
        return size_of(series);
    }
    const double of_mean = variance_of_mean(centred_blocks(series));
    return of_mean > 0.0 ? std::clamp(variance(series) / of_mean, 1.0, size_of(series)) : size_of(series);
}

double standard_error(std::span<const double> series) {
    // The variance about the series' own mean is short by that of the mean, hence one sample fewer.
    return series.size() < 2
               ? no_value
               : std::sqrt(variance(series) / std::max(effective_sample_size(series) - 1.0, 1.0));
}

double share_uncertainty(double share, double trials) {
    if (!(trials > 0.0)) {
        return no_value;
    }
    const double k = normal_95 * normal_95 / trials;
    const double centre = (share + k / 2.0) / (1.0 + k);
    return std::abs(centre - share) + std::sqrt(k * share * (1.0 - share) + k * k / 4.0) / (1.0 + k);
}

}  // namespace rangerig
