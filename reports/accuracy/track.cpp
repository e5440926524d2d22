#include "reports/accuracy/track.h"

#include <algorithm>
#include <array>

#include "estimators/tracker.h"
#include "fixtures/base/large_pages.h"
#include "reports/accuracy/settings.h"

namespace rangerig {
namespace {

/// Times this close are the same instant, written with different rounding.
constexpr double same_time_s = 1e-6;

/// Three usual intervals of the truth, and at least half a second. The usual interval is the median of nine
/// spread over the track, so that a look-up costs the same however long the track is.
double longest_bridged_gap_s(const std::vector<TimedPose>& truth) {
    std::array<double, 9> intervals_s{};
    for (std::size_t i = 0; i < intervals_s.size(); ++i) {
        const std::size_t at = (2 * i + 1) * (truth.size() - 1) / (2 * intervals_s.size());
        intervals_s[i] = truth[at + 1].time_s - truth[at].time_s;
    }
    std::nth_element(intervals_s.begin(), intervals_s.begin() + 4, intervals_s.end());
    return std::max(0.5, 3.0 * intervals_s[4]);
}

Vec3 error_of(const Estimate& estimate, const Segment& segment) {
    if (segment.step.kind != StepKind::move) {
        return estimate.position_m - segment.step.position_m;
    }
    const auto truth = truth_at(segment, estimate.time_s);
    return truth ? estimate.position_m - truth->position_m : Vec3{no_value, no_value, no_value};
}

}  // namespace

std::optional<Pose> truth_at(const Segment& segment, double time_s) {
    const std::vector<TimedPose>& truth = segment.truth;
    const auto after = std::lower_bound(truth.begin(), truth.end(), time_s - same_time_s,
                                        [](const TimedPose& pose, double t) { return pose.time_s < t; });
    if (after == truth.end() || std::isnan(time_s)) {
        return std::nullopt;
    }
    if (after->time_s <= time_s + same_time_s) {
        return after->pose;
    }
    if (after == truth.begin()) {
        return std::nullopt;
    }
    const Pose& from = std::prev(after)->pose;
    const double gap_s = after->time_s - std::prev(after)->time_s;
    if (!segment.truth_from_marks && gap_s > 0.5 && gap_s > longest_bridged_gap_s(truth)) {
        return std::nullopt;
    }
    const double share = 1.0 - (after->time_s - time_s) / gap_s;
    return Pose{
        from.position_m + share * (after->pose.position_m - from.position_m),
        wrap_angle(from.heading_rad + share * wrap_angle(after->pose.heading_rad - from.heading_rad))};
}

Track run_track(const Analysis& analysis, std::size_t estimator, const Segment& segment,
                const EstimatorSetup& setup) {
    const EstimatorKind& kind = *analysis.estimators[estimator];
    const bool moving = segment.step.kind == StepKind::move;
    Track track{.estimator = estimator, .segment = &segment};
    Tracker tracker(kind.make(setup), setup.anchors_m.size());
    if (moving) {
        tracker.estimator().log_innovations(&track.innovations);
    }
    // Most estimators give one estimate a round.
    reserve_large(track.estimates, segment.samples.size() / std::max<std::size_t>(setup.anchors_m.size(), 1));
    const auto score = [&](const Estimate& estimate) {
        // An estimate that is not a number is no fix, and must not look like one that lacks truth.
        if (std::isfinite(horizontal_length(estimate.position_m))) {
            track.estimates.push_back({estimate, error_of(estimate, segment)});
        }
    };
    for (const Sample& sample : segment.samples) {
        tracker.add(sample, score);
    }
    tracker.finish(score);
    track.estimates.shrink_to_fit();
    track.learnt = tracker.estimator().learnt();
    if (kind.settles && !moving && !track.estimates.empty()) {
        const double share = analysis.recording.plan.parameters.number(settling_share);
        track.settling = static_cast<std::size_t>(share * static_cast<double>(track.estimates.size()) + 1e-9);
    }
    return track;
}

}  // namespace rangerig
