#pragma once

#include <condition_variable>
#include <functional>
#include <memory>
#include <mutex>
#include <thread>

#include "rig/daemon/sessions/account.h"
#include "rig/runner/session_runner.h"

namespace rangerig::serving {

/// One moment of a running session, which all its viewers share.
class Snapshot {
public:
    explicit Snapshot(Account account) : account_(std::move(account)) {}

    [[nodiscard]] const Account& account() const { return account_; }
    /// Made by the first viewer to ask, never by the session's own thread.
    [[nodiscard]] const std::string& json() const;

private:
    Account account_;
    mutable std::once_flag serialised_;
    mutable std::string json_;
};

/// A session on a thread of its own. That thread only ever swaps a pointer for its viewers, so none can hold
/// it up.
class LiveSession : private SessionView {
public:
    /// Opens the ports and the session. Throws InputError or Fault.
    LiveSession(std::string id, std::string created_utc, SessionRequest request);
    ~LiveSession() override;

    /// Returns once there is a snapshot. `after` is called on the session's thread when the ports are closed.
    void start(std::function<void(const SessionStatus&)> after);
    /// As SessionRunner::act. When it returns true, `latest` shows the outcome.
    bool act(Action action, std::optional<std::uint64_t> token, std::optional<std::size_t> step);
    void stop(const std::string& reason) { runner_.stop(reason); }

    [[nodiscard]] std::shared_ptr<const Snapshot> latest() const;
    /// The latest once it is not `seen`, or when the session has settled or the time is up.
    [[nodiscard]] std::shared_ptr<const Snapshot> next(const std::shared_ptr<const Snapshot>& seen,
                                                       double timeout_s) const;
    /// It has ended and `after` has returned: the disk now holds all there is to know.
    [[nodiscard]] bool settled() const;
    void wait_until_settled() const;

    [[nodiscard]] const std::shared_ptr<const Plan>& plan() const { return plan_; }

private:
    void show(const SessionStatus& status) override;
    void tell(const std::string& message) override;

    std::shared_ptr<const Plan> plan_;
    Account account_;  ///< the session's thread's own
    SessionRunner runner_;

    mutable std::mutex mutex_;
    mutable std::condition_variable changed_;
    std::shared_ptr<const Snapshot> latest_;
    bool settled_ = false;
    std::thread thread_;
};

}  // namespace rangerig::serving
