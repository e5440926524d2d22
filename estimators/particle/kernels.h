// The loops over particles. Coordinates are floats about an origin near the particles, so UTM sites lose
// nothing. Each loop is built for several instruction sets, chosen at run time; all give the same bits.
#pragma once

#include <cstddef>

namespace rangerig::kernels {

/// Arrays are padded to a multiple of this.
inline constexpr std::size_t lanes = 16;
/// The log weight of padding.
inline constexpr float no_weight = -1e30F;

struct Particles {
    float* x;
    float* y;
    float* log_weight;
    std::size_t count;
};

/// (x, y) = [a b; c d] (u, v)
void transform(Particles particles, const float* u, const float* v, float a, float b, float c, float d);

/// level + xx dx^2 + xy dx dy + yy dy^2, about the centre (x, y).
struct Quadratic {
    float x, y, xx, xy, yy, level;
};

void add_quadratic(Particles particles, Quadratic term);
/// Adds log(sum of exp(term)).
void add_log_sum(Particles particles, const Quadratic* terms, std::size_t count);

struct Ring {
    float x, y;        ///< of the anchor
    float squared_dz;  ///< between anchor and tag
    float range;
    float inverse_noise;
};

/// Adds -z^2 / 2, z being measured less predicted range in units of the noise.
void add_gaussian_range(Particles particles, Ring ring);
/// Adds log((1 - nlos_share) * clear_density(z) + nlos_share * blocked_density(z, tail)).
void add_one_sided_range(Particles particles, Ring ring, float nlos_share, float tail);

/// The standard normal density.
float clear_density(float z);
/// Lomax's density tail / (tail + z)^2, which is an exponential of unknown mean, switched on smoothly around
/// z = 0. What leaks to the left keeps a range that reads far too short from wiping out every particle.
float blocked_density(float z, float tail);

/// Sums over particles, with weights scaled so that the greatest is 1.
struct Sums {
    double weight, squared_weight;
    double mean_x, mean_y;
    double xx, xy, yy;  ///< the covariance about the mean
};

/// Also fills `weight`.
Sums sum_up(Particles particles, float* weight);

}  // namespace rangerig::kernels
