#pragma once

#include <span>
#include <vector>

#include "estimators/particle/gaussian_mixture.h"
#include "estimators/particle/kernels.h"
#include "estimators/ranging/position_solver.h"
#include "fixtures/base/random.h"

namespace rangerig {

/// What one round says of the tag's position: the mixture if it has components, else the ranges.
struct Likelihood {
    std::vector<MixtureComponent> mixture;
    std::vector<RangeTo> ranges;
    double height_m = 0.0;  ///< the tag's
    double noise_m = 1.0;
    std::vector<double> nlos_shares;  ///< each range's chance of being blocked; empty for Gaussian errors
    double nlos_excess_m = 1.0;       ///< the median by which a blocked range reads long
};

struct Particle {
    Vec3 position_m;
    double weight = 0.0;  ///< the greatest is 1
};

/// Weighted points on the floor, held as one array for each coordinate.
class ParticleCloud {
public:
    /// For `draw`.
    ParticleCloud(std::size_t count, std::uint64_t seed);

    /// Spreads the particles as this Gaussian, with equal weights. They are a stratified sample, turned by a
    /// random angle each time: its moments are far steadier than those of independent draws, and it costs
    /// less.
    void draw(const PlanarGaussian& gaussian);
    void weigh(const Likelihood& likelihood);
    /// Makes particles that were drawn from `proposal` stand for `prior`.
    void reweigh(const PlanarGaussian& proposal, const PlanarGaussian& prior);

    struct Summary {
        PlanarGaussian gaussian;
        double effective_count = 0.0;  ///< Kish's: 1 when one particle has all the weight
    };
    /// Weights are kept as logarithms and scaled by the greatest, so they cannot all vanish.
    Summary summarise();

    /// As of the last summary.
    [[nodiscard]] std::vector<Particle> particles() const;
    [[nodiscard]] std::size_t size() const { return count_; }

private:
    kernels::Particles arrays();

    std::size_t count_;
    Random random_;
    Vec3 origin_m_;
    std::vector<float> unit_x_, unit_y_;
    std::vector<float> x_, y_, log_weight_, weight_;
};

/// The log likelihood, less a constant, at each of these points, which should lie near each other.
void log_likelihoods(const Likelihood& likelihood, std::span<const Vec3> points_m, std::span<double> values);

}  // namespace rangerig
