#pragma once

#include <atomic>
#include <set>

#include "rig/daemon/allowance.h"
#include "rig/daemon/data_folder.h"
#include "rig/daemon/sessions/archive.h"
#include "rig/daemon/sessions/live_session.h"

namespace rangerig::serving {

/// What a client may choose when a session starts or resumes.
struct Wishes {
    std::optional<std::map<std::string, std::string>> ports;
    std::optional<double> speed;
    std::optional<bool> no_prompts;
};

/// Every session of the data folder: those that run, and those on disk. For any thread. Throws Refusal,
/// InputError and Fault.
class Sessions {
public:
    Sessions(const DataFolder& data, const Allowance& allowance) : data_(data), allowance_(allowance) {}
    ~Sessions() { stop_all(); }

    /// `request` brings the plan, the seed and the calibration. Returns the id: `id`, unless that is empty.
    std::string start(SessionRequest request, const Wishes& wishes, const std::string& id);
    void resume(const std::string& id, const Wishes& wishes);
    /// Leaves every session resumable, and lets no other start.
    void stop_all();
    /// Frees the sessions that have settled.
    void tidy();

    /// Null unless the session is running or its report is being written.
    [[nodiscard]] std::shared_ptr<LiveSession> live(const std::string& id) const;
    [[nodiscard]] Account account(const std::string& id);
    /// Newest first.
    [[nodiscard]] std::vector<Account> accounts();
    [[nodiscard]] std::vector<std::shared_ptr<const Snapshot>> running() const;
    [[nodiscard]] std::shared_ptr<const Plan> plan(const std::string& id) const;

    /// Calls `use` with the folder of a session that has ended, which meanwhile stays as it is. With
    /// `reported`, a report that is missing is written first.
    void with_folder(const std::string& id, bool reported,
                     const std::function<void(const std::filesystem::path&)>& use);

    struct Totals {
        std::atomic<std::uint64_t> started = 0;
        std::atomic<std::uint64_t> finished = 0;
        std::atomic<std::uint64_t> cut_short = 0;
    };
    [[nodiscard]] const Totals& totals() const { return totals_; }

private:
    class Claim;

    void launch(const std::string& id, SessionRequest request, Manner manner, const Wishes& wishes);
    void check_room(const SessionRequest& request) const;
    void conclude(const std::string& id, const SessionStatus& last);
    void write_report_of(const std::string& id);

    const DataFolder& data_;
    const Allowance& allowance_;
    Archive archive_;
    Totals totals_;
    std::mutex launching_;  ///< one session starts at a time, so two cannot take one id or one port
    std::mutex analysing_;  ///< one report at a time, which bounds their memory and leaves cores to measure
    std::atomic<bool> stopping_ = false;

    mutable std::mutex mutex_;  ///< for what follows; never held while waiting for a disk or a session
    std::condition_variable released_;
    std::set<std::string> claimed_;
    std::string newborn_;  ///< on disk already, and not yet in `live_`
    std::map<std::string, std::shared_ptr<LiveSession>> live_;
    std::map<std::string, std::vector<std::string>> faults_;  ///< by id: what a full disk could not record
    std::map<std::string, std::string> report_failures_;
};

}  // namespace rangerig::serving
