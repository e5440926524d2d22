#pragma once

#include <vector>

#include "reports/accuracy/track.h"
#include "reports/report.h"

namespace rangerig {

/// Calibrates the anchors (from placements, from anchor pairs or from the given file), sets
/// `analysis.calibration`, runs the estimators at every placement with that point held out, and adds the
/// links, the calibration and their sections to the report. Returns the placements' tracks.
std::vector<Track> report_placements(Analysis& analysis, Report& report);

/// The calibration for estimating live at `step`: the given one, else one from the other points so far.
RangeCalibration live_calibration(const Analysis& analysis, const Step& step);

/// Slips that show in a placement, finished or not, given the placements before it in the recording.
std::vector<Warning> live_slips(const Analysis& analysis, const Segment& placement);

/// What `check` says of the plan's layout, such as "poor-geometry".
std::vector<Warning> judge_geometry(const Plan& plan);

}  // namespace rangerig
