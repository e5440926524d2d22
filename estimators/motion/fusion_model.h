// The states of `fusion`, how they move and what they predict.
#pragma once

#include "estimators/motion/kalman.h"
#include "estimators/motion/motion_estimator.h"

namespace rangerig::motion {

namespace state {
enum Index {
    x,
    y,
    heading,
    /// While the heading is unknown, (u, v) stands for its cosine and sine, in which travel is linear, so
    /// that no first guess is needed. Without odometry it is the velocity.
    u,
    v,
    z,
    compass_offset,
    distance_gain,  ///< true distance = (1 + gain) * measured
    turn_gain,      ///< true turn = (1 + gain) * (measured - bias * time)
    gyro_bias,
    range_gain,  ///< range = (1 + gain) * distance + offset + the link's error
    range_offset,
    link_errors,  ///< the first of `link_count`
};
inline constexpr int moving_count = 5;
inline constexpr int link_count = 6;
inline constexpr int count = link_errors + link_count;
}  // namespace state

using State = Vector<state::count>;
using Move = Transition<state::moving_count, state::count>;

/// Variances that one piece of odometry adds.
struct OdometryNoise {
    double along_m2 = 0.0;
    double across_m2 = 0.0;
    double turn_rad2 = 0.0;

    /// As a covariance of x and y for travel in this direction.
    [[nodiscard]] Matrix<2> position(double heading_rad) const;
};

/// Each variance grows in step with distance, turn or time, so it does not depend on the odometry's rate.
OdometryNoise odometry_noise(const Settings& settings, const Odometry& step, double wheel_factor = 1.0,
                             double turn_factor = 1.0);

/// Travel along the heading halfway through the turn: p += d (cos, sin)(h + t / 2), h += t.
Move drive(const State& now, const Odometry& step, const OdometryNoise& noise);
/// The same with the heading as the vector (u, v): p += d R(t / 2) (u, v), and (u, v) turns by t.
Move drive_unaligned(const State& now, const Odometry& step, const OdometryNoise& noise);
/// Constant velocity (u, v) under white acceleration of this density, in m^2/s^3.
Move coast(const State& now, double duration_s, double acceleration_density);

Observation<state::count> expected_range(const State& now, Vec3 anchor_m, int link);

}  // namespace rangerig::motion
