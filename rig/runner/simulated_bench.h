#pragma once

#include <deque>
#include <memory>
#include <vector>

#include "fixtures/bench/bench.h"
#include "rig/runner/emulated_device.h"

namespace rangerig {

/// Stands in for the room: the physics, each device behind its pseudo-terminal, and an operator who moves
/// the tag and makes the marks. It keeps the session's clock, which jumps from one event to the next.
class SimulatedBench {
public:
    /// `attempts` is how many each step has had in earlier sittings. The plan must outlive the bench.
    SimulatedBench(const Plan& plan, std::uint64_t seed, std::vector<std::size_t> attempts, double now_s);

    [[nodiscard]] double now_s() const { return now_s_; }
    [[nodiscard]] std::string port(std::size_t device) const { return devices_[device]->port(); }
    [[nodiscard]] bool runs_positioner() const { return bench_.settings().runs_positioner; }

    /// Sets the room up for each attempt that the journal shows to have begun.
    void follow(const std::vector<JournalEntry>& journal);
    [[nodiscard]] double deadline_s() const;
    void advance_to(double time_s) { now_s_ = std::max(now_s_, time_s); }
    void exchange(std::size_t device, DeviceLink& link) { devices_[device]->exchange(link, now_s_); }
    /// Notes the true pose and makes the mark, if either is due.
    void play_operator(Engine& engine);

private:
    const Plan& plan_;
    Bench bench_;
    std::vector<std::size_t> attempts_;
    std::vector<std::unique_ptr<EmulatedDevice>> devices_;
    double now_s_;
    std::deque<double> marks_s_;
    double next_truth_s_;
};

}  // namespace rangerig
