#include "reports/evaluation/relative.h"

#include <algorithm>

#include "reports/evaluation/rigid.h"

namespace rangerig {
namespace {

Quaternion orientation_at(const TrackFile& truth, double time_s) {
    const auto after = std::lower_bound(truth.poses.begin(), std::prev(truth.poses.end()), time_s,
                                        [](const TimedPose& pose, double t) { return pose.time_s < t; });
    const auto i = static_cast<std::size_t>(after - truth.poses.begin());
    if (i == 0 || after->time_s <= time_s) {
        return truth.orientations[i];
    }
    const double from_s = truth.poses[i - 1].time_s;
    return between(truth.orientations[i - 1], truth.orientations[i],
                   (time_s - from_s) / (after->time_s - from_s));
}

/// 10 m, or the largest of 1 m, 0.1 m and 0.01 m that gives a short track ten intervals.
double fitting_interval_m(const std::vector<TimedPose>& truth) {
    double path_m = 0.0;
    for (std::size_t i = 1; i < truth.size(); ++i) {
        path_m += distance(truth[i].pose.position_m, truth[i - 1].pose.position_m);
    }
    return path_m >= 110.0 ? 10.0 : path_m >= 11.0 ? 1.0 : path_m >= 1.1 ? 0.1 : 0.01;
}

}  // namespace

RelativeErrors relative_errors(const Track& track, const TrackFile& estimate, const TrackFile& truth,
                               std::optional<double> interval_m) {
    RelativeErrors result{.interval_m = interval_m.value_or(fitting_interval_m(truth.poses)),
                          .in_own_frames = !estimate.orientations.empty() && !truth.orientations.empty()};
    const auto true_position = [&](std::size_t i) {
        return track.estimates[i].estimate.position_m - track.estimates[i].error_m;
    };
    const auto error_m = [&](std::size_t from, std::size_t to) {
        if (!result.in_own_frames) {
            return distance(track.estimates[to].error_m, track.estimates[from].error_m);
        }
        // The file's own positions go with its own orientations; an alignment would cancel out.
        const Vec3 estimated_m = estimate.poses[to].pose.position_m - estimate.poses[from].pose.position_m;
        return distance(rotated(inverse(estimate.orientations[from]), estimated_m),
                        rotated(inverse(orientation_at(truth, track.estimates[from].estimate.time_s)),
                                true_position(to) - true_position(from)));
    };
    const std::size_t none = track.estimates.size();
    std::size_t previous = none;
    std::size_t mark = none;
    double path_m = 0.0;
    for (std::size_t i = 0; i < track.estimates.size(); ++i) {
        if (std::isnan(track.estimates[i].error_m.x)) {
            continue;
        }
        if (previous != none) {
            path_m += distance(estimate.poses[i].pose.position_m, estimate.poses[previous].pose.position_m);
        }
        previous = i;
        if (path_m >= result.interval_m) {
            if (mark != none) {
                result.times_s.push_back(track.estimates[i].estimate.time_s);
                result.errors_m.push_back(error_m(mark, i));
            }
            mark = i;
            path_m = 0.0;
        }
    }
    return result;
}

}  // namespace rangerig
