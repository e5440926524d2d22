// The extended Kalman filters for a standing tag (Nam, 2012). The state is x, y, z and the common scale r;
// what a variant does not estimate has no variance, so one update serves them all.
//
// A link's ranges share a steady error b beside their noise s, so n of them weigh W(n) = 1 / (b^2 + s^2 / n)
// together. The n-th therefore enters with the variance 1 / (W(n) - W(n-1)), and as the value that moves the
// link's weighted mean from W(n-1) m(n-1) to W(n) m(n). That is the Kalman filter with each b marginalised:
// it converges to least squares on the means however unequal the counts, and in whatever order they come.

#include <Eigen/Core>

#include "estimators/ranging/link_screen.h"
#include "estimators/ranging/range_set.h"
#include "estimators/ranging/ranging.h"
#include "estimators/ranging/scaled_range.h"

namespace rangerig {
namespace {

class StandingFilter : public Estimator {
public:
    StandingFilter(const EstimatorSetup& setup, bool common_scale, const RangeCalibration& calibration)
        : rules_(fix_rules(setup)),
          noise_m2_(std::pow(setup.parameters.number(range_noise_parameter), 2)),
          bias_m2_(std::pow(setup.parameters.number(link_bias_parameter), 2)),
          set_(setup.anchors_m.size(), setup.parameters.number(wild_range_parameter)) {
        rules_.common_scale_deviation = common_scale ? setup.parameters.number(common_scale_parameter) : 0.0;
        for (std::size_t i = 0; i < setup.anchors_m.size(); ++i) {
            links_.push_back({{setup.anchors_m[i], calibration.of(i).frequency_offset},
                              calibration.of(i).range_offset_m,
                              LinkScreen(setup.parameters.number(wild_range_parameter))});
        }
        round_.reserve(links_.size());
    }

    // At -O2 Eigen's small products would otherwise stay calls.
    [[gnu::flatten]] std::optional<Estimate> add(const Sample& sample) override {
        const auto* range = sample.as<Range>();
        if (range == nullptr || range->anchor >= links_.size() || !std::isfinite(range->range_m)) {
            return std::nullopt;
        }
        Link& link = links_[range->anchor];
        const double range_m = range->range_m - link.range_offset_m;
        const double mean_before_m = link.screen.mean_m();
        const LinkScreen::Verdict verdict = link.screen.add(range_m);
        Innovation& innovation = round_.emplace_back();
        innovation.time_s = sample.time_s;
        innovation.anchor = range->anchor;
        innovation.range_m = range->range_m;
        innovation.used = verdict.sound;
        last_s_ = sample.time_s;
        // Not std::has_single_bit, which is a library call unless the build may assume POPCNT.
        const auto count = static_cast<std::int64_t>(link.screen.count());
        const bool doubled = verdict.sound && (count & (count - 1)) == 0;
        stale_ = stale_ || verdict.revised || doubled;

        const auto line = started_ ? link.model.at(position_m(), state_[3]) : std::nullopt;
        if (!line) {
            return std::nullopt;
        }
        const Eigen::Vector4d row(line->by_position.x, line->by_position.y, line->by_position.z,
                                  line->by_common_scale_m);
        const Eigen::Vector4d spread = covariance_ * row;
        const double predicted_m2 = row.dot(spread);
        innovation.innovation_m = range_m - line->range_m;
        innovation.variance_m2 = predicted_m2 + noise_m2_ + bias_m2_;
        if (verdict.sound && !stale_) {
            const double before = weight(link.screen.count() - 1.0);
            const double added = weight(link.screen.count()) - before;
            const double pull = added * (link.screen.mean_m() - line->range_m) +
                                before * (link.screen.mean_m() - mean_before_m);
            const double gain = 1.0 / (1.0 + added * predicted_m2);
            state_ += (gain * pull) * spread;
            covariance_.noalias() -= (gain * added * spread) * spread.transpose();
        }
        return std::nullopt;
    }

