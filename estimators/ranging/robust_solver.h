#pragma once

#include <memory>
#include <span>
#include <vector>

#include "estimators/calibration/survey.h"

namespace rangerig {

/// The fix of `robust` from a standing tag's mean ranges. The estimator and the choice of its variant share
/// it, so that what is chosen is what runs.
class RobustSolver {
public:
    /// `deviation_m` serves for the anchors whose deviation the calibration does not give.
    RobustSolver(std::span<const Vec3> anchors_m, const RangeCalibration& calibration, double deviation_m);

    /// With `rules.start_m` it only descends from there; otherwise it also tries doing without each suspect.
    std::optional<Fix> solve(std::span<const LinkMean> links, FixRules rules);

    /// The link as the solver sees it, less its range offset.
    [[nodiscard]] RangeTo range_of(const LinkMean& link) const;
    [[nodiscard]] double range_offset_m(std::size_t anchor) const { return lines_[anchor].range_offset_m; }

private:
    std::optional<Fix> search(const FixRules& rules);

    std::span<const Vec3> anchors_m_;
    double deviation_m_;
    RobustVariant variant_;
    std::vector<AnchorCalibration> lines_;
    std::vector<RangeTo> ranges_;
};

}  // namespace rangerig
