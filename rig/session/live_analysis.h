#pragma once

#include <optional>
#include <vector>

#include "estimators/tracker.h"
#include "reports/analysis.h"
#include "rig/session/status.h"
#include "rig/session/time_order.h"

namespace rangerig {

/// Estimates and looks for slips while a step is measured, calibrated on the steps before it. It keeps only
/// the first samples of each step, so its memory does not grow with the length of a session.
class LiveAnalysis {
public:
    /// Throws InputError if the recording's calibration file does not fit its plan.
    explicit LiveAnalysis(Recording so_far);

    [[nodiscard]] const Plan& plan() const { return so_far_.plan; }

    void begin(const Step& step, double now_s);
    void add(const Sample& sample, double now_s);
    void add_truth(const TimedPose& pose) { current_.truth.push_back(pose); }
    void end(double now_s);
    /// The step's samples no longer count.
    void forget(const Step& step);

    [[nodiscard]] const std::vector<LiveEstimate>& estimates() const { return estimates_; }
    [[nodiscard]] const std::vector<Warning>& slips() const { return slips_; }

private:
    void prepare(const Step& step);
    void feed(Sample& sample);
    void show(std::size_t estimator, const Estimate& estimate);
    void look_for_slips();

    Recording so_far_;
    Inputs inputs_;
    double most_delay_s_ = 0.0;
    std::optional<Analysis> analysis_;
    Segment current_;
    TimeOrder order_;
    RoundCounter rounds_;
    std::size_t next_slip_check_ = 0;
    std::vector<Tracker> trackers_;
    std::vector<LiveEstimate> estimates_;
    std::vector<Warning> slips_;
};

}  // namespace rangerig
