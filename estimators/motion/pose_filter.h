#pragma once

#include <array>

#include "estimators/motion/first_fix.h"
#include "estimators/motion/fusion_model.h"

namespace rangerig::motion {

/// One assumption about the odometry: factors on the set noise of its distance and of its turn.
struct OdometryGrade {
    double wheels = 1.0;
    double turns = 1.0;
};

/// The link-error state that serves a range. There are few, so with many anchors they change hands.
struct Link {
    int index = 0;
    bool taken_over = false;
};

/// One extended Kalman filter of the bank behind `fusion`. It gates each range, and learns the range noise
/// from those that pass.
class PoseFilter {
public:
    /// A `heading_rad` of no_value is found once the tag has moved.
    PoseFilter(const Settings& settings, const RoughFix& fix, double height_deviation_m, double heading_rad,
               double noise_m);

    /// The same filter at another place, its heading unknown. What it learnt of the sensors stays.
    void relocate(const RoughFix& fix, double noise_m);
    void move(const Odometry& step, OdometryGrade grade);
    void pass_time(double duration_s, OdometryGrade grade);
    /// Returns the logarithm of the range's likelihood.
    double add_range(double range_m, Vec3 anchor_m, Link link);
    void add_compass(double heading_rad, double variance_rad2);

    [[nodiscard]] const Gaussian<state::count>& belief() const { return belief_; }
    [[nodiscard]] Vec3 position_m() const;
    [[nodiscard]] bool aligned() const { return mode_ == Mode::aligned; }
    [[nodiscard]] const Judgement& judgement() const { return judgement_; }
    [[nodiscard]] double noise_m() const { return std::sqrt(noise_m2_); }
    /// Among the last dozen or so ranges, the shares that were used and that were rejected as too short.
    [[nodiscard]] double used_share() const { return used_share_; }
    [[nodiscard]] double short_share() const { return short_share_; }

private:
    enum class Mode { aligned, unaligned, coasting };

    void forget_heading();
    void stay_bounded();
    void align_if_sure();
    void resume_odometry();
    void age_link(Link link);
    void learn_noise(double innovation_m, double predicted_m2, double weight);

    const Settings* settings_;
    Gaussian<state::count> belief_;
    Mode mode_ = Mode::aligned;
    bool aligned_before_gap_ = false;
    Vec3 gap_start_m_;
    double noise_m2_;
    double noise_weight_;
    std::array<double, state::link_count> blocked_chance_{};
    Judgement judgement_;
    double used_share_ = 1.0;
    double short_share_ = 0.0;
    int compass_misses_;
};

}  // namespace rangerig::motion
