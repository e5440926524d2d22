#pragma once

#include <algorithm>

#include "fixtures/base/geometry.h"

namespace rangerig {

/// A Gaussian on the floor. The mean's z is carried along and has no spread.
struct PlanarGaussian {
    Vec3 mean_m;
    double xx = 0.0;  ///< square metres
    double xy = 0.0;
    double yy = 0.0;

    static PlanarGaussian round(Vec3 mean_m, double deviation_m) {
        return {mean_m, deviation_m * deviation_m, 0.0, deviation_m * deviation_m};
    }

    [[nodiscard]] double determinant() const { return xx * yy - xy * xy; }
    [[nodiscard]] double variance_along(Vec3 unit) const {
        return xx * unit.x * unit.x + 2.0 * xy * unit.x * unit.y + yy * unit.y * unit.y;
    }
    /// The squared Mahalanobis distance from the mean.
    [[nodiscard]] double squared_distance(Vec3 point_m) const {
        const Vec3 d = point_m - mean_m;
        return (yy * d.x * d.x - 2.0 * xy * d.x * d.y + xx * d.y * d.y) / determinant();
    }
    /// With the covariance multiplied by `factor`, and then `variance_m2` added on both axes.
    [[nodiscard]] PlanarGaussian widened(double factor, double variance_m2) const {
        return {mean_m, factor * xx + variance_m2, factor * xy, factor * yy + variance_m2};
    }
};

}  // namespace rangerig
