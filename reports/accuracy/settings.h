#pragma once

#include "fixtures/parameters.h"

namespace rangerig {

inline constexpr Parameter settling_share{
    .key = "accuracy.settling_share",
    .fallback = "0.1",
    .help = "Share of a filter's first estimates at each placement that the statistics leave out",
    .high = 0.9};

inline constexpr Parameter settling_radius{
    .key = "accuracy.settling_radius",
    .fallback = "0.1",
    .help = "A filter has settled once it is this near its resting place, or within its own scatter (m)",
    .low = 1e-6};

inline constexpr Parameter least_matched_share{
    .key = "accuracy.least_matched_share",
    .fallback = "0.8",
    .help = "Share of a run's estimates that must have truth for its figures to pass a limit",
    .high = 1.0};

inline constexpr Parameter least_estimates{.key = "accuracy.least_estimates",
                                           .fallback = "10",
                                           .help = "Fewest scored estimates whose figures can pass a limit",
                                           .low = 1.0,
                                           .whole = true};

}  // namespace rangerig
