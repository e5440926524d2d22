// An estimator's metrics at each step, in each setup and overall. docs/metrics.md gives the method.
#pragma once

#include <array>
#include <string>
#include <vector>

#include "reports/accuracy/jackknife.h"
#include "reports/accuracy/track.h"
#include "reports/document/chart.h"

namespace rangerig {

enum class Errors {
    horizontal,
    with_height,  ///< horizontal, with vertical and spherical ones beside them
    spatial,      ///< 3-D, with horizontal and vertical ones beside them
};

struct Score {
    std::string_view metric;
    Measured measured;
    bool of_errors = true;  ///< false for counts and shares, which stay sound when fixes or truth are missing
};

/// The metrics of one step or of several together.
struct Scores {
    std::string name;  ///< of the step or setup
    std::vector<Score> metrics;
    Vec3 bias_m{no_value, no_value, no_value};
    std::array<Vec3, 3> covariance_m2{};
    std::string doubt;  ///< why the errors cannot support a pass

    /// No value if the metric is not among them.
    [[nodiscard]] Measured operator[](std::string_view metric) const;
};

struct EstimatorScores {
    std::size_t estimator = 0;
    std::string name;
    Scores overall;
    std::vector<Scores> placements;
    std::vector<Scores> runs;
    std::vector<Scores> setups;
    std::vector<Xy> distribution;  ///< an error, and the percentage that do not exceed it
    bool by_points = false;        ///< the overall uncertainty takes the points as its independent units
};

/// One for each of the analysis's estimators.
std::vector<EstimatorScores> score_estimators(const Analysis& analysis, const std::vector<Track>& tracks,
                                              Errors errors);

}  // namespace rangerig
