#include "rig/daemon/sessions/live_session.h"

#include <fmt/core.h>

#include "fixtures/bench/bench_settings.h"
#include "rig/daemon/api/json.h"
#include "rig/daemon/log.h"

namespace rangerig::serving {
namespace {

constexpr std::size_t messages_kept = 20;

}  // namespace

const std::string& Snapshot::json() const {
    std::call_once(serialised_, [this] { json_ = session_json(account_); });
    return json_;
}

LiveSession::LiveSession(std::string id, std::string created_utc, SessionRequest request)
    : plan_(std::make_shared<const Plan>(request.plan)),
      account_{.id = std::move(id),
               .name = plan_->name,
               .created_utc = std::move(created_utc),
               .simulated = request.simulate,
               .seed = request.simulate
                           ? std::optional(request.seed.value_or(read_bench_settings(*plan_).seed))
                           : std::nullopt,
               .step_names = std::make_shared<const std::vector<std::string>>(names_of(plan_->steps))},
      runner_(std::move(request)) {
    account_.warnings = runner_.warnings();
}

LiveSession::~LiveSession() {
    if (thread_.joinable()) {
        thread_.join();
    }
}

void LiveSession::start(std::function<void(const SessionStatus&)> after) {
    thread_ = std::thread([this, after = std::move(after)] {
        SessionStatus last;
        try {
            last = runner_.run(*this);
        } catch (const std::exception& error) {
            last = account_.status;
            last.phase = Phase::cut_short;
            last.instruction = "The session was cut short.";
            last.details = {error.what()};
            last.actions.clear();
            show(last);
        }
        after(last);
        const std::lock_guard lock(mutex_);
        settled_ = true;
        changed_.notify_all();
    });
    std::unique_lock lock(mutex_);
    changed_.wait(lock, [this] { return latest_ != nullptr; });
}

void LiveSession::show(const SessionStatus& status) {
    account_.status = status;
    account_.report = status.ended() ? ReportState::writing : ReportState::none;
    auto snapshot = std::make_shared<const Snapshot>(account_);
    {
        const std::lock_guard lock(mutex_);
        latest_.swap(snapshot);
    }
    changed_.notify_all();
}

void LiveSession::tell(const std::string& message) {
    log_info(fmt::format("{}: {}", account_.id, message));
    account_.messages.push_back(message);
    if (account_.messages.size() > messages_kept) {
        account_.messages.erase(account_.messages.begin());
    }
}

bool LiveSession::act(Action action, std::optional<std::uint64_t> token, std::optional<std::size_t> step) {
    const std::uint64_t before = latest()->account().status.token;
    const bool accepted = runner_.act(action, token, step);
    // An action that ends the session shows only once the file is closed.
    std::unique_lock lock(mutex_);
    changed_.wait(lock, [&] {
        const SessionStatus& status = latest_->account().status;
        return !accepted || status.token != before || status.ended();
    });
    return accepted;
}

std::shared_ptr<const Snapshot> LiveSession::latest() const {
    const std::lock_guard lock(mutex_);
    return latest_;
}

std::shared_ptr<const Snapshot> LiveSession::next(const std::shared_ptr<const Snapshot>& seen,
                                                  double timeout_s) const {
    std::unique_lock lock(mutex_);
    changed_.wait_for(lock, std::chrono::duration<double>(timeout_s),
                      [&] { return latest_ != seen || settled_; });
    return latest_;
}

bool LiveSession::settled() const {
    const std::lock_guard lock(mutex_);
    return settled_;
}

void LiveSession::wait_until_settled() const {
    std::unique_lock lock(mutex_);
    changed_.wait(lock, [this] { return settled_; });
}

}  // namespace rangerig::serving
