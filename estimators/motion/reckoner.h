#pragma once

#include "estimators/motion/kalman.h"
#include "estimators/motion/motion_estimator.h"

namespace rangerig::motion {

/// The pose (x, y, heading) after this odometry. The heading is not wrapped.
Vector<3> advanced(const Vector<3>& pose, const Odometry& step);
/// What this odometry adds to the pose's covariance. It allows for scale errors and a bias that nothing
/// learns.
Matrix<3> pose_noise(const Settings& settings, const Odometry& step, double heading_rad);
Estimate estimate_of(const Gaussian<3>& pose, double time_s, double height_m);

/// Dead reckoning: a pose advanced by odometry, whose heading other evidence may correct.
class Reckoner {
public:
    /// Starts at the setup's declared pose, as far as there is one.
    Reckoner(const EstimatorSetup& setup, const Settings& settings);

    void place(Vec3 position_m, const Matrix<2>& covariance);
    void point(double heading_rad, double variance_rad2);
    /// With no heading the position stays, and grows vaguer.
    void move(const Odometry& step);
    /// Weighs a measured heading against the reckoned one. One that is far off is passed over, unless
    /// `patience` of them come in a row: then it is the reckoning that is wrong.
    void correct_heading(double heading_rad, double variance_rad2, int patience);

    [[nodiscard]] bool placed() const { return placed_; }
    [[nodiscard]] bool aligned() const { return aligned_; }
    [[nodiscard]] const Gaussian<3>& pose() const { return pose_; }
    [[nodiscard]] Vec3 position_m() const { return {pose_.mean.x(), pose_.mean.y(), height_m_}; }
    [[nodiscard]] Estimate estimate(double time_s) const;

private:
    const Settings& settings_;
    double height_m_;
    Gaussian<3> pose_;
    bool placed_ = false;
    bool aligned_ = false;
    int misses_ = 0;
};

/// So many compass readings in a row, about three seconds' worth, overrule the gyro.
inline constexpr int compass_patience = 30;

}  // namespace rangerig::motion
