#include "estimators/ranging/robust_solver.h"

#include <algorithm>

namespace rangerig {
namespace {

constexpr double short_tolerance = 8.0;  // only a fault makes a range this short
constexpr double common_scale_deviation = 0.1;
constexpr std::size_t few_ranges = 8;

}  // namespace

RobustSolver::RobustSolver(std::span<const Vec3> anchors_m, const RangeCalibration& calibration,
                           double deviation_m)
    : anchors_m_(anchors_m),
      deviation_m_(deviation_m),
      variant_(calibration.robust.value_or(RobustVariant{.common_scale = calibration.anchors.empty()})) {
    variant_.deviations_m.resize(anchors_m.size(), no_value);
    for (std::size_t i = 0; i < anchors_m.size(); ++i) {
        lines_.push_back(variant_.shared.value_or(calibration.of(i)));
        if (!(variant_.deviations_m[i] > 0.0)) {
            variant_.deviations_m[i] = deviation_m;
        }
    }
    ranges_.reserve(anchors_m.size());
}

RangeTo RobustSolver::range_of(const LinkMean& link) const {
    // A link whose ranges scatter widely is likely to be off in its mean too, so the spread counts in full.
    // The first few ranges do not show it yet.
    const double variance_m2 = std::pow(variant_.deviations_m[link.anchor], 2) + std::pow(link.spread_m, 2) +
                               std::pow(deviation_m_ / link.count, 2);
    const AnchorCalibration& line = lines_[link.anchor];
    return {anchors_m_[link.anchor], link.range_m - line.range_offset_m, std::sqrt(variance_m2),
            line.frequency_offset};
}

std::optional<Fix> RobustSolver::solve(std::span<const LinkMean> links, FixRules rules) {
    ranges_.clear();
    for (const LinkMean& link : links) {
        ranges_.push_back(range_of(link));
    }
    // The scale is solved only while that leaves a range to spare.
    const bool spare = links.size() > rules.coordinates() + 1;
    rules.common_scale_deviation = variant_.common_scale && spare ? common_scale_deviation : 0.0;
    rules.long_tolerance = variant_.long_tolerance;
    rules.short_tolerance = short_tolerance;
    return rules.start_m ? solve_position(ranges_, rules) : search(rules);
}

std::optional<Fix> RobustSolver::search(const FixRules& rules) {
    FixRules plain = rules;
    plain.long_tolerance = plain.short_tolerance = 0.0;
    const auto refined = [&](const std::optional<Fix>& rough) {
        FixRules from_rough = rules;
        from_rough.start_m = rough->position_m;
        std::optional<Fix> fix = solve_position(ranges_, from_rough);
        if (fix) {
            fix->ambiguous = rough->ambiguous;
        }
        return fix;
    };
    const std::optional<Fix> all = solve_position(ranges_, plain);
    std::optional<Fix> best = all ? refined(all) : all;
    const bool calm =
        all && all->cost < std::pow(rules.long_tolerance, 2) * static_cast<double>(ranges_.size());
    if (calm || ranges_.size() <= rules.coordinates() + 1 || (best && ranges_.size() > few_ranges)) {
        return best ? best : all;
    }
    // The loss has a minimum for each way of sharing out the blame, and among few ranges any may be the
    // least.
    std::optional<Fix> best_of_rest;
    for (std::size_t i = 0; i < ranges_.size(); ++i) {
        std::swap(ranges_[i], ranges_.back());
        const std::optional<Fix> rest = solve_position({ranges_.data(), ranges_.size() - 1}, plain);
        std::swap(ranges_[i], ranges_.back());
        const std::optional<Fix> fix = rest ? refined(rest) : rest;
        if (fix && !fix->ambiguous && (!best || fix->cost < best->cost - 1e-6)) {
            best = fix;
        }
        if (rest && (!best_of_rest || rest->cost < best_of_rest->cost)) {
            best_of_rest = rest;
        }
    }
    return best ? best : all ? all : best_of_rest;
}

}  // namespace rangerig
