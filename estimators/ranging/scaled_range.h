#pragma once

#include <optional>

#include "fixtures/base/geometry.h"

namespace rangerig {

/// A predicted range with its derivatives.
struct LinearisedRange {
    double range_m = 0.0;
    Vec3 by_position;
    double by_common_scale_m = 0.0;  ///< which is the distance itself
};

/// Range to one anchor whose readings are scaled: z = (1 + r + f) * |p - anchor| (Nam, 2012).
/// `r` is common to all anchors and estimated; `f` is this anchor's calibrated frequency offset.
struct ScaledRange {
    Vec3 anchor_m;
    double frequency_offset = 0.0;

    /// Empty on the anchor itself, where the range has no direction.
    [[nodiscard]] std::optional<LinearisedRange> at(Vec3 position_m, double common_scale) const {
        const Vec3 away_m = position_m - anchor_m;
        const double distance_m = length(away_m);
        if (distance_m < 1e-9) {
            return std::nullopt;
        }
        const double scale = 1.0 + common_scale + frequency_offset;
        return LinearisedRange{scale * distance_m, (scale / distance_m) * away_m, distance_m};
    }
};

}  // namespace rangerig
