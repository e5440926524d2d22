#pragma once

#include <optional>
#include <vector>

#include "estimators/planar/velocity_filter.h"

namespace rangerig {

/// The Kalman filter of `knn-kf` and, given junction zones, of `knn-kf-map` (Yim and Jeong). Q and R are
/// multiples of the identity, and Q is added once a fix whatever the time between fixes.
class FixSmoother {
public:
    FixSmoother(const Parameters& parameters, std::vector<Zone> zones);

    /// The first fix starts the filter, at rest.
    Estimate add(double time_s, Vec3 fix_m);

private:
    struct Noise {
        double q;
        double r;
    };

    Noise noise_at(Vec3 predicted_m, Vec3 fix_m);

    std::vector<Zone> zones_;
    Noise plain_;
    Noise corridor_;
    Noise junction_;
    double first_velocity_variance_;
    bool recovers_;

    std::optional<VelocityFilter> filter_;
    double last_s_ = 0.0;
    Vec3 lag_m_;               ///< the running mean of the innovations
    double scatter_m2_ = 0.0;  ///< and their mean square about it
    double fixes_ = 0.0;
};

}  // namespace rangerig
