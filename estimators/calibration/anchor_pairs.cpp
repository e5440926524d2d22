#include "estimators/calibration/anchor_pairs.h"

#include <algorithm>

#include <Eigen/Cholesky>

#include "estimators/statistics/statistics.h"

namespace rangerig {
namespace {

/// Colours each connected group with two colours. Where that fails the group holds an odd cycle, which is
/// what makes it solvable.
std::vector<bool> solvable_nodes(std::size_t node_count, std::span<const PairMean> pairs,
                                 std::vector<UnsolvableGroup>& unsolvable) {
    std::vector<std::vector<std::uint32_t>> neighbours(node_count);
    for (const PairMean& pair : pairs) {
        neighbours[pair.first].push_back(pair.second);
        neighbours[pair.second].push_back(pair.first);
    }
    std::vector<int> side(node_count, 0);
    std::vector<bool> solvable(node_count, false);
    for (std::uint32_t root = 0; root < node_count; ++root) {
        if (side[root] != 0 || neighbours[root].empty()) {
            continue;
        }
        std::vector<std::uint32_t> group{root};
        side[root] = 1;
        bool odd_cycle = false;
        for (std::size_t i = 0; i < group.size(); ++i) {
            for (const std::uint32_t next : neighbours[group[i]]) {
                if (side[next] == 0) {
                    side[next] = -side[group[i]];
                    group.push_back(next);
                }
                odd_cycle = odd_cycle || side[next] == side[group[i]];
            }
        }
        std::sort(group.begin(), group.end());
        UnsolvableGroup sides;
        for (const std::uint32_t node : group) {
            solvable[node] = odd_cycle;
            (side[node] > 0 ? sides.one_side : sides.other_side).push_back(node);
        }
        if (!odd_cycle) {
            unsolvable.push_back(sides);
        }
    }
    return solvable;
}

}  // namespace

PairSolution solve_pairs(std::size_t node_count, std::span<const PairMean> pairs) {
    PairSolution solution{.nodes = std::vector<NodeOffset>(node_count)};
    const std::vector<bool> solvable = solvable_nodes(node_count, pairs, solution.unsolvable);
    const auto size = static_cast<Eigen::Index>(node_count);
    Eigen::MatrixXd normal = Eigen::MatrixXd::Zero(size, size);
    Eigen::VectorXd sums_m = Eigen::VectorXd::Zero(size);
    std::vector<PairMean> used;
    std::copy_if(pairs.begin(), pairs.end(), std::back_inserter(used),
                 [&](const PairMean& pair) { return solvable[pair.first]; });
    for (const PairMean& pair : used) {
        for (const Eigen::Index node : {pair.first, pair.second}) {
            normal(node, pair.first) += 1.0;
            normal(node, pair.second) += 1.0;
            sums_m[node] += pair.error_m;
        }
    }
    for (std::uint32_t node = 0; node < node_count; ++node) {
        normal(node, node) += solvable[node] ? 0.0 : 1.0;
    }
    const Eigen::LDLT<Eigen::MatrixXd> factors(normal);
    const Eigen::VectorXd offsets_m = factors.solve(sums_m);

    double squares_m2 = 0.0;
    for (const PairMean& pair : used) {
        squares_m2 += std::pow(pair.error_m - offsets_m[pair.first] - offsets_m[pair.second], 2);
    }
    const double freedom = static_cast<double>(used.size()) -
                           static_cast<double>(std::count(solvable.begin(), solvable.end(), true));
    // Spare pairs show what sampling cannot: multipath, and a scale that the model lacks.
    const double scatter_m = freedom > 0.0 ? student_t_95(freedom) * std::sqrt(squares_m2 / freedom) : 0.0;
    for (std::uint32_t node = 0; node < node_count; ++node) {
        if (!solvable[node]) {
            continue;
        }
        Eigen::VectorXd unit = Eigen::VectorXd::Zero(size);
        unit[node] = 1.0;
        const Eigen::VectorXd row = factors.solve(unit);
        double propagated_m2 = 0.0;
        for (const PairMean& pair : used) {
            propagated_m2 += std::pow((row[pair.first] + row[pair.second]) * pair.deviation_m, 2);
        }
        solution.nodes[node] = {offsets_m[node], std::max(normal_95 * std::sqrt(propagated_m2),
                                                          scatter_m * std::sqrt(row[node]))};
    }
    return solution;
}

}  // namespace rangerig
