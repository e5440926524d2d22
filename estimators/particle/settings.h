#pragma once

#include "fixtures/parameters.h"

namespace rangerig::particle_settings {

inline constexpr Parameter triples{
    "cda.triples", "300", "With more anchor triples than this, so many are drawn at random", 1, 100000, true};
inline constexpr Parameter flatness{
    "cda.flatness", "0.1",
    "A triple is left out if its triangle's height is under this share of its longest side", 1e-6, 0.8};
inline constexpr Parameter particles{"pf.particles", "500", "The number of particles", 16, 1000000, true};
inline constexpr Parameter spread{
    "pf.spread", "0",
    "The particles' standard deviation on each axis (m); 0 takes 3 % of the anchors' extent", 0, 1e6};
inline constexpr Parameter iterations{
    "pf.iterations", "10", "The most times that particles are drawn in one round", 1, 1000, true};
inline constexpr Parameter max_age{
    "pf.max_age", "2", "On a run, how long an anchor's last range stands in for a new one (s)", 0, 1e6};
inline constexpr Parameter acceleration{
    "pf.acceleration", "0.5", "Without odometry, the change of speed to expect in a second (m/s)", 1e-6, 1e3};
inline constexpr Parameter components{
    "pf-cda.components", "3", "The most Gaussians in the mixture", 1, 16, true};
inline constexpr Parameter range_noise{
    "pf-gaussian.noise", "0", "The standard deviation of a range (m); 0 takes it from each round's residuals",
    0, 1e6};

}  // namespace rangerig::particle_settings
