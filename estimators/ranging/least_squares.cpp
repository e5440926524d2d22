// A fix from each round on its own.
#include "estimators/ranging/link_screen.h"
#include "estimators/ranging/range_set.h"
#include "estimators/ranging/ranging.h"

namespace rangerig {
namespace {

class LeastSquares : public Estimator {
public:
    explicit LeastSquares(const EstimatorSetup& setup)
        : rules_(fix_rules(setup)),
          moving_(setup.moving),
          deviation_m_(range_deviation_m(setup.parameters)),
          most_age_s_(setup.parameters.number(range_age_parameter)),
          set_(setup.anchors_m.size(), setup.parameters.number(wild_range_parameter)) {
        for (const Vec3& anchor_m : setup.anchors_m) {
            links_.push_back({anchor_m, LinkScreen(setup.parameters.number(wild_range_parameter))});
        }
    }

    std::optional<Estimate> add(const Sample& sample) override {
        const auto* range = sample.as<Range>();
        if (range == nullptr || range->anchor >= links_.size()) {
            return std::nullopt;
        }
        Link& link = links_[range->anchor];
        link.asked = true;
        link.answered = std::isfinite(range->range_m);
        if (link.answered) {
            const bool sound = moving_ || link.screen.add(range->range_m).sound;
            link.latest = {
                .time_s = sample.time_s, .anchor = range->anchor, .range_m = range->range_m, .used = sound};
            link.sound_m = sound ? range->range_m : link.sound_m;
        }
        return std::nullopt;
    }

    std::optional<Estimate> end_round(double time_s) override {
        set_.clear();
        bool news = false;
        for (std::size_t i = 0; i < links_.size(); ++i) {
            Link& link = links_[i];
            const bool recent = !moving_ || time_s - link.latest.time_s <= most_age_s_;
            link.latest.used = link.latest.used && recent;
            const bool fresh = link.answered && link.latest.used;
            // Some devices range in bursts or in no fixed order, so an anchor not asked keeps its last range.
            if (fresh || (!link.asked && recent && std::isfinite(link.sound_m))) {
                set_.add(i, {link.anchor_m, link.sound_m, deviation_m_}, !link.screen.confirmed());
            }
            news = news || fresh;
        }
        const std::optional<Fix> fix = news && set_.enough(rules_) ? set_.solve(rules_) : std::nullopt;
        for (Link& link : links_) {
            if (link.answered) {
                link.latest.used = link.latest.used && fix && set_.left_out() != link.latest.anchor;
                if (fix) {
                    link.latest.innovation_m = link.latest.range_m - distance(link.anchor_m, fix->position_m);
                    link.latest.variance_m2 = deviation_m_ * deviation_m_;
                }
                record(link.latest);
            }
            link.asked = link.answered = false;
        }
        if (!fix) {
            return std::nullopt;
        }
        return Estimate{.time_s = time_s,
                        .position_m = fix->position_m,
                        .covariance = set_.misfit(*fix, rules_) * fix->covariance(),
                        .ambiguous = fix->ambiguous};
    }

private:
    struct Link {
        Vec3 anchor_m;
        LinkScreen screen;
        Innovation latest;
        double sound_m = no_value;
        bool asked = false;  ///< in this round
        bool answered = false;
    };

    FixRules rules_;
    bool moving_;
    double deviation_m_;
    double most_age_s_;
    RangeSet set_;
    std::vector<Link> links_;
};

}  // namespace

std::unique_ptr<Estimator> make_least_squares(const EstimatorSetup& setup) {
    return std::make_unique<LeastSquares>(setup);
}

}  // namespace rangerig
