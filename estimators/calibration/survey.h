// What calibration is told: mean ranges at surveyed points.
#pragma once

#include <cstdint>
#include <vector>

#include "estimators/ranging/position_solver.h"

namespace rangerig {

/// The sound ranges from a standing tag to one anchor.
struct LinkMean {
    std::uint32_t anchor = 0;
    double range_m = 0.0;
    double spread_m = 0.0;  ///< standard deviation of one range
    double count = 1.0;
    double standard_error_m = 0.0;
};

struct SurveyedPoint {
    Vec3 position_m;
    /// One for each anchor in the clear, averaged over the placements: a point is one independent unit.
    std::vector<LinkMean> links;
    /// Every placement's own links, obstructed ones included, on which estimators are tried.
    std::vector<std::vector<LinkMean>> placements;
};

using PointSet = std::vector<const SurveyedPoint*>;

struct Survey {
    std::vector<Vec3> anchors_m;
    double uncertainty_m = 0.0;  ///< one standard deviation of each surveyed coordinate
    FixRules rules;              ///< the height rule and the declared sides
};

/// One anchor's link to one point, against the truth.
struct RangeError {
    std::size_t point = 0;  ///< index into the PointSet
    double distance_m = 0.0;
    double error_m = 0.0;  ///< mean range less distance
    double standard_error_m = 0.0;
    bool outlier = false;
};

/// For each anchor, its errors in the order of the points.
using RangeErrors = std::vector<std::vector<RangeError>>;

/// Marks as outliers the links that lie far from the line through their anchor's other links, as one without
/// line of sight does. The marks do not depend on a model, so that models compete on the same links.
RangeErrors screened_errors(const Survey& survey, const PointSet& points);

}  // namespace rangerig
