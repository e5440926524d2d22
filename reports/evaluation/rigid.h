// The geometry of scoring a whole track. Matched poses stand at the same index of each list.
#pragma once

#include <array>
#include <optional>
#include <vector>

#include "fixtures/base/geometry.h"

namespace rangerig {

/// A unit quaternion: x, y, z, w.
using Quaternion = std::array<double, 4>;

Vec3 rotated(const Quaternion& rotation, Vec3 v);
Quaternion inverse(const Quaternion& rotation);
/// Along the shorter arc; `share` runs from 0 to 1.
Quaternion between(const Quaternion& from, const Quaternion& to, double share);

struct RigidMotion {
    Quaternion rotation{0.0, 0.0, 0.0, 1.0};
    Vec3 translation_m;

    [[nodiscard]] Vec3 operator()(Vec3 point_m) const { return rotated(rotation, point_m) + translation_m; }
    [[nodiscard]] double angle_rad() const;
};

/// The rotation and translation that bring `estimate_m` nearest to `truth_m` in least squares, with no scale
/// and no reflection. If both tracks are level it turns about z alone. Empty if either stands still.
std::optional<RigidMotion> best_alignment(const std::vector<Vec3>& estimate_m,
                                          const std::vector<Vec3>& truth_m);

}  // namespace rangerig
