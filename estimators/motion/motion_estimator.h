#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "estimators/estimator.h"
#include "estimators/motion/settings.h"

namespace rangerig::motion {

/// A valid range, with the calibration taken off.
struct Ranging {
    double time_s = 0.0;
    std::uint32_t anchor = 0;
    double range_m = 0.0;
    double raw_m = 0.0;
};

/// What a gate made of a range.
struct Judgement {
    double innovation_m = no_value;
    double variance_m2 = no_value;
    bool used = false;
};

/// The part that the estimators for moving tags share. Odometry tells of an interval only once it is over,
/// so other samples wait for it; the interval is then cut at their times, and each meets the pose at which it
/// was measured. The calibrations are applied on the way.
class MotionEstimator : public Estimator {
public:
    explicit MotionEstimator(const EstimatorSetup& setup);

    std::optional<Estimate> add(const Sample& sample) final;
    std::optional<Estimate> end_round(double time_s) final;
    std::optional<Estimate> finish() final;

protected:
    virtual void on_motion(const Odometry& step) = 0;
    /// Time passed that no odometry tells of.
    virtual void on_gap(double duration_s) = 0;
    /// Late odometry for a gap. Ranges have followed the travel meanwhile, so as a rule only the turn is
    /// news.
    virtual void on_missed_motion(const Odometry& step) { on_motion({0.0, step.turn_rad, step.duration_s}); }
    virtual void on_range(const Ranging& ranging) = 0;
    virtual void on_compass(double heading_rad, double variance_rad2) = 0;
    virtual std::optional<Estimate> at_round_end(double /*time_s*/) { return std::nullopt; }
    /// Called after each whole odometry sample.
    virtual std::optional<Estimate> at_odometry(double /*time_s*/) { return std::nullopt; }
    /// Called after each range while there is no odometry.
    virtual std::optional<Estimate> at_lone_range(double /*time_s*/) { return std::nullopt; }

    void record_judgement(const Ranging& ranging, const Judgement& judgement);
    [[nodiscard]] const EstimatorSetup& setup() const { return setup_; }
    [[nodiscard]] const Settings& settings() const { return settings_; }

private:
    struct Event {
        enum class Kind { range, compass, round_end };

        Kind kind = Kind::range;
        double time_s = 0.0;
        std::uint32_t anchor = 0;
        double value = 0.0;
    };

    std::optional<Estimate> take(const Event& event);
    std::optional<Estimate> take(double time_s, const Odometry& odometry);
    std::optional<Estimate> deliver(const Event& event);
    std::optional<Estimate> release(bool odometry_stopped);

    EstimatorSetup setup_;
    Settings settings_;
    std::vector<Event> waiting_;
    double now_s_ = no_value;  ///< the time up to which the subclass has been told
    double patience_s_;
    double last_compass_s_ = no_value;
    bool without_odometry_ = false;
};

std::unique_ptr<Estimator> make_dead_reckoning(const EstimatorSetup& setup);
std::unique_ptr<Estimator> make_etoa(const EstimatorSetup& setup);
std::unique_ptr<Estimator> make_etoa_ukf(const EstimatorSetup& setup);
std::unique_ptr<Estimator> make_fusion(const EstimatorSetup& setup);

inline double square(double value) {
    return value * value;
}

}  // namespace rangerig::motion
