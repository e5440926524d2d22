#include "reports/studies/trials.h"

#include <algorithm>
#include <mutex>

#include "estimators/statistics/statistics.h"
#include "reports/parallel.h"

namespace rangerig {
namespace {

/// The finaliser of SplitMix64 (Steele, Lea and Flood, 2014).
std::uint64_t mixed(std::uint64_t z) {
    z = (z ^ (z >> 30U)) * 0xBF58476D1CE4E5B9U;
    z = (z ^ (z >> 27U)) * 0x94D049BB133111EBU;
    return z ^ (z >> 31U);
}

Interval root_of(const Interval& squares) {
    return {std::sqrt(squares.value), std::sqrt(squares.low < 0.0 ? 0.0 : squares.low),
            std::sqrt(squares.high)};
}

}  // namespace

std::uint64_t trial_seed(std::uint64_t study_seed, std::size_t trial) {
    return mixed(mixed(study_seed) + 0x9E3779B97F4A7C15U * (trial + 1));
}

void for_each_trial(std::size_t count, const StudyOptions& options,
                    const std::function<void(std::size_t)>& work) {
    std::mutex mutex;
    std::size_t done = 0;
    for_each_index(count, options.threads, [&](std::size_t trial) {
        work(trial);
        const std::lock_guard lock(mutex);
        if (options.progress) {
            options.progress(++done, count);
        }
    });
}

std::vector<double> finite_only(std::span<const double> values) {
    std::vector<double> kept(values.begin(), values.end());
    std::erase_if(kept, [](double value) { return !std::isfinite(value); });
    return kept;
}

Interval mean_interval(std::span<const double> values) {
    const std::vector<double> kept = finite_only(values);
    const auto count = static_cast<double>(kept.size());
    const double centre = mean(kept);
    const double half_width = student_t_95(count - 1.0) * std::sqrt(sample_variance(kept) / count);
    return {centre, centre - half_width, centre + half_width};
}

Interval rms_interval(std::span<const double> values) {
    std::vector<double> squares;
    for (const double value : values) {
        squares.push_back(value * value);
    }
    return root_of(mean_interval(squares));
}

// For the ratio R = mean(a) / mean(b), the values R + (a - R b) / mean(b) have R's mean and, to first
// order, its standard error.
Interval rms_reduction(std::span<const double> ours, std::span<const double> baseline) {
    std::vector<double> a;
    std::vector<double> b;
    for (std::size_t i = 0; i < ours.size(); ++i) {
        if (std::isfinite(ours[i] + baseline[i])) {
            a.push_back(ours[i] * ours[i]);
            b.push_back(baseline[i] * baseline[i]);
        }
    }
    const double base = mean(b);
    const double ratio = mean(a) / base;
    for (std::size_t i = 0; i < a.size(); ++i) {
        a[i] = ratio + (a[i] - ratio * b[i]) / base;
    }
    const Interval root = root_of(mean_interval(a));
    return {1.0 - root.value, 1.0 - root.high, 1.0 - root.low};
}

Interval share_interval(std::size_t count, std::size_t trials) {
    const auto n = static_cast<double>(trials);
    const double share = static_cast<double>(count) / n;
    const double z2 = normal_95 * normal_95;
    const double centre = (share + z2 / (2.0 * n)) / (1.0 + z2 / n);
    const double half_width =
        normal_95 * std::sqrt(share * (1.0 - share) / n + z2 / (4.0 * n * n)) / (1.0 + z2 / n);
    return {share, count == 0 ? 0.0 : centre - half_width, count == trials ? 1.0 : centre + half_width};
}

}  // namespace rangerig
