#pragma once

#include "estimators/estimator.h"

namespace rangerig {

/// What has been travelled since the start of a run.
struct Travel {
    enum class Frame {
        none,  ///< no odometry so far: only the time counts
        own,   ///< the odometer's, turned by an unknown angle from the site's
        site,  ///< a compass or the declared start has given the heading
    };

    Frame frame = Frame::none;
    double time_s = 0.0;
    Vec3 offset_m;
    double heading_rad = 0.0;
    double path_m = 0.0;      ///< forwards and backwards alike
    double turned_rad = 0.0;  ///< left and right alike
};

/// Adds up odometry, steered by the compass where there is one.
class Odometer {
public:
    explicit Odometer(const EstimatorSetup& setup);

    void add(const Sample& sample);
    /// For a time near the last odometry, whose speed is taken to hold for one reading more.
    [[nodiscard]] Travel at(double time_s) const;

private:
    void steer(double time_s, double compass_rad);

    InertialCalibration calibration_;
    bool heading_known_ = false;
    Travel travel_;
    Vec3 last_step_m_;
    double last_duration_s_ = 0.0;
    double last_compass_s_ = no_value;
};

}  // namespace rangerig
