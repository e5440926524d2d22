#pragma once

#include <vector>

#include "reports/document/chart.h"

namespace rangerig::svg {

/// A line's points cut into so many stretches, of which each keeps its extremes in x and y and its first
/// break, in their order. The ends always stay, so no spike is lost and the outline is that of the whole.
std::vector<Xy> thin_line(const std::vector<Xy>& points, std::size_t stretches);

/// One point for each square of this side that holds any, so a lone outlier always stays.
std::vector<Xy> thin_cloud(const std::vector<Xy>& points, double side);

}  // namespace rangerig::svg
