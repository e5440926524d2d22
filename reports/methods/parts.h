// The parts of report_methods. Each adds its sections and warnings, and returns what goes into report.json.
#pragma once

#include <optional>
#include <vector>

#include "reports/accuracy/track.h"
#include "reports/report.h"

namespace rangerig {

struct ErrorForK {
    std::size_t k = 0;
    std::size_t count = 0;
    double mean_m = no_value;
    double rms_m = no_value;
    double ce95_m = no_value;
    double weighted_mean_m = no_value;
};

/// Without a radio map this only warns, if there are scans that needed one.
std::vector<ErrorForK> report_fingerprints(const Analysis& analysis, Report& report);

struct Coverage {
    std::size_t estimator = 0;
    std::size_t test_points = 0;
    double share = no_value;
    double within_m = no_value;
};

std::vector<Coverage> report_coverage(const Analysis& analysis, const std::vector<Track>& tracks,
                                      Report& report);

struct TagReadings {
    std::size_t sightings = 0;
    std::size_t tags_seen = 0;
    double median_reach_m = no_value;  ///< of the distance from reader to tag at a sighting
    double longest_reach_m = no_value;
    std::vector<std::string> silent;  ///< passed closely, yet never read
};

std::optional<TagReadings> report_tags(const Analysis& analysis, Report& report);

void report_particles(const Analysis& analysis, const std::vector<Track>& tracks, Report& report);

/// Where the tag truly was, if that is known.
inline std::optional<Vec3> true_position_m(const Segment& segment, double time_s) {
    if (segment.step.kind != StepKind::move) {
        return segment.step.position_m;
    }
    const auto pose = truth_at(segment, time_s);
    return pose ? std::optional(pose->position_m) : std::nullopt;
}

inline bool is_scored(const Segment& segment) {
    return segment.step.kind == StepKind::place || segment.step.kind == StepKind::move;
}

}  // namespace rangerig
