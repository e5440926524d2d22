#include "reports/writers/svg/thinning.h"

#include <algorithm>
#include <array>
#include <cstdint>
#include <unordered_set>

namespace rangerig::svg {
namespace {

bool is_break(Xy point) {
    return !std::isfinite(point.x) || !std::isfinite(point.y);
}

}  // namespace

std::vector<Xy> thin_line(const std::vector<Xy>& points, std::size_t stretches) {
    if (points.size() <= 4 * stretches) {
        return points;
    }
    constexpr std::size_t none = SIZE_MAX;
    std::vector<Xy> kept{points.front()};
    for (std::size_t stretch = 0; stretch < stretches; ++stretch) {
        std::array<std::size_t, 5> picks{none, none, none, none, none};
        auto& [left, right, bottom, top, gap] = picks;
        const std::size_t end = (stretch + 1) * points.size() / stretches;
        for (std::size_t i = stretch * points.size() / stretches; i < end; ++i) {
            if (is_break(points[i])) {
                gap = std::min(gap, i);
                continue;
            }
            left = left == none || points[i].x < points[left].x ? i : left;
            right = right == none || points[i].x > points[right].x ? i : right;
            bottom = bottom == none || points[i].y < points[bottom].y ? i : bottom;
            top = top == none || points[i].y > points[top].y ? i : top;
        }
        std::sort(picks.begin(), picks.end());
        for (std::size_t i = 0; i < picks.size() && picks[i] != none; ++i) {
            if (i == 0 || picks[i] != picks[i - 1]) {
                kept.push_back(points[picks[i]]);
            }
        }
    }
    kept.push_back(points.back());
    return kept;
}

std::vector<Xy> thin_cloud(const std::vector<Xy>& points, double side) {
    const auto cell = [&](double value) {
        return static_cast<std::int64_t>(std::floor(std::clamp(value / side, -1e9, 1e9)));
    };
    std::unordered_set<std::int64_t> taken;
    std::vector<Xy> kept;
    for (const Xy point : points) {
        if (!is_break(point) && taken.insert(cell(point.x) * 4'000'000'007 + cell(point.y)).second) {
            kept.push_back(point);
        }
    }
    return kept;
}

}  // namespace rangerig::svg