    std::optional<Estimate> end_round(double time_s) override {
        if (stale_) {
            start(false);
        }
        bool news = false;
        for (Innovation& innovation : round_) {
            innovation.used = innovation.used && set_.left_out() != innovation.anchor;
            news = news || innovation.used;
            record(innovation);
        }
        round_.clear();
        return news ? estimate(time_s) : std::nullopt;
    }

    std::optional<Estimate> finish() override {
        if (started_) {
            return std::nullopt;
        }
        start(true);
        return estimate(last_s_);
    }

    [[nodiscard]] std::vector<LearntValue> learnt() const override {
        if (!started_ || rules_.common_scale_deviation == 0.0) {
            return {};
        }
        return {{"common_scale", state_[3]}};
    }

private:
    struct Link {
        ScaledRange model;
        double range_offset_m = 0.0;
        LinkScreen screen;
    };

    [[nodiscard]] double weight(double count) const { return count / (count * bias_m2_ + noise_m2_); }
    [[nodiscard]] Vec3 position_m() const { return {state_[0], state_[1], state_[2]}; }

    /// Starts from the fix of the means. Doing so again whenever a link's count has doubled keeps the error
    /// of having linearised at an early, rough position from staying in the state.
    void start(bool last_chance) {
        set_.clear();
        for (std::size_t i = 0; i < links_.size(); ++i) {
            const Link& link = links_[i];
            if (link.screen.count() > 0.0) {
                set_.add(i,
                         {link.model.anchor_m, link.screen.mean_m(),
                          1.0 / std::sqrt(weight(link.screen.count())), link.model.frequency_offset},
                         !link.screen.confirmed());
            }
        }
        const bool enough = last_chance || set_.enough(rules_);
        std::optional<Fix> fix = enough ? set_.solve(rules_) : std::nullopt;
        if (enough && !fix && rules_.common_scale_deviation > 0.0) {
            // Outside the anchors, poor ranges can send the scale and the distance off together.
            FixRules restrained = rules_;
            restrained.common_scale_deviation *= 0.02;
            fix = set_.solve(restrained);
        }
        started_ = fix.has_value();
        stale_ = false;
        if (fix) {
            state_ << fix->position_m.x, fix->position_m.y, fix->position_m.z, fix->common_scale;
            covariance_ = Eigen::Matrix4d::Map(fix->state_covariance.data());
            misfit_ = set_.misfit(*fix, rules_);
            ambiguous_ = fix->ambiguous;
        }
    }

    [[nodiscard]] std::optional<Estimate> estimate(double time_s) const {
        if (!started_) {
            return std::nullopt;
        }
        return Estimate{
            .time_s = time_s,
            .position_m = position_m(),
            .covariance = misfit_ * Covariance{covariance_(0, 0), covariance_(0, 1), covariance_(1, 1),
                                               rules_.height.solve ? covariance_(2, 2) : no_value},
            .common_scale = rules_.common_scale_deviation > 0.0 ? state_[3] : no_value,
            .ambiguous = ambiguous_};
    }

    FixRules rules_;
    double noise_m2_;
    double bias_m2_;
    RangeSet set_;
    std::vector<Link> links_;
    std::vector<Innovation> round_;
    Eigen::Vector4d state_ = Eigen::Vector4d::Zero();
    Eigen::Matrix4d covariance_ = Eigen::Matrix4d::Zero();
    double misfit_ = 1.0;
    double last_s_ = 0.0;
    bool started_ = false;
    bool stale_ = false;
    bool ambiguous_ = false;
};

}  // namespace

std::unique_ptr<Estimator> make_ekf(const EstimatorSetup& setup) {
    return std::make_unique<StandingFilter>(setup, false, RangeCalibration{});
}

std::unique_ptr<Estimator> make_ekf_common_bias(const EstimatorSetup& setup) {
    return std::make_unique<StandingFilter>(setup, true, RangeCalibration{});
}

std::unique_ptr<Estimator> make_ekf_frequency_offset(const EstimatorSetup& setup) {
    return std::make_unique<StandingFilter>(setup, true, setup.calibration);
}

}  // namespace rangerig
