#pragma once

#include <string>
#include <vector>

#include "fixtures/base/geometry.h"

namespace rangerig {

/// range = (1 + frequency_offset) * distance + range_offset_m
struct AnchorCalibration {
    double frequency_offset = 0.0;
    double range_offset_m = 0.0;

    [[nodiscard]] double corrected_m(double range_m) const {
        return (range_m - range_offset_m) / (1.0 + frequency_offset);
    }
};

struct RangeCalibration {
    std::string model = "none";
    std::vector<AnchorCalibration> anchors;  ///< in the site's order; empty when nothing is calibrated

    [[nodiscard]] AnchorCalibration of(std::size_t anchor) const {
        return anchor < anchors.size() ? anchors[anchor] : AnchorCalibration{};
    }
};

}  // namespace rangerig
