#pragma once

#include <array>

#include "estimators/planar/gaussian.h"
#include "estimators/planar/odometer.h"

namespace rangerig {

/// A Gaussian belief in where a travelling tag is. The state is the position p and a gain g, both taken as
/// complex numbers:
///
///   p' = p + g d
///
/// With odometry, d is the odometer's displacement and g = scale * exp(i * heading error). Without, d is
/// the time that has passed and g is the velocity. The model is linear either way, so a heading that is
/// wholly unknown needs no first guess.
class TravelBelief {
public:
    /// `acceleration_m_s2` is the change of speed to expect in a second, and counts only without odometry.
    TravelBelief(const PlanarGaussian& position, const Travel& travel, double acceleration_m_s2);

    void advance(const Travel& travel);
    /// A Kalman update with a measured position.
    void update(const PlanarGaussian& fix);
    /// Takes over a posterior for the position that was worked out elsewhere; g follows by regression.
    void adopt(const PlanarGaussian& posterior);

    /// Begins again after being lost, when not even a declared or measured heading is trusted.
    void start_over(const PlanarGaussian& position);

    [[nodiscard]] PlanarGaussian position() const;
    /// How far the tag has come since `earlier`, in the site's frame.
    [[nodiscard]] Vec3 moved_since(const Travel& earlier) const;
    /// no_value without odometry, and until the heading is known to about 20 degrees.
    [[nodiscard]] double heading_rad() const;
    [[nodiscard]] const Travel& travel() const { return travel_; }

private:
    void forget_gain(bool aligned);

    Travel travel_;
    double acceleration_m_s2_;
    std::array<double, 4> state_{};
    std::array<double, 16> covariance_{};
};

}  // namespace rangerig
