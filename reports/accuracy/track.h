#pragma once

#include <vector>

#include "reports/analysis.h"

namespace rangerig {

struct ScoredEstimate {
    Estimate estimate;
    Vec3 error_m;  ///< estimate less truth; x is no_value where no truth matched its time
};

/// One estimator's run through one segment, held against the truth afterwards.
struct Track {
    std::size_t estimator = 0;  ///< index into Analysis::estimators
    const Segment* segment = nullptr;
    std::vector<ScoredEstimate> estimates;
    std::size_t settling = 0;             ///< so many first estimates are left out of the statistics
    std::vector<Innovation> innovations;  ///< kept on runs only
    std::vector<LearntValue> learnt;      ///< at the end
};

/// Runs a fresh estimator over the segment's samples and scores it: against the point at a placement, and
/// against the truth interpolated to each estimate's time on a run.
Track run_track(const Analysis& analysis, std::size_t estimator, const Segment& segment,
                const EstimatorSetup& setup);

/// The true pose of a run at this time; empty outside the truth, or in too long a gap of it.
std::optional<Pose> truth_at(const Segment& segment, double time_s);

}  // namespace rangerig
