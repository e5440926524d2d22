#include "rig/daemon/sessions/sessions.h"

#include <algorithm>

#include <fmt/core.h>
#include <sys/resource.h>
#include <unistd.h>

#include "fixtures/base/text.h"
#include "reports/analyze.h"
#include "reports/writers/writers.h"
#include "rig/daemon/http/message.h"
#include "rig/daemon/log.h"

namespace rangerig::serving {
namespace {

namespace fs = std::filesystem;

constexpr std::size_t most_running = 32;
constexpr double watchable_speed = 10.0;
constexpr int report_niceness = 5;

}  // namespace

/// The sole use of a session that has ended. Waits for its report, and for whoever has the claim now.
class Sessions::Claim {
public:
    Claim(Sessions& owner, std::string id) : owner_(owner), id_(std::move(id)) {
        std::unique_lock lock(owner_.mutex_);
        owner_.released_.wait(lock,
                              [this] { return !owner_.claimed_.contains(id_) && owner_.newborn_ != id_; });
        const auto found = owner_.live_.find(id_);
        const std::shared_ptr<LiveSession> live = found == owner_.live_.end() ? nullptr : found->second;
        if (live && !live->latest()->account().status.ended()) {
            throw Refusal(409, "running", "the session is still running.");
        }
        owner_.claimed_.insert(id_);
        lock.unlock();
        if (live) {
            live->wait_until_settled();
        }
    }
    ~Claim() {
        const std::lock_guard lock(owner_.mutex_);
        owner_.claimed_.erase(id_);
        owner_.released_.notify_all();
    }
    Claim(const Claim&) = delete;
    Claim& operator=(const Claim&) = delete;

private:
    Sessions& owner_;
    std::string id_;
};

std::string Sessions::start(SessionRequest request, const Wishes& wishes, const std::string& id) {
    const std::lock_guard one_at_a_time(launching_);
    std::string chosen = data_.new_session_id(id, fs::path(request.plan.files.name).stem());
    const auto announce = [this](const std::string& newborn) {
        const std::lock_guard lock(mutex_);
        newborn_ = newborn;
        released_.notify_all();
    };
    announce(chosen);
    try {
        launch(chosen, std::move(request),
               {.created_utc = utc_text(fs::file_time_type::clock::now()),
                .speed = wishes.no_prompts.value_or(false) ? 0.0 : watchable_speed},
               wishes);
    } catch (...) {
        announce("");
        throw;
    }
    announce("");
    return chosen;
}

void Sessions::resume(const std::string& id, const Wishes& wishes) {
    const fs::path folder = data_.session(id);
    const Claim claim(*this, id);
    StoredSession stored = read_session_outline(folder);
    if (stored.closed && stored.recording.finished) {
        throw Refusal(409, "finished", "every step of this session is complete. Start a new one.");
    }
    allowance_.check(stored.recording.plan);
    const Manner manner = read_manner(folder).value_or(
        Manner{.created_utc = account(id).created_utc, .speed = watchable_speed});
    const std::lock_guard one_at_a_time(launching_);
    launch(id,
           {.plan = std::move(stored.recording.plan),
            .resume = true,
            .simulate = stored.recording.source == Source::simulated,
            .seed = stored.recording.seed},
           manner, wishes);
}

void Sessions::check_room(const SessionRequest& request) const {
    const std::vector<std::shared_ptr<const Snapshot>> others = running();
    if (stopping_ || others.size() >= most_running) {
        throw Refusal(503, "busy",
                      stopping_
                          ? "the daemon is stopping."
                          : fmt::format("{} sessions are running, which is the limit. Finish or stop one.",
                                        most_running));
    }
    if (request.simulate) {
        return;
    }
    allowance_.check_ports(request.plan, request.ports);
    // A terminal's own lock catches its other names; a remote port has only this.
    const std::vector<std::string> ports = ports_of(request.plan, request.ports);
    for (const auto& other : others) {
        for (const DeviceHealth& device : other->account().status.devices) {
            if (std::find(ports.begin(), ports.end(), device.port) != ports.end()) {
                throw Refusal(409, "port-unavailable",
                              fmt::format("{} is in use by the session {}. Finish or stop that one first.",
                                          device.port, other->account().id));
            }
        }
    }
}

void Sessions::launch(const std::string& id, SessionRequest request, Manner manner, const Wishes& wishes) {
    const fs::path folder = data_.root() / id;
    const bool resumed = request.resume;
    request.folder = folder;
    request.plan_folder = data_.plans();
    manner.ports =
        request.simulate ? std::map<std::string, std::string>{} : wishes.ports.value_or(manner.ports);
    request.ports = manner.ports;
    request.speed = manner.speed = wishes.speed.value_or(manner.speed);
    request.no_prompts = manner.no_prompts = wishes.no_prompts.value_or(manner.no_prompts);
    check_room(request);

    auto session = std::make_shared<LiveSession>(id, manner.created_utc, std::move(request));
    remove_report(folder);
    write_manner(folder, manner);
    {
        const std::lock_guard lock(mutex_);
        faults_.erase(id);
        report_failures_.erase(id);
    }
    log_info(fmt::format("{}: {}.", id, resumed ? "resumed" : "started"));
    ++totals_.started;
    session->start([this, id](const SessionStatus& last) { conclude(id, last); });
    const std::lock_guard lock(mutex_);
    live_[id].swap(session);
}

void Sessions::conclude(const std::string& id, const SessionStatus& last) {
    const bool finished = last.phase == Phase::finished;
    ++(finished ? totals_.finished : totals_.cut_short);
    log_info(fmt::format("{}: {} {}", id, last.instruction, join(last.details, " ")));
    if (!finished) {
        const std::lock_guard lock(mutex_);
        faults_[id] = last.details;
    }
    // This thread has done with measuring, and now gives way to those that have not.
    ::setpriority(PRIO_PROCESS, static_cast<id_t>(::gettid()),
                  ::getpriority(PRIO_PROCESS, 0) + report_niceness);
    try {
        write_report_of(id);
    } catch (const std::exception& error) {
        log_warning(fmt::format("{}: no report: {}", id, error.what()));
    }
}

void Sessions::write_report_of(const std::string& id) {
    const std::lock_guard one_at_a_time(analysing_);
    if (stopping_) {
        throw Refusal(503, "busy", "the daemon is stopping. It will be written when it is asked for.");
    }
    try {
        const fs::path folder = data_.session(id);
        const SessionLock no_other_rig(folder);
        const Recording recording = read_session(folder).recording;
        write_report(recording, analyze(recording), folder);
    } catch (const std::exception& error) {
        const std::lock_guard lock(mutex_);
        report_failures_[id] = error.what();
        throw;
    }
}

void Sessions::with_folder(const std::string& id, bool reported,
                           const std::function<void(const fs::path&)>& use) {
    const fs::path folder = data_.session(id);
    const Claim claim(*this, id);
    if (reported && !has_report(folder)) {
        write_report_of(id);
    }
    use(folder);
}

void Sessions::stop_all() {
    stopping_ = true;
    const std::lock_guard no_more(launching_);
    std::unique_lock lock(mutex_);
    const auto sessions = live_;
    lock.unlock();
    for (const auto& [id, session] : sessions) {
        session->stop("The daemon was stopped.");
    }
    for (const auto& [id, session] : sessions) {
        session->wait_until_settled();
    }
}

void Sessions::tidy() {
    std::vector<std::shared_ptr<LiveSession>> settled;  // freed after the lock
    const std::lock_guard lock(mutex_);
    std::erase_if(live_, [&](const auto& entry) {
        return entry.second->settled() && settled.emplace_back(entry.second) != nullptr;
    });
}

std::shared_ptr<LiveSession> Sessions::live(const std::string& id) const {
    const std::lock_guard lock(mutex_);
    const auto found = live_.find(id);
    return found == live_.end() || found->second->settled() ? nullptr : found->second;
}

std::vector<std::shared_ptr<const Snapshot>> Sessions::running() const {
    std::vector<std::shared_ptr<const Snapshot>> snapshots;
    const std::lock_guard lock(mutex_);
    for (const auto& [id, session] : live_) {
        if (auto snapshot = session->latest(); !snapshot->account().status.ended()) {
            snapshots.push_back(std::move(snapshot));
        }
    }
    return snapshots;
}

Account Sessions::account(const std::string& id) {
    if (const auto session = live(id)) {
        return session->latest()->account();
    }
    Account account = archive_.account(data_.session(id));
    const std::lock_guard lock(mutex_);
    if (account.report != ReportState::ready && report_failures_.contains(id)) {
        account.report = ReportState::failed;
        if (faults_.contains(id)) {
            account.status.details = faults_.at(id);
        }
        account.status.details.push_back("The report could not be written: " + report_failures_.at(id));
    }
    return account;
}

std::vector<Account> Sessions::accounts() {
    std::vector<std::string> ids = data_.session_ids();
    {
        const std::lock_guard lock(mutex_);
        std::erase(ids, newborn_);
    }
    std::vector<Account> all;
    for (const std::string& id : ids) {
        try {
            all.push_back(account(id));
        } catch (const InputError&) {
            continue;  // deleted this moment
        }
    }
    std::sort(all.begin(), all.end(), [](const Account& a, const Account& b) {
        return std::tie(a.created_utc, a.id) > std::tie(b.created_utc, b.id);
    });
    return all;
}

std::shared_ptr<const Plan> Sessions::plan(const std::string& id) const {
    const auto session = live(id);
    return session ? session->plan()
                   : std::make_shared<const Plan>(read_session_outline(data_.session(id)).recording.plan);
}

}  // namespace rangerig::serving
