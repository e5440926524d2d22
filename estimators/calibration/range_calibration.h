#pragma once

#include <optional>
#include <string>
#include <vector>

#include "fixtures/base/geometry.h"

namespace rangerig {

/// No calibration applies a frequency offset below this.
inline constexpr double least_frequency_offset = -0.9;

/// range = (1 + frequency_offset) * distance + range_offset_m
struct AnchorCalibration {
    double frequency_offset = 0.0;
    double range_offset_m = 0.0;

    [[nodiscard]] double corrected_m(double range_m) const {
        return (range_m - range_offset_m) / (1.0 + frequency_offset);
    }
};

/// How `robust` treats ranges. It is chosen with the calibration, on the same points.
struct RobustVariant {
    /// One line for all anchors in place of each one's own offsets; zeros leave the ranges raw.
    std::optional<AnchorCalibration> shared;
    bool common_scale = false;         ///< also solve a scale common to all ranges
    double long_tolerance = 2.0;       ///< deviations by which a range may read long before it loses weight
    std::vector<double> deviations_m;  ///< of each anchor's corrected mean range; no_value where unknown
};

struct RangeCalibration {
    std::string model = "none";
    std::vector<AnchorCalibration> anchors;  ///< in the site's order; empty when nothing is calibrated
    std::optional<RobustVariant> robust;

    [[nodiscard]] AnchorCalibration of(std::size_t anchor) const {
        return anchor < anchors.size() ? anchors[anchor] : AnchorCalibration{};
    }
};

}  // namespace rangerig
