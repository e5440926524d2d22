#pragma once

#include <span>
#include <vector>

#include "estimators/planar/gaussian.h"

namespace rangerig {

struct MixtureComponent {
    double share = 1.0;
    PlanarGaussian gaussian;
};

/// Fits up to `most` Gaussians to points on the floor by expectation maximisation (Dempster, Laird and
/// Rubin, 1977), giving each at least five points. The components start on top of each other at `centre_m`,
/// from narrow to wide: fixes from clear links crowd together, and the others scatter about them.
/// `least_deviation_m` is added to each in quadrature, so that none collapses onto a point.
std::vector<MixtureComponent> fit_mixture(std::span<const Vec3> points_m, Vec3 centre_m, std::size_t most,
                                          double least_deviation_m);

}  // namespace rangerig
