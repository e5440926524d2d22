#pragma once

#include <vector>

#include "fixtures/tables/track.h"
#include "reports/accuracy/track.h"

namespace rangerig {

struct RelativeErrors {
    double interval_m = 0.0;
    bool in_own_frames = false;   ///< both tracks have orientations
    std::vector<double> times_s;  ///< at the end of each interval
    std::vector<double> errors_m;
};

/// The error of the motion over successive intervals of the estimate's path. A pose is marked whenever the
/// path since the last mark reaches the interval. With orientations, each displacement is taken in its own
/// track's frame at the first mark, which is evo's relative pose error; without, in the site's frame.
/// `track` has one estimate for each pose of `estimate`.
RelativeErrors relative_errors(const Track& track, const TrackFile& estimate, const TrackFile& truth,
                               std::optional<double> interval_m);

}  // namespace rangerig
