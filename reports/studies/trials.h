// Monte Carlo trials on many threads, and the intervals of what they measure.
#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <span>
#include <vector>

#include "fixtures/base/geometry.h"

namespace rangerig {

struct StudyOptions {
    std::optional<std::size_t> trials;  ///< each study has its own default
    std::uint64_t seed = 1;
    std::size_t threads = 1;
    /// Called after each trial, from one thread at a time.
    std::function<void(std::size_t done, std::size_t total)> progress;
};

/// The seed of one trial, which depends on nothing but the study's seed and the trial's number.
std::uint64_t trial_seed(std::uint64_t study_seed, std::size_t trial);

/// Calls `work` for 0 to count - 1 in any order. If some throw, the first of those by number is rethrown.
void for_each_trial(std::size_t count, const StudyOptions& options,
                    const std::function<void(std::size_t)>& work);

/// The outcomes of `trial(seed)` in the trials' order, and so the same for any number of threads.
template <class Trial>
auto run_trials(std::size_t count, const StudyOptions& options, const Trial& trial) {
    std::vector<decltype(trial(std::uint64_t{}))> outcomes(count);
    for_each_trial(count, options, [&](std::size_t i) { outcomes[i] = trial(trial_seed(options.seed, i)); });
    return outcomes;
}

/// One number from each outcome.
template <class Outcome, class Pick>
std::vector<double> column(const std::vector<Outcome>& outcomes, const Pick& pick) {
    std::vector<double> values;
    values.reserve(outcomes.size());
    for (const Outcome& outcome : outcomes) {
        values.push_back(pick(outcome));
    }
    return values;
}

/// A figure with its 95 % confidence interval.
struct Interval {
    double value = no_value;
    double low = no_value;
    double high = no_value;
};

/// These take one value a trial, and leave out trials that gave no_value.
std::vector<double> finite_only(std::span<const double> values);
Interval mean_interval(std::span<const double> values);
Interval rms_interval(std::span<const double> values);
/// 1 - RMS(ours) / RMS(baseline) over the same trials, by the delta method.
Interval rms_reduction(std::span<const double> ours, std::span<const double> baseline);
/// Wilson's score interval.
Interval share_interval(std::size_t count, std::size_t trials);

}  // namespace rangerig
