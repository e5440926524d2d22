// Mistakes in setting up the bench, found from mean ranges that fit another arrangement far better than the
// planned one.
#pragma once

#include <span>
#include <vector>

#include "estimators/calibration/survey.h"

namespace rangerig {

struct ClaimedPlacement {
    Vec3 position_m;  ///< where the plan puts the tag
    std::vector<LinkMean> links;
};

struct WrongPoint {
    std::size_t placement = 0;
    std::size_t point = 0;  ///< the candidate that fits
};

struct SwappedAnchors {
    std::uint32_t first = 0;
    std::uint32_t second = 0;
    std::vector<std::size_t> placements;  ///< those that show it
};

struct MovedAnchor {
    std::uint32_t anchor = 0;
    Vec3 position_m;  ///< where the ranges put it, at its surveyed height
};

/// On a symmetrical bench one placement may fit both a swap and another point. It is then in both lists.
struct Slips {
    std::vector<WrongPoint> wrong_points;
    std::vector<SwappedAnchors> swaps;
    std::vector<MovedAnchor> moved;
};

/// `candidates_m` are the plan's points. No calibration is needed.
Slips find_slips(const Survey& survey, std::vector<ClaimedPlacement> placements,
                 std::span<const Vec3> candidates_m);

}  // namespace rangerig
