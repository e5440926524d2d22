#pragma once

#include <optional>
#include <vector>

#include "estimators/ranging/position_solver.h"

namespace rangerig {

inline Covariance operator*(double factor, const Covariance& covariance) {
    return {factor * covariance.xx, factor * covariance.xy, factor * covariance.yy, factor * covariance.zz};
}

/// Ranges gathered for one fix, of which some may be wild. It allocates only when it is made.
class RangeSet {
public:
    RangeSet(std::size_t anchor_count, double wild_m);

    void clear();
    /// A range is `doubtful` when no other range of its link bears it out.
    void add(std::size_t anchor, const RangeTo& range, bool doubtful);

    /// Whether it holds a range more than the coordinates need, or else one to every anchor of the site.
    [[nodiscard]] bool enough(const FixRules& rules) const;

    /// The fix from all the ranges or, if a doubtful one contradicts the others, from the others.
    std::optional<Fix> solve(const FixRules& rules);
    /// The factor by which the last fix's covariance must grow, if the ranges fit it worse than they should.
    [[nodiscard]] double misfit(const Fix& fix, const FixRules& rules) const;
    /// The anchor whose range the last fix left out.
    [[nodiscard]] std::optional<std::size_t> left_out() const { return left_out_; }

private:
    struct Origin {
        std::size_t anchor = 0;
        bool doubtful = false;
    };

    [[nodiscard]] bool consistent(const std::optional<Fix>& fix) const;

    std::size_t anchor_count_;
    double wild_m_;
    std::vector<RangeTo> ranges_;
    std::vector<Origin> origins_;
    std::optional<std::size_t> left_out_;
};

}  // namespace rangerig
