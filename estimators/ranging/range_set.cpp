#include "estimators/ranging/range_set.h"

#include <algorithm>

namespace rangerig {

RangeSet::RangeSet(std::size_t anchor_count, double wild_m) : anchor_count_(anchor_count), wild_m_(wild_m) {
    ranges_.reserve(anchor_count);
    origins_.reserve(anchor_count);
}

void RangeSet::clear() {
    ranges_.clear();
    origins_.clear();
}

void RangeSet::add(std::size_t anchor, const RangeTo& range, bool doubtful) {
    ranges_.push_back(range);
    origins_.push_back({anchor, doubtful});
}

bool RangeSet::enough(const FixRules& rules) const {
    return ranges_.size() >= std::min(rules.coordinates() + 1, anchor_count_);
}

double RangeSet::misfit(const Fix& fix, const FixRules& rules) const {
    const std::size_t spent =
        rules.coordinates() + (rules.common_scale_deviation > 0.0 ? 1 : 0) + (left_out_ ? 1 : 0);
    return ranges_.size() > spent ? std::max(1.0, fix.cost / static_cast<double>(ranges_.size() - spent))
                                  : 1.0;
}

bool RangeSet::consistent(const std::optional<Fix>& fix) const {
    if (!fix) {
        return false;
    }
    // An uncalibrated scale leaves residuals that grow with the site.
    double distances_m = 0.0;
    for (const RangeTo& range : ranges_) {
        distances_m += distance(range.anchor_m, fix->position_m);
    }
    return fix->worst_residual_m <= wild_m_ + 0.15 * distances_m / static_cast<double>(ranges_.size());
}

std::optional<Fix> RangeSet::solve(const FixRules& rules) {
    left_out_.reset();
    std::optional<Fix> all = solve_position(ranges_, rules);
    if (std::none_of(origins_.begin(), origins_.end(),
                     [](const Origin& origin) { return origin.doubtful; })) {
        return all;
    }
    // A free scale could explain a spike away, so the ranges are judged without it.
    FixRules judging = rules;
    judging.common_scale_deviation = 0.0;
    const std::optional<Fix> judged =
        rules.common_scale_deviation > 0.0 ? solve_position(ranges_, judging) : all;
    if (consistent(judged)) {
        return all;
    }
    const auto [shortest, longest] =
        std::minmax_element(ranges_.begin(), ranges_.end(),
                            [](const RangeTo& a, const RangeTo& b) { return a.range_m < b.range_m; });
    const auto longest_index = static_cast<std::size_t>(longest - ranges_.begin());
    const auto shortest_index = static_cast<std::size_t>(shortest - ranges_.begin());
    const std::span<const RangeTo> others(ranges_.data(), ranges_.size() - 1);
    std::optional<Fix> best;
    bool any_suspect = false;
    for (const std::size_t suspect :
         {longest_index, shortest_index, judged ? judged->worst_range : longest_index}) {
        any_suspect = any_suspect || origins_[suspect].doubtful;
        if (origins_[suspect].doubtful && others.size() > rules.coordinates()) {
            std::swap(ranges_[suspect], ranges_.back());
            const std::optional<Fix> fix = solve_position(others, rules);
            std::swap(ranges_[suspect], ranges_.back());
            if (consistent(fix) && (!best || fix->cost < best->cost)) {
                best = fix;
                left_out_ = origins_[suspect].anchor;
            }
        }
    }
    return any_suspect ? best : all;
}

}  // namespace rangerig
