// Combinatorial data augmentation (Lee, Kim and Ko): one fix from every three anchors.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "estimators/ranging/position_solver.h"
#include "fixtures/base/random.h"

namespace rangerig {

/// Where three ranges meet on the plane z = `height_m`. Empty if the height of the anchors' triangle, seen
/// from above, is under `flatness` times its longest side.
std::optional<Vec3> trilaterate(const RangeTo& a, const RangeTo& b, const RangeTo& c, double height_m,
                                double flatness);

class TripleFixes {
public:
    explicit TripleFixes(const EstimatorSetup& setup);

    /// Replaces the fixes with those of these ranges' triples.
    void solve(std::span<const RangeTo> ranges, double height_m);
    [[nodiscard]] const std::vector<Vec3>& fixes_m() const { return fixes_m_; }
    /// Of x and of y; empty without a fix.
    std::optional<Vec3> median_m();

private:
    std::size_t most_;
    double flatness_;
    Random random_;
    std::vector<Vec3> fixes_m_;
    std::vector<double> scratch_;
};

}  // namespace rangerig
