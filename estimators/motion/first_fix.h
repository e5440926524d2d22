#pragma once

#include <array>
#include <optional>

#include "estimators/motion/motion_estimator.h"

namespace rangerig::motion {

struct RoughFix {
    Vec3 position_m;
    double deviation_m = 0.0;
    bool ambiguous = false;  ///< another place, well away, fits as well
};

/// Finds a tag from nothing but each anchor's latest range, some of which may be blocked or wild. Every
/// crossing of two range circles is a candidate, and the one that the other ranges bear out best wins.
class FixFinder {
public:
    explicit FixFinder(const EstimatorSetup& setup) : setup_(setup) {}

    void add(const Ranging& ranging);
    /// The tag may have gone this far, which makes the ranges so far that much less sure.
    void age(double travel_m);
    /// Empty until enough anchors are heard. `other_side` takes the mirror image, where there is one.
    [[nodiscard]] std::optional<RoughFix> fix(double noise_m, double height_m, bool other_side = false) const;

private:
    struct Heard {
        std::uint32_t anchor = 0;
        double range_m = 0.0;
        double travel_m = 0.0;
    };

    [[nodiscard]] double misfit(Vec3 position_m, double noise_m) const;

    const EstimatorSetup& setup_;
    std::array<Heard, 8> heard_{};  ///< newest first
    std::size_t count_ = 0;
    std::size_t ranges_ = 0;
};

}  // namespace rangerig::motion
