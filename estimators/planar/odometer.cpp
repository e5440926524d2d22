#include "estimators/planar/odometer.h"

#include <algorithm>

namespace rangerig {
namespace {

/// Over shorter times the gyro is trusted, over longer ones the compass.
constexpr double compass_time_constant_s = 5.0;

}  // namespace

Odometer::Odometer(const EstimatorSetup& setup) : calibration_(setup.inertial) {
    if (setup.start && std::isfinite(setup.start->heading_rad)) {
        travel_.heading_rad = setup.start->heading_rad;
        heading_known_ = true;
    }
}

void Odometer::add(const Sample& sample) {
    if (const auto* compass = sample.as<Heading>();
        compass != nullptr && std::isfinite(compass->heading_rad)) {
        steer(sample.time_s, compass->heading_rad);
    }
    const auto* odometry = sample.as<Odometry>();
    if (odometry == nullptr || !std::isfinite(odometry->distance_m + odometry->turn_rad)) {
        return;
    }
    const double turn_rad = calibration_.true_turn_rad(odometry->turn_rad, odometry->duration_s);
    const double course_rad = travel_.heading_rad + turn_rad / 2.0;
    last_step_m_ = odometry->distance_m * Vec3{std::cos(course_rad), std::sin(course_rad)};
    last_duration_s_ = odometry->duration_s;
    travel_ = {.frame = heading_known_ ? Travel::Frame::site : Travel::Frame::own,
               .time_s = sample.time_s,
               .offset_m = travel_.offset_m + last_step_m_,
               .heading_rad = travel_.heading_rad + turn_rad,
               .path_m = travel_.path_m + std::abs(odometry->distance_m),
               .turned_rad = travel_.turned_rad + std::abs(turn_rad)};
}

void Odometer::steer(double time_s, double compass_rad) {
    const double heading_rad = calibration_.true_heading_rad(compass_rad);
    const double elapsed_s = std::isnan(last_compass_s_) ? 0.0 : time_s - last_compass_s_;
    const double gain = heading_known_ ? elapsed_s / (elapsed_s + compass_time_constant_s) : 1.0;
    travel_.heading_rad += gain * wrap_angle(heading_rad - travel_.heading_rad);
    heading_known_ = true;
    last_compass_s_ = time_s;
}

Travel Odometer::at(double time_s) const {
    Travel travel = travel_;
    travel.time_s = time_s;
    if (last_duration_s_ > 0.0) {
        const double share = std::clamp((time_s - travel_.time_s) / last_duration_s_, -5.0, 1.0);
        travel.offset_m = travel.offset_m + share * last_step_m_;
    }
    return travel;
}

}  // namespace rangerig
