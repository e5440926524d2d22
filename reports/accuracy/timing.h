#pragma once

#include "reports/accuracy/jackknife.h"
#include "reports/accuracy/track.h"

namespace rangerig {

/// How often and how soon one track gave its estimates. All but availability need timed samples.
struct Timing {
    Measured availability;
    Measured update_rate_hz;
    Measured latency_s;
    Measured settling_time_s;  ///< at placements only
};

/// `needs` says which of the segment's samples the estimator works on.
Timing timing_of(const Track& track, const Inputs& needs, double settling_radius_m);

}  // namespace rangerig
