// `fusion`, and `dead-reckoning`, which borrows fusion's filters to find a start that was not declared.
#include "estimators/motion/filter_bank.h"
#include "estimators/motion/reckoner.h"

namespace rangerig::motion {
namespace {

class Fusion : public MotionEstimator {
public:
    explicit Fusion(const EstimatorSetup& given) : MotionEstimator(given), bank_(setup(), settings()) {}

    /// Scales are measured over true, after any calibration.
    [[nodiscard]] std::vector<LearntValue> learnt() const override {
        const PoseFilter* filter = bank_.leader();
        if (filter == nullptr) {
            return {};
        }
        const State& mean = filter->belief().mean;
        const auto if_moved = [&](double value) { return had_odometry_ ? value : no_value; };
        return {{"range_scale", 1.0 + mean(state::range_gain)},
                {"range_offset", mean(state::range_offset)},
                {"range_noise", filter->noise_m()},
                {"gyro_bias", if_moved(mean(state::gyro_bias))},
                {"turn_scale", if_moved(1.0 / (1.0 + mean(state::turn_gain)))},

                {"recoveries", static_cast<double>(bank_.recoveries())}};
    }

private:
    void on_motion(const Odometry& step) override {
        bank_.move(step);
        had_odometry_ = true;
    }
    void on_gap(double duration_s) override { bank_.pass_time(duration_s); }
    void on_range(const Ranging& ranging) override { record_judgement(ranging, bank_.add_range(ranging)); }
    void on_compass(double heading_rad, double variance_rad2) override {
        bank_.add_compass(heading_rad, variance_rad2);
    }
    std::optional<Estimate> at_odometry(double time_s) override { return bank_.estimate(time_s); }
    std::optional<Estimate> at_lone_range(double time_s) override { return bank_.estimate(time_s); }

    FilterBank bank_;
    bool had_odometry_ = false;
};

class DeadReckoning : public MotionEstimator {
public:
    explicit DeadReckoning(const EstimatorSetup& given)
        : MotionEstimator(given), reckoner_(setup(), settings()), finder_(setup(), settings()) {}

private:
    /// The start is taken once it is this good, or after so many ranges however good it is.
    static constexpr double sure_heading_rad = 0.02;
    static constexpr int least_ranges = 24;
    static constexpr int most_ranges = 300;

    [[nodiscard]] bool started() const { return reckoner_.placed() && reckoner_.aligned(); }

    void on_motion(const Odometry& step) override {
        if (!started()) {
            finder_.move(step);
        }
        reckoner_.move(step);
    }
    void on_gap(double duration_s) override {
        if (!started()) {
            finder_.pass_time(duration_s);
        }
    }
    void on_missed_motion(const Odometry& step) override {
        on_motion({started() ? step.distance_m : 0.0, step.turn_rad, step.duration_s});
    }
    void on_compass(double heading_rad, double variance_rad2) override {
        reckoner_.correct_heading(heading_rad, variance_rad2, compass_patience);
    }

    void on_range(const Ranging& ranging) override {
        if (started()) {
            const double distance_m = distance(reckoner_.position_m(), setup().anchors_m[ranging.anchor]);
            record_judgement(ranging, {.innovation_m = ranging.range_m - distance_m});
            return;
        }
        record_judgement(ranging, finder_.add_range(ranging));
        const PoseFilter* found = finder_.leader();
        if (found == nullptr || !(found->aligned() || reckoner_.aligned()) || ++ranges_ < least_ranges) {
            return;
        }
        const auto& belief = found->belief();
        const double heading_rad2 = belief.covariance(state::heading, state::heading);
        if (!reckoner_.aligned() && (heading_rad2 < square(sure_heading_rad) || ranges_ > most_ranges)) {
            reckoner_.point(belief.mean(state::heading), heading_rad2);
        }
        if (reckoner_.aligned()) {
            reckoner_.place(found->position_m(), belief.covariance.topLeftCorner<2, 2>());
        }
    }

    std::optional<Estimate> at_odometry(double time_s) override {
        return started() ? std::optional(reckoner_.estimate(time_s)) : std::nullopt;
    }

    Reckoner reckoner_;
    FilterBank finder_;
    int ranges_ = 0;
};

}  // namespace

std::unique_ptr<Estimator> make_fusion(const EstimatorSetup& setup) {
    return std::make_unique<Fusion>(setup);
}

std::unique_ptr<Estimator> make_dead_reckoning(const EstimatorSetup& setup) {
    return std::make_unique<DeadReckoning>(setup);
}

}  // namespace rangerig::motion
