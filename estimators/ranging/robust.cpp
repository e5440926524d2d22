// After each round, the robust fix of every link's mean so far.
#include <bit>

#include "estimators/ranging/link_core.h"
#include "estimators/ranging/ranging.h"
#include "estimators/ranging/robust_solver.h"

namespace rangerig {
namespace {

/// Between searches the fix is only followed downhill, which could leave it in a minimum that later ranges
/// have made the worse one.
constexpr std::size_t rounds_between_searches = 16;

class Robust : public Estimator {
public:
    explicit Robust(const EstimatorSetup& setup)
        : anchors_m_(setup.anchors_m),
          rules_(fix_rules(setup)),
          solver_(anchors_m_, setup.calibration, range_deviation_m(setup.parameters)),
          cores_(anchors_m_.size()) {}

    std::optional<Estimate> add(const Sample& sample) override {
        const auto* range = sample.as<Range>();
        if (range == nullptr || range->anchor >= cores_.size() || !std::isfinite(range->range_m)) {
            return std::nullopt;
        }
        LinkCore& core = cores_[range->anchor];
        rounds_ = core.empty() ? 0 : rounds_;
        round_.push_back({.time_s = sample.time_s,
                          .anchor = range->anchor,
                          .range_m = range->range_m,
                          .used = core.add(range->range_m)});
        last_s_ = sample.time_s;
        return std::nullopt;
    }

    std::optional<Estimate> end_round(double time_s) override {
        if (round_.empty()) {
            return std::nullopt;
        }
        solve(std::min(rules_.coordinates() + 1, cores_.size()));
        for (Innovation& innovation : round_) {
            if (fix_) {
                const RangeTo link = solver_.range_of(cores_[innovation.anchor].mean(innovation.anchor));
                const double predicted_m = (1.0 + fix_->common_scale + link.frequency_offset) *
                                           distance(link.anchor_m, fix_->position_m);
                innovation.innovation_m =
                    innovation.range_m - solver_.range_offset_m(innovation.anchor) - predicted_m;
                innovation.variance_m2 = link.deviation_m * link.deviation_m;
                // So far out, the loss gives a link next to no weight.
                innovation.used =
                    innovation.used && std::abs(link.range_m - predicted_m) < 20.0 * link.deviation_m;
            }
            record(innovation);
        }
        round_.clear();
        return estimate(time_s);
    }

    std::optional<Estimate> finish() override {
        if (fix_) {
            return std::nullopt;
        }
        solve(rules_.coordinates());
        return estimate(last_s_);
    }

private:
    void solve(std::size_t least_links) {
        links_.clear();
        for (std::uint32_t anchor = 0; anchor < cores_.size(); ++anchor) {
            if (!cores_[anchor].empty()) {
                links_.push_back(cores_[anchor].mean(anchor));
            }
        }
        if (links_.size() < least_links) {
            return;
        }
        ++rounds_;
        if (fix_ && rounds_ > 4 && rounds_ % rounds_between_searches != 0 && !std::has_single_bit(rounds_)) {
            FixRules onwards = rules_;
            onwards.start_m = fix_->position_m;
            if (std::optional<Fix> fix = solver_.solve(links_, onwards)) {
                fix->ambiguous = fix_->ambiguous;
                fix_ = fix;
                return;
            }
        }
        fix_ = solver_.solve(links_, rules_);
    }

    [[nodiscard]] std::optional<Estimate> estimate(double time_s) const {
        if (!fix_) {
            return std::nullopt;
        }
        return Estimate{.time_s = time_s,
                        .position_m = fix_->position_m,
                        .covariance = fix_->covariance(),
                        .common_scale = fix_->state_covariance.back() > 0.0 ? fix_->common_scale : no_value,
                        .ambiguous = fix_->ambiguous};
    }

    std::vector<Vec3> anchors_m_;
    FixRules rules_;
    RobustSolver solver_;
    std::vector<LinkCore> cores_;
    std::vector<LinkMean> links_;
    std::vector<Innovation> round_;
    std::optional<Fix> fix_;
    std::size_t rounds_ = 0;  ///< since an anchor was first heard
    double last_s_ = 0.0;
};

}  // namespace

std::unique_ptr<Estimator> make_robust(const EstimatorSetup& setup) {
    return std::make_unique<Robust>(setup);
}

}  // namespace rangerig
