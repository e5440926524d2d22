#pragma once

#include <vector>

#include "reports/accuracy/track.h"
#include "reports/report.h"

namespace rangerig {

/// Runs the estimators along every moving step and adds the runs' sections. Returns their tracks.
std::vector<Track> report_runs(const Analysis& analysis, Report& report);

/// Sets each point's or path's obstacle setups side by side: the blocked links, what they cost each
/// estimator, and how well the gates found them. `tracks` are those of placements and runs together.
void report_obstacles(const Analysis& analysis, const std::vector<Track>& tracks, Report& report);

}  // namespace rangerig
