// A step's ranges held against the site's geometry.
#pragma once

#include <optional>
#include <vector>

#include "reports/accuracy/track.h"

namespace rangerig::runs {

/// The straight line from the tag's true position to an anchor.
struct Sight {
    double distance_m = 0.0;
    bool blocked = false;
};

/// Empty where the tag's true position is not known.
std::optional<Sight> sight_at(const Site& site, const Segment& segment, std::size_t anchor, double time_s);

/// Range errors, measured less true.
struct RangeErrors {
    std::size_t count = 0;
    double median_m = no_value;
    double spread_m = no_value;  ///< 1.4826 median absolute deviations, which wild ranges do not move
};

struct LinkSurvey {
    std::size_t valid = 0;
    std::size_t failed = 0;
    std::size_t sighted = 0;  ///< rangings, failed or not, at a known position
    std::size_t blocked = 0;  ///< those of them through an obstacle
    RangeErrors when_clear;
    RangeErrors when_blocked;

    [[nodiscard]] double blocked_share() const;
};

struct StepSurvey {
    const Segment* segment = nullptr;
    std::vector<LinkSurvey> links;          ///< in the site's order
    double blocked_round_share = no_value;  ///< of rounds with at least one link blocked
    std::size_t most_blocked = 0;           ///< links in one round
};

StepSurvey survey_step(const Site& site, const Segment& segment);

/// no_value for none of none.
double share_of(std::size_t part, std::size_t whole);

/// The root mean square of the horizontal errors after settling; no_value without truth.
double rms_error_m(const Track& track);

}  // namespace rangerig::runs
