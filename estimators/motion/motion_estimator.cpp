#include "estimators/motion/motion_estimator.h"

#include <algorithm>

#include "fixtures/base/input_limits.h"

namespace rangerig::motion {
namespace {

constexpr std::size_t most_waiting = 1024;
constexpr double least_patience_s = 1.5;
/// A compass's errors last about this long, so faster readings say no more.
constexpr double compass_interval_s = 0.1;

void keep_latest(std::optional<Estimate>& latest, const std::optional<Estimate>& next) {
    if (next) {
        latest = next;
    }
}

bool credible(double value) {
    return std::abs(value) < input_limits::coordinate_m;
}

}  // namespace

MotionEstimator::MotionEstimator(const EstimatorSetup& setup)
    : setup_(setup), settings_(setup.parameters), patience_s_(least_patience_s) {
    waiting_.reserve(most_waiting);
}

std::optional<Estimate> MotionEstimator::add(const Sample& sample) {
    if (const auto* odometry = sample.as<Odometry>()) {
        const bool valid = credible(odometry->distance_m) && credible(odometry->turn_rad);
        return valid ? take(sample.time_s, *odometry) : std::nullopt;
    }
    if (const auto* range = sample.as<Range>();
        range != nullptr && !range->failed() && range->anchor < setup_.anchors_m.size()) {
        return take({Event::Kind::range, sample.time_s, range->anchor, range->range_m});
    }
    if (const auto* compass = sample.as<Heading>();
        compass != nullptr && settings_.use_compass && credible(compass->heading_rad)) {
        return take({Event::Kind::compass, sample.time_s, 0, compass->heading_rad});
    }
    return std::nullopt;
}

std::optional<Estimate> MotionEstimator::end_round(double time_s) {
    return take({Event::Kind::round_end, time_s});
}

std::optional<Estimate> MotionEstimator::finish() {
    return release(true);
}

void MotionEstimator::record_judgement(const Ranging& ranging, const Judgement& judgement) {
    const double scale = 1.0 + setup_.calibration.of(ranging.anchor).frequency_offset;
    record({ranging.time_s, ranging.anchor, ranging.raw_m, scale * judgement.innovation_m,
            square(scale) * judgement.variance_m2, judgement.used});
}

std::optional<Estimate> MotionEstimator::take(const Event& event) {
    if (std::isnan(now_s_)) {
        now_s_ = event.time_s;
    }
    waiting_.push_back(event);
    without_odometry_ = without_odometry_ || event.time_s - now_s_ > patience_s_;
    if (without_odometry_ || event.time_s <= now_s_ || waiting_.size() == most_waiting) {
        return release(without_odometry_);
    }
    return std::nullopt;
}

std::optional<Estimate> MotionEstimator::take(double time_s, const Odometry& odometry) {
    const double known_duration_s = std::isnan(now_s_) ? 0.0 : std::max(time_s - now_s_, 0.0);
    const double duration_s = odometry.duration_s > 0.0 ? odometry.duration_s : known_duration_s;
    const double turn_rad = setup_.inertial.true_turn_rad(odometry.turn_rad, duration_s);
    const double begin_s = time_s - duration_s;
    if (begin_s - now_s_ > patience_s_) {
        on_gap(begin_s - now_s_);
    }
    const auto share_at = [&](double at_s) {
        return duration_s > 0.0 ? std::clamp((at_s - begin_s) / duration_s, 0.0, 1.0) : 1.0;
    };
    double done = without_odometry_ ? share_at(now_s_) : 0.0;
    if (done > 0.0) {
        on_missed_motion({done * odometry.distance_m, done * turn_rad, done * duration_s});
    }
    const auto move_to = [&](double share) {
        if (const double part = share - done; part > 0.0) {
            on_motion({part * odometry.distance_m, part * turn_rad, part * duration_s});
            done = share;
        }
    };
    std::optional<Estimate> latest;
    for (const Event& event : waiting_) {
        move_to(share_at(event.time_s));
        keep_latest(latest, deliver(event));
    }
    move_to(1.0);
    waiting_.clear();
    now_s_ = time_s;
    patience_s_ = std::max(least_patience_s, 3.0 * std::min(duration_s, patience_s_));
    without_odometry_ = false;
    keep_latest(latest, at_odometry(time_s));
    return latest;
}

std::optional<Estimate> MotionEstimator::release(bool odometry_stopped) {
    std::optional<Estimate> latest;
    for (const Event& event : waiting_) {
        if (odometry_stopped && event.time_s > now_s_) {
            on_gap(event.time_s - now_s_);
            now_s_ = event.time_s;
        }
        keep_latest(latest, deliver(event));
        if (without_odometry_ && event.kind == Event::Kind::range) {
            keep_latest(latest, at_lone_range(event.time_s));
        }
    }
    waiting_.clear();
    return latest;
}

std::optional<Estimate> MotionEstimator::deliver(const Event& event) {
    if (event.kind == Event::Kind::round_end) {
        return at_round_end(event.time_s);
    }
    if (event.kind == Event::Kind::compass) {
        const double since_s = std::fmin(event.time_s - last_compass_s_, compass_interval_s);
        if (since_s > 0.0) {
            on_compass(setup_.inertial.true_heading_rad(event.value),
                       square(settings_.compass_noise_rad) * compass_interval_s / since_s);
        }
        last_compass_s_ = event.time_s;
        return std::nullopt;
    }
    const Ranging ranging{event.time_s, event.anchor,
                          setup_.calibration.of(event.anchor).corrected_m(event.value), event.value};
    if (credible(ranging.range_m)) {
        on_range(ranging);
    } else {
        record_judgement(ranging, {});
    }
    return std::nullopt;
}

}  // namespace rangerig::motion
