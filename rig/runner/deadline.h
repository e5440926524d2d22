#pragma once

#include <algorithm>
#include <limits>
#include <optional>

namespace rangerig {

inline constexpr double never_s = std::numeric_limits<double>::infinity();

inline double earlier_s(double time_s, std::optional<double> deadline_s) {
    return std::min(time_s, deadline_s.value_or(never_s));
}

inline bool is_due(std::optional<double> deadline_s, double now_s) {
    return deadline_s && *deadline_s <= now_s;
}

}  // namespace rangerig
