#pragma once

#include "estimators/estimator.h"

namespace rangerig {

/// A constant-velocity Kalman filter on position fixes, in three dimensions.
///
///   F = [1 dt; 0 1],  H = [1 0],  Q = diag(position, velocity) for each axis
///
/// With Q, R and P0 alike on all axes the 6 x 6 covariance is three copies of one 2 x 2 block, so only that
/// block is kept.
class VelocityFilter {
public:
    struct Block {
        double position = 0.0;
        double cross = 0.0;
        double velocity = 0.0;
    };

    VelocityFilter(Vec3 position_m, Block covariance) : position_m_(position_m), covariance_(covariance) {}

    void predict(double step_s, double position_noise_m2, double velocity_noise_m2_s2) {
        Block& p = covariance_;
        position_m_ = position_after(step_s);
        p.position += step_s * (2.0 * p.cross + step_s * p.velocity) + position_noise_m2;
        p.cross += step_s * p.velocity;
        p.velocity += velocity_noise_m2_s2;
    }

    /// `variance_m2` must be above zero.
    void update(Vec3 fix_m, double variance_m2) {
        Block& p = covariance_;
        const double inverse = 1.0 / (p.position + variance_m2);
        const Vec3 innovation_m = fix_m - position_m_;
        position_m_ = position_m_ + p.position * inverse * innovation_m;
        velocity_m_s_ = velocity_m_s_ + p.cross * inverse * innovation_m;
        p.velocity -= p.cross * p.cross * inverse;
        p.cross *= variance_m2 * inverse;
        p.position *= variance_m2 * inverse;
    }

    [[nodiscard]] Vec3 position_after(double step_s) const { return position_m_ + step_s * velocity_m_s_; }
    [[nodiscard]] const Block& covariance() const { return covariance_; }
    [[nodiscard]] Estimate estimate(double time_s) const {
        return {.time_s = time_s,
                .position_m = position_m_,
                .covariance = {.xx = covariance_.position, .xy = 0.0, .yy = covariance_.position}};
    }

private:
    Vec3 position_m_;
    Vec3 velocity_m_s_;
    Block covariance_;
};

}  // namespace rangerig
