// Each link's ranges boiled down to a few numbers, on which everything else here works.
#pragma once

#include <cstdint>
#include <limits>
#include <vector>

#include "estimators/calibration/survey.h"
#include "fixtures/recording.h"

namespace rangerig {

/// The ranges between two fixed ends. The mean and the noise leave the wild ones out.
struct RangeSummary {
    std::size_t valid = 0;  ///< wild ones included
    std::size_t failed = 0;
    std::size_t wild = 0;
    double mean_m = no_value;
    double noise_m = no_value;
    double standard_error_m = no_value;
    double effective_count = 0.0;
    LinkMean core;                ///< see LinkCore; only with valid ranges
    std::size_t repeats = 0;      ///< ranges equal to the one before
    std::size_t longest_run = 0;  ///< of equal ranges
    double longest_run_m = no_value;

    [[nodiscard]] std::size_t sound() const { return valid - wild; }
};

/// `ranges_m` are in time order, with no_value for a failed ranging.
RangeSummary summarise_ranges(std::vector<double> ranges_m, const Parameters& parameters);

struct Link : RangeSummary {
    std::uint32_t anchor = 0;
    double distance_m = 0.0;
    bool obstructed = false;  ///< by one of the step's obstacles
    bool frozen = false;
    bool outlier = false;  ///< left out of the calibration on all points

    [[nodiscard]] double frequency_offset() const {
        return distance_m > 1e-6 ? mean_m / distance_m - 1.0 : no_value;
    }
};

struct Placement {
    const Segment* segment = nullptr;
    std::size_t point = 0;    ///< index into Placements::points; only with links
    std::vector<Link> links;  ///< to the anchors that were asked, in the site's order

    [[nodiscard]] const std::string& name() const { return segment->step.name; }
    /// Null if the anchor was not asked.
    [[nodiscard]] const Link* link_to(std::size_t anchor) const;
};

/// Looks at no more than the first `most_ranges` of each link.
Placement summarise_placement(const Plan& plan, const Segment& segment,
                              std::size_t most_ranges = std::numeric_limits<std::size_t>::max());

/// Placements with ranges, and the surveyed points that they stood on.
struct Placements {
    Placements(const Plan& plan, std::vector<Placement> summarised);

    std::vector<Placement> all;
    std::vector<SurveyedPoint> points;
    Survey survey;

    [[nodiscard]] PointSet point_set() const;
    /// The points at which any anchor was heard in the clear.
    [[nodiscard]] std::size_t points_heard() const;
};

}  // namespace rangerig
