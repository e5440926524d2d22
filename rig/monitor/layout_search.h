// Finds the ranges in an unknown device's lines by matching them to the distances that a survey expects.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace rangerig::monitor {

struct ExpectedRange {
    std::string address;
    double distance_m = 0.0;
};

struct Layout {
    /// Keys of the `line` driver, each with its value as YAML.
    std::vector<std::pair<std::string, std::string>> keys;
    /// Anchors, by index, that are too nearly equally far away for the ranges to tell them apart.
    std::vector<std::pair<std::size_t, std::size_t>> doubtful;
    /// Only the distances say which anchor is which, and they do not give the plan's order.
    bool reordered = false;
};

/// Empty if no reading of the lines gives each anchor a range near its distance.
std::optional<Layout> find_layout(std::string_view bytes, const std::vector<ExpectedRange>& expected);

}  // namespace rangerig::monitor
