#pragma once

#include <array>
#include <optional>
#include <vector>

#include "estimators/motion/pose_filter.h"

namespace rangerig::motion {

/// Filters that differ in how far they trust the odometry, and at first in the range noise that they assume,
/// weighted by how well each foretells the ranges. One that falls far behind is replaced by a copy of the
/// leader. Challengers are started again and again from the latest ranges alone, and one takes over when it
/// does far better than the leader: that is how a lost track is found.
class FilterBank {
public:
    /// Both must outlive the bank.
    FilterBank(const EstimatorSetup& setup, const Settings& settings);

    void move(const Odometry& step);
    void pass_time(double duration_s);
    Judgement add_range(const Ranging& ranging);
    void add_compass(double heading_rad, double variance_rad2);

    /// Empty until the tag is found.
    [[nodiscard]] std::optional<Estimate> estimate(double time_s) const;
    /// Null until the tag is found.
    [[nodiscard]] const PoseFilter* leader() const;
    /// How often the track was lost and found again.
    [[nodiscard]] int recoveries() const { return recoveries_; }

private:
    struct Member {
        PoseFilter filter;
        OdometryGrade grade;
        double score = 0.0;  ///< log-likelihood, less the leader's
        int ranges = 0;
    };
    struct LinkUse {
        std::optional<std::uint32_t> anchor;
        std::size_t last_range = 0;
    };

    template <class Action>
    void for_each(Action&& action);
    void start(const RoughFix& fix, double heading_rad);
    Link link_for(std::uint32_t anchor);
    void rank_members();
    void judge_challenger(std::size_t place);
    void start_challenger(std::size_t place);
    [[nodiscard]] bool in_doubt() const;

    const EstimatorSetup& setup_;
    const Settings& settings_;
    FixFinder finder_;
    double height_m_;
    std::vector<Member> members_;
    std::size_t leader_ = 0;
    std::array<std::optional<Member>, 3> challengers_;
    std::array<LinkUse, state::link_count> links_{};
    std::size_t ranges_ = 0;
    std::array<std::size_t, 3> attempts_{};
    int recoveries_ = 0;
    bool ambiguous_ = false;
    double compass_rad_ = no_value;
};

}  // namespace rangerig::motion
