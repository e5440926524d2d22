#pragma once

#include "fixtures/parameters.h"

namespace rangerig::fingerprint_settings {

inline constexpr Parameter k{"knn.k", "3",  "How many of the nearest fingerprints are averaged",
                             1,       1000, true};
inline constexpr Parameter weighted{
    .key = "knn.weighted",
    .fallback = "false",
    .help = "Weight the fingerprints by the inverse of their distance in signal",
    .choices = "false|true"};
inline constexpr Parameter unheard{"knn.unheard", "-100",
                                   "What a transmitter that was not heard counts as (dBm)", -200, 0};

inline constexpr Parameter r{"knn-kf.r", "1", "R, the variance of a fix (m²)", 1e-9, 1e6};
inline constexpr Parameter q{"knn-kf.q", "0.001", "Q, the variance added to each state at each fix", 0, 1e6};
inline constexpr Parameter p0{"knn-kf.p0", "1", "The variance of the velocity at the first fix (m²/s²)", 0,
                              1e6};

inline constexpr Parameter corridor_q{"knn-kf-map.q", "0.00001", "Q outside the junction zones", 0, 1e6};
inline constexpr Parameter zone_q{"knn-kf-map.zone_q", "0.03", "Q inside a junction zone", 0, 1e6};
inline constexpr Parameter zone_r{"knn-kf-map.zone_r", "1",
                                  "R inside a junction zone (m²); knn-kf.r unless given", 1e-9, 1e6};
inline constexpr Parameter recover{
    .key = "knn-kf-map.recover",
    .fallback = "true",
    .help = "Raise Q to knn-kf.q outside the zones while the fixes lie to one side",
    .choices = "false|true"};

inline constexpr Parameter coverage_within{
    "coverage.within", "5", "A test point counts as covered when its mean error is at most this (m)", 1e-6,
    1e6};

}  // namespace rangerig::fingerprint_settings
