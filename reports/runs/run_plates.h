#pragma once

#include <span>

#include "reports/document/document.h"
#include "reports/runs/link_survey.h"

namespace rangerig::runs {

/// One moving step and each estimator's track along it.
struct Run {
    StepSurvey survey;
    std::span<const Track> tracks;

    [[nodiscard]] const Segment& segment() const { return *survey.segment; }
    /// For a sentence: its name in quotes, or "the run" for the unnamed one of a folder of tables.
    [[nodiscard]] std::string title() const;
    /// The track with the least error, or the last with estimates where there is no truth; null with none.
    [[nodiscard]] const Track* best() const;
    /// The track whose gate the range plots show; null if none gates.
    [[nodiscard]] const Track* gated(const Analysis& analysis) const;
};

// Each plate has no panels when the run gives nothing to draw.

/// A map for each estimator.
Plate tracks_plate(const Analysis& analysis, const Run& run);
Plate errors_plate(const Analysis& analysis, const Run& run);
Plate ranges_plate(const Analysis& analysis, const Run& run);
/// Range error against true distance, for a run on which nothing is blocked.
Plate range_errors_plate(const Analysis& analysis, const Run& run);
/// A map for each run, with its best track.
Plate overview_plate(const Analysis& analysis, std::span<const Run> runs);

}  // namespace rangerig::runs
