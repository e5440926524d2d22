#include "rig/runner/simulated_bench.h"

#include "rig/runner/deadline.h"

namespace rangerig {

SimulatedBench::SimulatedBench(const Plan& plan, std::uint64_t seed, std::vector<std::size_t> attempts,
                               double now_s)
    : plan_(plan), bench_(plan, seed), attempts_(std::move(attempts)), now_s_(now_s), next_truth_s_(never_s) {
    attempts_.resize(plan.steps.size());
    for (const Step& step : plan.steps) {
        static_cast<void>(Trajectory(plan.site, step, bench_.settings()));  // refuses now what it would later
    }
    for (const DeviceSpec& spec : plan.devices) {
        devices_.push_back(
            std::make_unique<EmulatedDevice>(plan, spec, bench_, bench_.settings().faults, now_s));
    }
}

void SimulatedBench::follow(const std::vector<JournalEntry>& journal) {
    for (const JournalEntry& entry : journal) {
        if (const auto* begun = std::get_if<AttemptBegun>(&entry)) {
            bench_.begin(begun->step, attempts_[begun->step]++, now_s_);
            const std::vector<double> marks_s = bench_.mark_times_s();
            marks_s_.assign(marks_s.begin(), marks_s.end());
            next_truth_s_ = plan_.steps[begun->step].kind == StepKind::move ? now_s_ : never_s;
        } else if (std::holds_alternative<AttemptEnded>(entry)) {
            marks_s_.clear();
            next_truth_s_ = never_s;
        }
    }
}

double SimulatedBench::deadline_s() const {
    double next_s = std::min(next_truth_s_, marks_s_.empty() ? never_s : marks_s_.front());
    for (const auto& device : devices_) {
        next_s = std::min(next_s, device->deadline_s());
    }
    return next_s;
}

void SimulatedBench::play_operator(Engine& engine) {
    const bool mark_due = !marks_s_.empty() && marks_s_.front() <= now_s_;
    if (next_truth_s_ != never_s && (mark_due || next_truth_s_ <= now_s_)) {
        engine.journal().emplace_back(TruePose{{now_s_, bench_.true_pose(now_s_)}});
        next_truth_s_ = now_s_ + Bench::truth_period_s;
    }
    if (mark_due) {
        marks_s_.pop_front();
        engine.act(Action::mark, now_s_);
    }
}

}  // namespace rangerig
