#pragma once

#include <cstddef>
#include <utility>
#include <vector>

#include "reports/document/chart.h"

namespace rangerig {

/// Gathers a line that runs from left to right without holding all of it. A long one is cut into more
/// stretches than a plot has pixels, and keeps its ends and the lowest and highest point of each, so no spike
/// is lost.
class LineOutline {
public:
    explicit LineOutline(std::size_t most_points)
        : stretch_(most_points > whole_up_to ? most_points / stretches + 1 : 1) {
        points_.reserve(stretch_ == 1 ? most_points : 2 * stretches + 2);
    }

    void add(Xy point) {
        if (points_.empty() || stretch_ == 1) {
            points_.push_back(point);
            return;
        }
        if (held_ == 0 || point.y < low_.y) {
            low_ = point;
        }
        if (held_ == 0 || point.y > high_.y) {
            high_ = point;
        }
        last_ = point;
        if (++held_ == stretch_) {
            end_stretch();
        }
    }

    std::vector<Xy> finish() {
        if (held_ > 0) {
            end_stretch();
        }
        if (!points_.empty() && last_.x > points_.back().x) {
            points_.push_back(last_);
        }
        return std::move(points_);
    }

private:
    static constexpr std::size_t stretches = 1000;
    static constexpr std::size_t whole_up_to = 8 * stretches;

    void end_stretch() {
        points_.push_back(low_.x < high_.x ? low_ : high_);
        points_.push_back(low_.x < high_.x ? high_ : low_);
        held_ = 0;
    }

    std::size_t stretch_;
    std::size_t held_ = 0;
    Xy low_;
    Xy high_;
    Xy last_{no_value, no_value};
    std::vector<Xy> points_;
};

}  // namespace rangerig
