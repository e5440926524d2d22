#include "estimators/planar/travel_belief.h"

#include <Eigen/Core>

namespace rangerig {
namespace {

using State = Eigen::Map<Eigen::Vector4d>;
using Spread = Eigen::Map<Eigen::Matrix4d>;

// Variances of what odometry misses, for an ordinary wheeled vehicle with an uncalibrated gyro.
constexpr double slip_m2_per_m = 0.03 * 0.03;
constexpr double creep_m2_per_s = 0.003 * 0.003;
constexpr double gain_drift_per_s = 0.006 * 0.006;
constexpr double gain_drift_per_rad = 0.04 * 0.04;
constexpr double wheel_scale_variance = 0.02 * 0.02;
constexpr double known_heading_variance_rad2 = 0.05 * 0.05;
/// Without odometry a run may begin at the speed that so many seconds of acceleration give.
constexpr double run_up_s = 4.0;

Eigen::Matrix2d covariance_of(const PlanarGaussian& g) {
    Eigen::Matrix2d matrix;
    matrix << g.xx, g.xy, g.xy, g.yy;
    return matrix;
}

Eigen::Matrix2d inverse_of(const PlanarGaussian& g) {
    return covariance_of({{}, g.yy, -g.xy, g.xx}) / g.determinant();
}

/// The d of p' = p + g d.
Vec3 step_between(const Travel& from, const Travel& to) {
    return to.frame == Travel::Frame::none ? Vec3{to.time_s - from.time_s} : to.offset_m - from.offset_m;
}

}  // namespace

TravelBelief::TravelBelief(const PlanarGaussian& position, const Travel& travel, double acceleration_m_s2)
    : travel_(travel), acceleration_m_s2_(acceleration_m_s2) {
    start_over(position);
    forget_gain(travel.frame == Travel::Frame::site);
}

void TravelBelief::start_over(const PlanarGaussian& position) {
    state_ = {position.mean_m.x, position.mean_m.y};
    Spread(covariance_.data()).topLeftCorner<2, 2>() = covariance_of(position);
    forget_gain(false);
}

void TravelBelief::forget_gain(bool aligned) {
    double variance = 0.5;  // a unit vector in any direction
    if (travel_.frame == Travel::Frame::none) {
        variance = std::pow(run_up_s * acceleration_m_s2_, 2);
    }
    state_[2] = aligned ? 1.0 : 0.0;
    state_[3] = 0.0;
    Spread p(covariance_.data());
    p.rightCols<2>().setZero();
    p.bottomRows<2>().setZero();
    p(2, 2) = aligned ? wheel_scale_variance : variance;
    p(3, 3) = aligned ? known_heading_variance_rad2 : variance;
}

void TravelBelief::advance(const Travel& travel) {
    if (travel.frame != travel_.frame) {
        travel_.frame = travel.frame;
        forget_gain(travel.frame == Travel::Frame::site);
    }
    const Vec3 d = step_between(travel_, travel);
    Eigen::Matrix4d transition = Eigen::Matrix4d::Identity();
    transition.topRightCorner<2, 2>() << d.x, -d.y, d.y, d.x;

    const double elapsed_s = std::max(0.0, travel.time_s - travel_.time_s);
    double gain_noise = acceleration_m_s2_ * acceleration_m_s2_ * elapsed_s;
    double position_noise_m2 = 0.0;
    if (travel.frame != Travel::Frame::none) {
        gain_noise =
            gain_drift_per_s * elapsed_s + gain_drift_per_rad * (travel.turned_rad - travel_.turned_rad);
        position_noise_m2 = slip_m2_per_m * (travel.path_m - travel_.path_m) + creep_m2_per_s * elapsed_s;
    }
    // The gain wanders all through the step: half of its noise goes in before the move, half after.
    Spread p(covariance_.data());
    p.diagonal() += Eigen::Vector4d(0.0, 0.0, gain_noise / 2.0, gain_noise / 2.0);
    const Eigen::Matrix4d moved = transition * p;
    p = moved * transition.transpose();
    p.diagonal() += Eigen::Vector4d(position_noise_m2, position_noise_m2, gain_noise / 2.0, gain_noise / 2.0);
    State state(state_.data());
    state = transition * state;
    travel_ = travel;
}

void TravelBelief::update(const PlanarGaussian& fix) {
    const PlanarGaussian prior = position();
    const Eigen::Matrix2d gain =
        covariance_of(prior) * inverse_of({{}, prior.xx + fix.xx, prior.xy + fix.xy, prior.yy + fix.yy});
    const Vec3 innovation_m = fix.mean_m - prior.mean_m;
    const Eigen::Vector2d shift_m = gain * Eigen::Vector2d(innovation_m.x, innovation_m.y);
    const Eigen::Matrix2d p = gain * covariance_of(fix);  // equals (I - K) P, without the cancellation
    adopt({prior.mean_m + Vec3{shift_m.x(), shift_m.y()}, p(0, 0), (p(0, 1) + p(1, 0)) / 2.0, p(1, 1)});
}

void TravelBelief::adopt(const PlanarGaussian& posterior) {
    Spread p(covariance_.data());
    State state(state_.data());
    const Eigen::Matrix2d before = p.topLeftCorner<2, 2>();
    const Eigen::Matrix2d after = covariance_of(posterior);
    const Eigen::Matrix2d slope = p.bottomLeftCorner<2, 2>() * inverse_of(position());
    const Eigen::Vector2d mean_m(posterior.mean_m.x, posterior.mean_m.y);
    state.tail<2>() += slope * (mean_m - state.head<2>());
    state.head<2>() = mean_m;

    const Eigen::Matrix2d carried = slope * (after - before);
    const Eigen::Matrix2d change = carried * slope.transpose();
    const Eigen::Matrix2d cross = slope * after;
    p.bottomRightCorner<2, 2>() += (change + change.transpose()) / 2.0;
    p.bottomLeftCorner<2, 2>() = cross;
    p.topRightCorner<2, 2>() = cross.transpose();
    p.topLeftCorner<2, 2>() = after;
}

PlanarGaussian TravelBelief::position() const {
    return {{state_[0], state_[1]}, covariance_[0], covariance_[1], covariance_[5]};
}

Vec3 TravelBelief::moved_since(const Travel& earlier) const {
    const Vec3 d = step_between(earlier, travel_);
    return {state_[2] * d.x - state_[3] * d.y, state_[3] * d.x + state_[2] * d.y};
}

double TravelBelief::heading_rad() const {
    const double squared_gain = state_[2] * state_[2] + state_[3] * state_[3];
    if (travel_.frame == Travel::Frame::none || covariance_[10] + covariance_[15] > 0.25 * squared_gain) {
        return no_value;
    }
    return wrap_angle(travel_.heading_rad + std::atan2(state_[3], state_[2]));
}

}  // namespace rangerig
