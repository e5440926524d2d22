// Calibration from ranges between nodes at known distances, which needs no tag.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "fixtures/base/geometry.h"

namespace rangerig {

inline constexpr double radio_speed_in_air_m_s = 299'702'547.0;

/// The mean range between two nodes, both directions together.
struct PairMean {
    std::uint32_t first = 0;
    std::uint32_t second = 0;
    double error_m = 0.0;      ///< mean range less the surveyed distance
    double deviation_m = 0.0;  ///< of that error, from sampling and survey
};

struct NodeOffset {
    double offset_m = no_value;       ///< the node's share of every range that it takes part in
    double uncertainty_m = no_value;  ///< half the width of its 95 % interval

    /// Its transmit and receive delays together, of which a two-way range counts half.
    [[nodiscard]] double delay_s() const { return 2.0 * offset_m / radio_speed_in_air_m_s; }
};

/// Nodes whose pairs all run between two sides. Adding any amount to one side's offsets and taking it from
/// the other's changes no range, so none of their offsets is determined.
struct UnsolvableGroup {
    std::vector<std::uint32_t> one_side;
    std::vector<std::uint32_t> other_side;
};

struct PairSolution {
    std::vector<NodeOffset> nodes;  ///< no_value for a node in no pair or in an unsolvable group
    std::vector<UnsolvableGroup> unsolvable;
};

/// Least squares on error(i, j) = offset(i) + offset(j), the model of Decawave's note APS014.
PairSolution solve_pairs(std::size_t node_count, std::span<const PairMean> pairs);

}  // namespace rangerig
