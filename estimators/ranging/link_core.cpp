#include "estimators/ranging/link_core.h"

#include <algorithm>

namespace rangerig {
namespace {

constexpr std::size_t most_early_ranges = 2000;
constexpr double gate_in_median_deviations = 4.0 * 1.4826;
constexpr double least_gate_m = 0.05;  // coarsely rounded ranges can have a median deviation of 0

}  // namespace

bool LinkCore::add(double range_m) {
    const bool early = early_m_.size() < most_early_ranges;
    if (early) {
        early_m_.push_back(range_m);
    }
    if (early && early_m_.size() >= next_review_) {
        review();
    } else {
        include(range_m);
    }
    return accepts(range_m);
}

void LinkCore::include(double range_m) {
    if (accepts(range_m)) {
        count_ += 1.0;
        sum_m_ += range_m - centre_m_;
        squares_m2_ += (range_m - centre_m_) * (range_m - centre_m_);
    }
}

void LinkCore::review() {
    const std::size_t seen = early_m_.size();
    next_review_ = seen + 1 + seen / 3;
    // The lower middle value, unless it is negative: of two ranges that disagree, one is then taken whole.
    const auto middle = early_m_.begin() + static_cast<std::ptrdiff_t>((seen - 1) / 2);
    std::nth_element(early_m_.begin(), middle, early_m_.end());
    centre_m_ = *middle < 0.0 && seen % 2 == 0 ? *std::min_element(middle + 1, early_m_.end()) : *middle;
    const auto gap_m = [&](double range_m) { return std::abs(range_m - centre_m_); };
    std::nth_element(early_m_.begin(), middle, early_m_.end(),
                     [&](double a, double b) { return gap_m(a) < gap_m(b); });
    // A handful of ranges tells little of their spread, so the gate starts wide.
    gate_m_ = std::max(least_gate_m + 2.0 / static_cast<double>(seen * seen),
                       gate_in_median_deviations * gap_m(*middle));
    count_ = sum_m_ = squares_m2_ = 0.0;
    for (const double range_m : early_m_) {
        include(range_m);
    }
}

LinkMean LinkCore::mean(std::uint32_t anchor) const {
    const double shift_m = sum_m_ / count_;
    const double variance_m2 = std::max(squares_m2_ / count_ - shift_m * shift_m, 0.0);
    return {anchor, centre_m_ + shift_m, std::sqrt(variance_m2), count_, std::sqrt(variance_m2 / count_)};
}

}  // namespace rangerig
