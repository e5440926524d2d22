#include "reports/accuracy/timing.h"

#include <algorithm>
#include <array>
#include <set>
#include <utility>

#include "estimators/statistics/statistics.h"

namespace rangerig {
namespace {

inline bool is_needed(const Sample& sample, const Inputs& needs) {
    return (needs.ranges && sample.as<Range>() != nullptr) ||
           (needs.odometry && sample.as<Odometry>() != nullptr) ||
           (needs.scans && sample.as<Scan>() != nullptr) ||
           (needs.tags && sample.as<TagSighting>() != nullptr) ||
           (needs.position && sample.as<Position>() != nullptr);
}

/// A device that ranges in bursts offers no fix until it has got round to enough anchors, answering or not.
double first_chance_s(const Segment& segment) {
    constexpr std::size_t anchors_for_a_fix = 3;
    std::set<std::uint32_t> asked;
    for (const Sample& sample : segment.samples) {
        const auto* range = sample.as<Range>();
        if (range != nullptr && asked.insert(range->anchor).second && asked.size() == anchors_for_a_fix) {
            return sample.time_s;
        }
    }
    return no_value;
}

/// The times at which a fix could be expected: the end of each round of ranges, or each other sample, of the
/// slowest input that the estimator needs.
std::vector<double> chances_of(const Segment& segment, const Inputs& needs) {
    std::array<std::vector<double>, std::variant_size_v<Measurement>> by_kind;
    std::uint32_t round = 0;
    const double first_s =
        needs.ranges && segment.step.kind == StepKind::place ? first_chance_s(segment) : no_value;
    for (const Sample& sample : segment.samples) {
        if (!is_needed(sample, needs) || sample.time_s < first_s) {
            continue;
        }
        std::vector<double>& times_s = by_kind[sample.value.index()];
        const auto* range = sample.as<Range>();
        if (range != nullptr && std::exchange(round, range->round) == range->round && !times_s.empty()) {
            times_s.pop_back();
        }
        times_s.push_back(sample.time_s);
    }
    std::vector<double> slowest;
    for (std::vector<double>& times_s : by_kind) {
        if (!times_s.empty() && (slowest.empty() || times_s.size() < slowest.size())) {
            slowest = std::move(times_s);
        }
    }
    return slowest;
}

std::vector<double> intervals_of(const std::vector<double>& times_s) {
    std::vector<double> intervals_s;
    intervals_s.reserve(times_s.size());
    for (std::size_t i = 1; i < times_s.size(); ++i) {
        intervals_s.push_back(times_s[i] - times_s[i - 1]);
    }
    return intervals_s;
}

/// A chance is taken if an estimate comes before the next one does. A silence counts as all the chances that
/// would have fitted into it, since a unit that stops talking is not available.
Measured availability_of(const Track& track, const Inputs& needs) {
    const Segment& segment = *track.segment;
    const std::vector<double> chances_s = chances_of(segment, needs);
    if (chances_s.empty()) {
        return {0.0, 0.0};
    }
    // The upper quartile passes over the near-zero intervals of samples that come in bursts.
    const double usual_s = percentile(intervals_of(chances_s), 0.75);
    const bool steady = segment.timed && !needs.tags && usual_s > 0.0;
    std::vector<double> shares;
    shares.reserve(chances_s.size());
    double offered = 0.0;
    double taken = 0.0;
    auto estimate = track.estimates.begin();
    for (std::size_t i = 0, next = 0; i < chances_s.size(); i = next) {
        while (next < chances_s.size() && chances_s[next] <= chances_s[i]) {
            ++next;
        }
        const bool last = next == chances_s.size();
        const double gap_s = (last ? segment.end_s : chances_s[next]) - chances_s[i];
        const bool silence = steady && gap_s > std::max(1.0, 3.0 * usual_s);
        const double slots =
            static_cast<double>(next - i) + (silence ? std::round(gap_s / usual_s) - 1.0 : 0.0);
        double fixes = 0.0;
        for (; estimate != track.estimates.end() && (last || estimate->estimate.time_s < chances_s[next]);
             ++estimate) {
            ++fixes;
        }
        offered += slots;
        taken += std::min(fixes, slots);
        shares.push_back(std::min(fixes, slots) / slots);
    }
    return {taken / offered, share_uncertainty(taken / offered, effective_sample_size(shares))};
}

Measured update_rate_of(const Track& track) {
    std::vector<double> times_s;
    times_s.reserve(track.estimates.size());
    for (const ScoredEstimate& scored : track.estimates) {
        times_s.push_back(scored.estimate.time_s);
    }
    const Measured interval_s = mean_in_stretches(intervals_of(times_s));
    if (!(interval_s.value > 0.0)) {
        return {};
    }
    return {1.0 / interval_s.value, interval_s.uncertainty / (interval_s.value * interval_s.value)};
}

/// An estimate cannot be made before the last of its samples has reached the host.
Measured latency_of(const Track& track, const Inputs& needs) {
    std::vector<double> latencies_s;
    double arrived_s = no_value;
    auto sample = track.segment->samples.begin();
    for (const ScoredEstimate& scored : track.estimates) {
        for (; sample != track.segment->samples.end() && sample->time_s <= scored.estimate.time_s; ++sample) {
            if (!std::isnan(sample->delay_s) && is_needed(*sample, needs)) {
                arrived_s = std::fmax(arrived_s, sample->time_s + sample->delay_s);
            }
        }
        if (std::isfinite(arrived_s)) {
            latencies_s.push_back(std::max(0.0, arrived_s - scored.estimate.time_s));
        }
    }
    return mean_in_stretches(latencies_s);
}

/// From the step's first sample to the first of ten estimates in a row near the resting place, which is the
/// median of the later half. Near is within the radius, or within 2.5 times the median scatter if that is
/// more.
Measured settling_time_of(const Track& track, double radius_m) {
    const std::span<const ScoredEstimate> all(track.estimates);
    const auto later_median = [&](const auto& value_of) {
        std::vector<double> values;
        for (const ScoredEstimate& scored : all.subspan(all.size() / 2)) {
            values.push_back(value_of(scored.estimate.position_m));
        }
        return median(std::move(values));
    };
    const Vec3 rest_m{later_median([](Vec3 at) { return at.x; }), later_median([](Vec3 at) { return at.y; })};
    const auto away_m = [&](Vec3 at) { return horizontal_length(at - rest_m); };
    const double near_m = std::max(radius_m, 2.5 * later_median(away_m));
    std::size_t first = 0;
    for (std::size_t i = 0; i < all.size() && i < first + 10; ++i) {
        first = away_m(all[i].estimate.position_m) > near_m ? i + 1 : first;
    }
    if (first == all.size()) {
        return {};
    }
    const double interval_s =
        (all.back().estimate.time_s - all.front().estimate.time_s) / static_cast<double>(all.size() - 1);
    return {all[first].estimate.time_s - track.segment->samples.front().time_s, interval_s};
}

}  // namespace

Timing timing_of(const Track& track, const Inputs& needs, double settling_radius_m) {
    Timing timing{.availability = availability_of(track, needs)};
    if (track.segment->timed && !track.estimates.empty() && !track.segment->samples.empty()) {
        timing.update_rate_hz = update_rate_of(track);
        timing.latency_s = latency_of(track, needs);
        if (track.segment->step.kind == StepKind::place) {
            timing.settling_time_s = settling_time_of(track, settling_radius_m);
        }
    }
    return timing;
}

}  // namespace rangerig
