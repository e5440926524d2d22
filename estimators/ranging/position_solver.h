// A position from one set of ranges. Nothing here uses the heap.
#pragma once

#include <array>
#include <optional>
#include <span>

#include "estimators/estimator.h"

namespace rangerig {

struct RangeTo {
    Vec3 anchor_m;
    double range_m = 0.0;
    double deviation_m = 0.1;       ///< of its error, so that its weight is 1 / deviation^2
    double frequency_offset = 0.0;  ///< it reads (1 + frequency_offset) times the distance
};

struct FixRules {
    double tag_height_m = 0.0;  ///< unless `height.solve`
    HeightRule height;
    std::optional<Vec3> side_m;  ///< a spot on the tag's side of anchors that stand in a line
    /// Above 0, a scale r common to all ranges is solved too, with this prior standard deviation.
    double common_scale_deviation = 0.0;
    /// Above 0, a range that reads long by more than about so many deviations loses weight, as one without
    /// line of sight should (Cauchy's loss). Otherwise the loss is the square.
    double long_tolerance = 0.0;
    double short_tolerance = 0.0;  ///< the same for ranges that read short
    std::optional<Vec3> start_m;   ///< descend from here alone, without looking for a mirror image

    [[nodiscard]] std::size_t coordinates() const { return height.solve ? 3 : 2; }
};

/// The tag's height and the declared sides, as the setup gives them.
FixRules fix_rules(const EstimatorSetup& setup);

struct Fix {
    Vec3 position_m;
    double common_scale = 0.0;
    /// Of x, y, z and the common scale, from the ranges' deviations; 0 for what was not solved.
    std::array<double, 16> state_covariance{};
    double cost = 0.0;        ///< the sum of the losses: chi-square under plain least squares
    double residual_m = 0.0;  ///< RMS of measured less predicted
    double worst_residual_m = 0.0;
    std::size_t worst_range = 0;
    bool ambiguous = false;  ///< a mirror image fits about as well, and no declared side settles it

    [[nodiscard]] Covariance covariance() const {
        return {state_covariance[0], state_covariance[1], state_covariance[5],
                state_covariance[10] > 0.0 ? state_covariance[10] : no_value};
    }
};

/// The position of least loss. Empty with fewer ranges than coordinates, with all anchors on one spot, or
/// when the circles cannot meet: when even the best position leaves the ranges short by more than a fifth of
/// their mean and a metre (RMS). Long ranges, which clocks and obstacles cause, are allowed much more.
std::optional<Fix> solve_position(std::span<const RangeTo> ranges, const FixRules& rules);

/// By how much the layout magnifies range errors into horizontal error at `position_m`; infinite where the
/// ranges do not fix the position.
double horizontal_dilution(std::span<const Vec3> anchors_m, Vec3 position_m, bool solve_height);

}  // namespace rangerig
