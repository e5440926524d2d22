#pragma once

#include <future>
#include <memory>
#include <mutex>
#include <optional>
#include <string>
#include <vector>

#include "rig/runner/device_link.h"
#include "rig/runner/event_loop.h"
#include "rig/runner/positioner_run.h"
#include "rig/runner/session_request.h"
#include "rig/runner/simulated_bench.h"
#include "rig/store/session_writer.h"

namespace rangerig {

/// The terminal or the daemon. It is called on the session's thread, and must not block.
class SessionView {
public:
    virtual ~SessionView() = default;

    /// At each change of the next action, and ten times a second between.
    virtual void show(const SessionStatus& status) = 0;
    virtual void tell(const std::string& message) = 0;
    /// The engine has just taken in whatever came. For measuring latency.
    virtual void took_input(const Engine& /*engine*/) {}
};

/// Joins the engine to ports, clock, disk and positioner, or to the simulated bench.
class SessionRunner {
public:
    /// Checks the plan, opens the ports and only then makes the session. Throws InputError or Fault.
    explicit SessionRunner(SessionRequest request);
    ~SessionRunner();

    /// Runs to the end and closes the session and the ports. Returns the last status.
    SessionStatus run(SessionView& view);

    /// From any thread; waits for the answer. False if the action is not possible now, or `token` is stale.
    bool act(Action action, std::optional<std::uint64_t> token,
             std::optional<std::size_t> step = std::nullopt);
    /// From any thread; returns at once. The session can be resumed.
    void stop(const std::string& reason);

    [[nodiscard]] const Plan& plan() const { return engine_->plan(); }
    [[nodiscard]] bool simulated() const { return simulated_; }
    /// What `check` would say of the plan.
    [[nodiscard]] const std::vector<Warning>& warnings() const { return warnings_; }

private:
    [[nodiscard]] double now_s() const;
    void open_devices(StoredSession start);
    void turn();
    void turn_simulated();
    void drive_positioner();
    void flush();
    void show(bool always);
    void attach_truth_files();
    void answer_actions();

    struct PendingAction {
        Action action;
        std::optional<std::uint64_t> token;
        std::optional<std::size_t> step;
        std::promise<bool> accepted;
    };

    SessionRequest request_;
    std::vector<Warning> warnings_;
    bool simulated_ = false;
    bool positioned_ = false;
    double clock_zero_s_ = 0.0;  ///< the monotonic time of 0 on the session's clock
    EventLoop loop_;
    std::optional<SessionLock> lock_;
    std::unique_ptr<Engine> engine_;
    std::unique_ptr<SimulatedBench> bench_;
    std::vector<std::unique_ptr<DeviceLink>> links_;
    std::unique_ptr<SessionWriter> writer_;
    std::optional<PositionerRun> positioner_;
    std::uint64_t positioned_token_ = 0;

    SessionView* view_ = nullptr;
    std::uint64_t shown_token_ = 0;
    double next_show_s_ = 0.0;
    double pace_zero_s_ = no_value;  ///< the monotonic time at which a paced simulation's clock read 0

    std::mutex mutex_;
    std::vector<PendingAction> pending_;
    bool closed_ = false;
};

}  // namespace rangerig
