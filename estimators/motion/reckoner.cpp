#include "estimators/motion/reckoner.h"

#include "estimators/motion/fusion_model.h"

namespace rangerig::motion {

Vector<3> advanced(const Vector<3>& pose, const Odometry& step) {
    const double course_rad = pose(2) + 0.5 * step.turn_rad;
    return pose + Vector<3>(step.distance_m * std::cos(course_rad), step.distance_m * std::sin(course_rad),
                            step.turn_rad);
}

Matrix<3> pose_noise(const Settings& settings, const Odometry& step, double heading_rad) {
    const OdometryNoise noise = odometry_noise(settings, step, 1.5, 3.0);
    Matrix<3> covariance = Matrix<3>::Zero();
    covariance.topLeftCorner<2, 2>() = noise.position(heading_rad + 0.5 * step.turn_rad);
    covariance(2, 2) = noise.turn_rad2;
    return covariance;
}

Estimate estimate_of(const Gaussian<3>& pose, double time_s, double height_m) {
    return {.time_s = time_s,
            .position_m = {pose.mean.x(), pose.mean.y(), height_m},
            .covariance = {pose.covariance(0, 0), pose.covariance(0, 1), pose.covariance(1, 1)},
            .heading_rad = wrap_angle(pose.mean(2))};
}

Reckoner::Reckoner(const EstimatorSetup& setup, const Settings& settings)
    : settings_(settings), height_m_(setup.tag_height_m) {
    if (setup.start) {
        place(setup.start->position_m, square(settings.start_deviation_m) * Matrix<2>::Identity());
    }
    if (setup.start && !std::isnan(setup.start->heading_rad)) {
        point(setup.start->heading_rad, square(settings.start_deviation_rad));
    }
}

void Reckoner::place(Vec3 position_m, const Matrix<2>& covariance) {
    pose_.reset(0, position_m.x, 0.0);
    pose_.reset(1, position_m.y, 0.0);
    pose_.covariance.topLeftCorner<2, 2>() = covariance;
    placed_ = true;
}

void Reckoner::point(double heading_rad, double variance_rad2) {
    pose_.reset(2, wrap_angle(heading_rad), std::sqrt(variance_rad2));
    aligned_ = true;
    misses_ = 0;
}

void Reckoner::move(const Odometry& step) {
    Transition<3, 3> move{advanced(pose_.mean, step), Matrix<3>::Identity(),
                          pose_noise(settings_, step, pose_.mean(2))};
    if (aligned_) {
        move.jacobian(0, 2) = pose_.mean.y() - move.value.y();
        move.jacobian(1, 2) = move.value.x() - pose_.mean.x();
    } else {
        move.value.head<2>() = pose_.mean.head<2>();
        const double deviation_m = std::sqrt(pose_.covariance(0, 0));
        move.noise.diagonal().head<2>().array() +=
            square(deviation_m + std::abs(step.distance_m)) - square(deviation_m);
    }
    move.value(2) = wrap_angle(move.value(2));
    extended_predict(pose_, move);
}

void Reckoner::correct_heading(double heading_rad, double variance_rad2, int patience) {
    const double innovation_rad = wrap_angle(heading_rad - pose_.mean(2));
    const double total_rad2 = pose_.covariance(2, 2) + variance_rad2;
    const bool far_off = square(innovation_rad) > 16.0 * total_rad2;
    misses_ = far_off ? misses_ + 1 : 0;
    if (!aligned_ || misses_ >= patience) {
        point(heading_rad, variance_rad2);
    } else if (!far_off) {
        // Only the heading is corrected, so the track never jumps. Joseph's form holds for any gain.
        const double gain = pose_.covariance(2, 2) / total_rad2;
        pose_.mean(2) = wrap_angle(pose_.mean(2) + gain * innovation_rad);
        pose_.covariance.row(2) *= 1.0 - gain;
        pose_.covariance.col(2) *= 1.0 - gain;
        pose_.covariance(2, 2) += square(gain) * variance_rad2;
    }
}

Estimate Reckoner::estimate(double time_s) const {
    Estimate estimate = estimate_of(pose_, time_s, height_m_);
    estimate.heading_rad = aligned_ ? estimate.heading_rad : no_value;
    return estimate;
}

}  // namespace rangerig::motion
