#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <utility>

namespace rangerig {

/// The running mean of a standing tag's ranges to one anchor, without the wild ones.
///
/// A range is judged against the link's other ranges and never against a position, so a steady bias is never
/// taken for wild. Rejected ranges that agree with each other gather as a rival, which takes over once it
/// is the majority: a wild first range does no lasting harm.
class LinkScreen {
public:
    struct Verdict {
        bool sound = true;
        bool revised = false;  ///< earlier ranges have changed sides, so the mean has jumped
    };

    /// A range within `floor_m` of the mean is never wild.
    explicit LinkScreen(double floor_m) : floor_m_(floor_m) {}

    Verdict add(double range_m) {
        if (main_.count == 0.0 || holds(main_, range_m)) {
            main_.merge({1.0, range_m});
            const bool absorbs = rival_.count > 0.0 && holds(main_, rival_.mean_m);
            if (absorbs) {
                main_.merge(std::exchange(rival_, {}));
            }
            return {true, absorbs};
        }
        if (rival_.count > 0.0 && holds(rival_, range_m)) {
            rival_.merge({1.0, range_m});
        } else if (rival_.count <= std::max(1.0, 0.1 * main_.count)) {
            rival_ = {1.0, range_m};
        }
        const bool wins = rival_.count > main_.count ||
                          (rival_.count == main_.count && std::abs(rival_.mean_m) < std::abs(main_.mean_m));
        if (wins) {
            std::swap(main_, rival_);
        }
        return {wins, wins};
    }

    [[nodiscard]] double count() const { return main_.count; }
    [[nodiscard]] double mean_m() const { return main_.mean_m; }
    [[nodiscard]] double variance_m2() const {
        return main_.count > 0.0 ? main_.squares_m2 / main_.count : 0.0;
    }
    /// Whether a second range bears the first out.
    [[nodiscard]] bool confirmed() const { return main_.count > 1.0; }
    [[nodiscard]] bool accepts(double range_m) const { return holds(main_, range_m); }

private:
    struct Cluster {
        double count = 0.0;
        double mean_m = 0.0;
        double squares_m2 = 0.0;

        void merge(const Cluster& other) {
            const double gap_m = other.mean_m - mean_m;
            const double share = other.count / (count + other.count);
            mean_m += share * gap_m;
            squares_m2 += other.squares_m2 + count * share * gap_m * gap_m;
            count += other.count;
        }
    };

    /// Six deviations, but from one to five floors.
    [[nodiscard]] bool holds(const Cluster& cluster, double range_m) const {
        const double gap_m = std::abs(range_m - cluster.mean_m);
        return gap_m <= floor_m_ ||
               (gap_m <= 5.0 * floor_m_ && gap_m * gap_m * cluster.count <= 36.0 * cluster.squares_m2);
    }

    double floor_m_;
    Cluster main_;
    Cluster rival_;
};

}  // namespace rangerig
