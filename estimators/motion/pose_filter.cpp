#include "estimators/motion/pose_filter.h"

#include <algorithm>

namespace rangerig::motion {
namespace {

constexpr double least_noise_m = 0.002;
/// The first guess of the noise counts as so many ranges, and the estimate remembers about so many.
constexpr double first_noise_weight = 4.0;
constexpr double noise_memory = 300.0;

/// Multipath and a wrong survey give each link an error that lasts: its deviation as a share of the noise,
/// and the number of that link's ranges in which it fades.
constexpr double link_error_share = 0.5;
constexpr double link_error_memory = 10.0;

/// Wheels slip differently from floor to floor, so their scale fades towards 1 over this distance. That also
/// keeps it from trading against the range scale, which on a small site explains nearly the same thing.
constexpr double wheel_memory_m = 20.0;
constexpr double wheel_deviation = 0.01;

/// A link is clear or blocked, and changes between one range and its next with these chances.
constexpr double chance_of_blocking = 0.03;
constexpr double chance_of_clearing = 0.2;
/// The share of bad ranges that read short. No obstacle does that, but a corrupt frame may.
constexpr double short_share_of_bad = 0.02;

/// The sensors' errors wander by their starting deviation in about this time.
constexpr double wander_time_s = 100000.0;
constexpr double unknown_speed_m_s = 1.5;
constexpr double aligned_deviation_rad = 0.2;
constexpr double lost_deviation_rad = 1.0;
constexpr double lost_in_noise_deviations = 1e4;
constexpr int compass_misses_to_restart = 30;

/// The density of a bad range's error: a Cauchy tail on the long side, blurred at zero by the prediction.
double bad_range_density(double innovation_m, double deviation_m, double noise_m) {
    const double width_m = std::max(0.5, 5.0 * noise_m);
    const double longer = 0.5 * std::erfc(-innovation_m / (std::numbers::sqrt2 * deviation_m));
    const double side = short_share_of_bad + (1.0 - 2.0 * short_share_of_bad) * longer;
    return side * 2.0 / (std::numbers::pi * width_m * (1.0 + square(innovation_m / width_m)));
}

}  // namespace

PoseFilter::PoseFilter(const Settings& settings, const RoughFix& fix, double height_deviation_m,
                       double heading_rad, double noise_m)
    : settings_(&settings) {
    belief_.reset(state::z, fix.position_m.z, height_deviation_m);
    belief_.reset(state::distance_gain, 0.0, 3.0 * wheel_deviation);
    belief_.reset(state::turn_gain, 0.0, settings.turn_scale_deviation);
    belief_.reset(state::gyro_bias, 0.0, settings.gyro_bias_deviation_rad_s);
    belief_.reset(state::range_gain, 0.0, settings.range_scale_deviation);
    belief_.reset(state::range_offset, 0.0, noise_m);
    relocate(fix, noise_m);
    if (!std::isnan(heading_rad)) {
        belief_.reset(state::heading, wrap_angle(heading_rad), settings.start_deviation_rad);
        mode_ = Mode::aligned;
    }
}

void PoseFilter::relocate(const RoughFix& fix, double noise_m) {
    belief_.reset(state::x, fix.position_m.x, fix.deviation_m);
    belief_.reset(state::y, fix.position_m.y, fix.deviation_m);
    forget_heading();
    noise_m2_ = square(std::max(noise_m, least_noise_m));
    noise_weight_ = first_noise_weight;
    for (int link = 0; link < state::link_count; ++link) {
        age_link({link, true});
    }
    used_share_ = 1.0;
    short_share_ = 0.0;
}

Vec3 PoseFilter::position_m() const {
    return {belief_.mean(state::x), belief_.mean(state::y), belief_.mean(state::z)};
}

void PoseFilter::forget_heading() {
    belief_.reset(state::heading, 0.0, 0.0);
    // The mean and variance of a unit vector that may point anywhere.
    belief_.reset(state::u, 0.0, std::sqrt(0.5));
    belief_.reset(state::v, 0.0, std::sqrt(0.5));
    mode_ = Mode::unaligned;
    compass_misses_ = compass_misses_to_restart;
}

/// A heading or a position that has grown too vague is let go, as the linearisation means nothing by then.
/// That also keeps the covariance's condition within what doubles can hold.
void PoseFilter::stay_bounded() {
    if (aligned() && belief_.covariance(state::heading, state::heading) > square(lost_deviation_rad)) {
        forget_heading();
    }
    if (mode_ == Mode::unaligned && belief_.covariance.block<2, 2>(state::u, state::u).trace() > 2.0) {
        forget_heading();
    }
    const double spread_m2 = belief_.covariance.topLeftCorner<2, 2>().trace();
    if (const double most_m = lost_in_noise_deviations * noise_m(); spread_m2 > 4.0 * square(most_m)) {
        belief_.reset(state::x, belief_.mean(state::x), most_m);
        belief_.reset(state::y, belief_.mean(state::y), most_m);
    }
}

void PoseFilter::align_if_sure() {
    const Vector<2> ahead = belief_.mean.segment<2>(state::u);
    const double size2 = ahead.squaredNorm();
    if (belief_.covariance.block<2, 2>(state::u, state::u).trace() >
        2.0 * square(aligned_deviation_rad) * size2) {
        return;
    }
    Move polar = coast(belief_.mean, 0.0, 0.0);
    polar.value(state::heading) = std::atan2(ahead.y(), ahead.x());
    polar.jacobian.block<1, 3>(state::heading, state::heading) << 0.0, -ahead.y() / size2, ahead.x() / size2;
    polar.noise(state::heading, state::heading) = square(0.5 * aligned_deviation_rad);
    extended_predict(belief_, polar);
    mode_ = Mode::aligned;
}

/// Some loggers write no odometry while the robot stands. If it is where it was, its heading still holds.
void PoseFilter::resume_odometry() {
    if (aligned_before_gap_ && distance(position_m(), gap_start_m_) < 5.0 * noise_m()) {
        belief_.covariance(state::heading, state::heading) += square(settings_->start_deviation_rad);
        mode_ = Mode::aligned;
    } else {
        forget_heading();
    }
}

void PoseFilter::move(const Odometry& step, OdometryGrade grade) {
    if (mode_ == Mode::coasting) {
        resume_odometry();
    }
    const OdometryNoise noise = odometry_noise(*settings_, step, grade.wheels, grade.turns);
    extended_predict(
        belief_, aligned() ? drive(belief_.mean, step, noise) : drive_unaligned(belief_.mean, step, noise));

    auto variances = belief_.covariance.diagonal();
    const double wander = step.duration_s / wander_time_s;
    variances(state::gyro_bias) += wander * square(settings_->gyro_bias_deviation_rad_s);
    belief_.fade(state::distance_gain, std::exp(-std::abs(step.distance_m) / wheel_memory_m),
                 wheel_deviation * std::max(grade.wheels, 1.0));
    variances(state::turn_gain) += wander * square(settings_->turn_scale_deviation);
    variances(state::range_gain) += 0.01 * wander * square(settings_->range_scale_deviation);
    // What is left of a compass's deviation changes with the heading and with the place.
    variances(state::compass_offset) +=
        square(settings_->compass_noise_rad) * (std::abs(step.turn_rad) + 0.1 * std::abs(step.distance_m));
    stay_bounded();
}

void PoseFilter::pass_time(double duration_s, OdometryGrade grade) {
    if (mode_ != Mode::coasting) {
        aligned_before_gap_ = aligned();
        gap_start_m_ = position_m();
        belief_.reset(state::u, 0.0, unknown_speed_m_s);
        belief_.reset(state::v, 0.0, unknown_speed_m_s);
        mode_ = Mode::coasting;
    }
    const double density = square(settings_->acceleration_noise) * grade.wheels * grade.turns;
    // A velocity says nothing of where the tag is a minute later.
    extended_predict(belief_, coast(belief_.mean, std::min(duration_s, 60.0), density));
    stay_bounded();
}

void PoseFilter::age_link(Link link) {
    belief_.fade(state::link_errors + link.index, link.taken_over ? 0.0 : 1.0 - 1.0 / link_error_memory,
                 link_error_share * noise_m());
    double& blocked = blocked_chance_[static_cast<std::size_t>(link.index)];
    blocked = link.taken_over ? chance_of_blocking / (chance_of_blocking + chance_of_clearing)
                              : blocked * (1.0 - chance_of_clearing) + (1.0 - blocked) * chance_of_blocking;
}

double PoseFilter::add_range(double range_m, Vec3 anchor_m, Link link) {
    age_link(link);

    const auto expected = expected_range(belief_.mean, anchor_m, link.index);
    const double innovation_m = range_m - expected.value;
    // The range circle bends away from its tangent, which matters when the position is vague or near the
    // anchor.
    const double spread_m2 = belief_.covariance(state::x, state::x) + belief_.covariance(state::y, state::y);
    const double bend_m2 = square(spread_m2) / (8.0 * square(distance(position_m(), anchor_m)) + spread_m2);
    const double predicted_m2 = predicted_variance(belief_, expected);
    const double variance_m2 = predicted_m2 + bend_m2 + noise_m2_;

    double& blocked = blocked_chance_[static_cast<std::size_t>(link.index)];
    const double if_clear = (1.0 - blocked) * std::exp(-0.5 * square(innovation_m) / variance_m2) /
                            std::sqrt(2.0 * std::numbers::pi * variance_m2);
    const double if_blocked = blocked * bad_range_density(innovation_m, std::sqrt(variance_m2), noise_m());
    const double clear = if_clear / (if_clear + if_blocked);
    blocked = 1.0 - clear;

    judgement_ = {innovation_m, variance_m2, clear >= 0.5};
    used_share_ += ((judgement_.used ? 1.0 : 0.0) - used_share_) / 12.0;
    short_share_ += ((!judgement_.used && innovation_m < 0.0 ? 1.0 : 0.0) - short_share_) / 12.0;
    if (judgement_.used) {
        // The gain shrinks with the chance that the range is clear.
        extended_update(belief_, expected, innovation_m, variance_m2 / clear - predicted_m2);
        belief_.mean(state::heading) = wrap_angle(belief_.mean(state::heading));
        if (mode_ == Mode::unaligned) {
            align_if_sure();
        }
    }
    learn_noise(innovation_m, predicted_m2 + bend_m2, clear);
    return std::log(if_clear + if_blocked);
}

/// Fisher scoring for R in v ~ N(0, H P H' + R): a range tells of R by the square of R's share in the sum.
void PoseFilter::learn_noise(double innovation_m, double predicted_m2, double weight) {
    if (settings_->range_noise_m > 0.0) {
        return;
    }
    const double information = weight * square(noise_m2_ / (predicted_m2 + noise_m2_));
    noise_weight_ = std::min(noise_weight_ + information, noise_memory);
    noise_m2_ += information / noise_weight_ * (square(innovation_m) - predicted_m2 - noise_m2_);
    noise_m2_ = std::max(noise_m2_, square(least_noise_m));
}

/// The compass's offset is a state with no prior, so a wrong north costs nothing: it steadies the gyro.
void PoseFilter::add_compass(double heading_rad, double variance_rad2) {
    if (!aligned()) {
        return;
    }
    if (compass_misses_ >= compass_misses_to_restart) {
        belief_.reset(state::compass_offset, heading_rad - belief_.mean(state::heading), std::numbers::pi);
    }
    Observation<state::count> expected{belief_.mean(state::heading) + belief_.mean(state::compass_offset)};
    expected.gradient(state::heading) = 1.0;
    expected.gradient(state::compass_offset) = 1.0;
    const double innovation_rad = wrap_angle(heading_rad - expected.value);
    if (square(innovation_rad) > 9.0 * (predicted_variance(belief_, expected) + variance_rad2)) {
        ++compass_misses_;
        return;
    }
    compass_misses_ = 0;
    extended_update(belief_, expected, innovation_rad, variance_rad2);
    belief_.mean(state::heading) = wrap_angle(belief_.mean(state::heading));
}

}  // namespace rangerig::motion
