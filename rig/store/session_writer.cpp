#include "rig/store/session_writer.h"

#include <chrono>
#include <condition_variable>
#include <mutex>
#include <optional>
#include <thread>

#include <SQLiteCpp/Transaction.h>
#include <fcntl.h>
#include <fmt/core.h>
#include <sqlite3.h>
#include <sys/file.h>
#include <unistd.h>

#include "fixtures/base/version.h"
#include "rig/store/journal_tables.h"
#include "rig/store/schema.h"

namespace rangerig {
namespace {

constexpr auto commit_period = std::chrono::milliseconds(100);
constexpr auto most_yielding =
    std::chrono::milliseconds(30);  // a busy machine must not delay a commit by more
constexpr std::size_t entries_between_yields = 16;
constexpr int busy_timeout_ms = 5000;
constexpr std::size_t backlog_to_wait_at = 20'000;
constexpr std::size_t backlog_to_fail_at = 5'000'000;

std::string cannot_write(const std::filesystem::path& file, const std::exception& error) {
    return fmt::format("Cannot write {}: {}. Is the disk full? What was written before is safe.",
                       file.string(), error.what());
}

void write_head(SQLite::Database& database, const Recording& head) {
    SQLite::Transaction transaction(database);
    database.exec(fmt::format("PRAGMA application_id = {}; PRAGMA user_version = {};",
                              session_file::application_id, session_file::format));
    database.exec(session_file::tables);
    JournalTables tables(database, head.plan, no_value);
    tables.write_fact("source", head.source == Source::simulated ? "simulated" : "hardware");
    tables.write_fact("program_version", std::string(program_version()));
    if (head.seed) {
        tables.write_fact("seed", std::to_string(*head.seed));
    }
    const PlanFiles& files = head.plan.files;
    tables.write_file("plan", std::filesystem::path(files.name).filename(), files.text);
    for (const auto& [name, bytes] : files.attachments) {
        tables.write_file("attachment", name, bytes);
    }
    for (const std::string& assignment : files.overrides) {
        tables.write_file("override", "", assignment);
    }
    if (!head.calibration_name.empty()) {
        tables.write_file("calibration", head.calibration_name, head.calibration_text);
    }
    transaction.commit();
}

}  // namespace

SessionLock::SessionLock(const std::filesystem::path& folder) {
    make_folder(folder);
    // The folder is locked, not the file: closing any descriptor of the file would drop SQLite's own locks.
    folder_ = Descriptor(::open(folder.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC));
    if (!folder_ || (::flock(folder_.number(), LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK)) {
        throw InputError(
            {folder},
            folder_ ? "this session is in use by another rangerig. Stop that one, or choose another folder."
                    : "cannot open this folder: " + last_system_error() + ".");
    }
}

void refuse_to_overwrite(const std::filesystem::path& folder) {
    const std::filesystem::path file = folder / session_file::name;
    if (std::filesystem::exists(file)) {
        throw InputError(
            {file},
            "a session is never overwritten. Choose another folder, or carry this one on with --resume.");
    }
}

void create_session(const std::filesystem::path& folder, const Recording& head) {
    refuse_to_overwrite(folder);
    const std::filesystem::path file = folder / session_file::name;
    const std::filesystem::path draft = file.string() + ".new";
    try {
        // The log of a session that was deleted by hand must not be replayed into this one.
        for (const char* suffix : {".new", ".new-journal", "-wal", "-shm", "-journal"}) {
            std::filesystem::remove(file.string() + suffix);
        }
        {
            SQLite::Database database(draft.string(), SQLite::OPEN_READWRITE | SQLite::OPEN_CREATE);
            write_head(database, head);
            database.exec("PRAGMA journal_mode = WAL");
        }
        std::filesystem::rename(draft, file);
    } catch (const std::exception& error) {
        std::error_code ignored;
        std::filesystem::remove(draft, ignored);
        throw Fault(
            fmt::format("cannot make {}: {}. Is the disk full or read-only?", file.string(), error.what()));
    }
}

class SessionWriter::Worker {
public:
    Worker(const std::filesystem::path& file, const Plan& plan, double unix_at_zero_s)
        : file_(file),
          database_(file.string(), SQLite::OPEN_READWRITE, busy_timeout_ms),
          tables_(database_, plan, unix_at_zero_s) {
        // A commit then survives the process at once, and a power cut from the next checkpoint on.
        database_.exec("PRAGMA journal_mode = WAL; PRAGMA synchronous = NORMAL;");
        tables_.write_fact("finished", "false");
        thread_ = std::thread([this] { work(); });
    }

    ~Worker() { stop(); }

    void append(std::vector<JournalEntry>& entries, bool may_wait) {
        std::unique_lock lock(mutex_);
        if (may_wait && backlog_.size() >= backlog_to_wait_at) {
            changed_.notify_all();
            changed_.wait(lock, [&] { return backlog_.size() < backlog_to_wait_at || failure_; });
        }
        if (!failure_ && backlog_.size() >= backlog_to_fail_at) {
            failure_ = fmt::format("The disk that holds {} cannot keep up with the devices.", file_.string());
        }
        if (failure_) {
            entries.clear();
            throw Fault(*failure_);
        }
        std::move(entries.begin(), entries.end(), std::back_inserter(backlog_));
        entries.clear();
    }

    void attach_truth(const std::string& step, std::string bytes) {
        truth_files_.emplace_back(step, std::move(bytes));
    }

    void close(bool finished) {
        stop();
        if (failure_) {
            throw Fault(*failure_);
        }
        try {
            SQLite::Transaction transaction(database_);
            for (const auto& [step, bytes] : truth_files_) {
                tables_.write_file("truth", step, bytes);
            }
            tables_.write_fact("finished", finished ? "true" : "false");
            transaction.commit();
        } catch (const SQLite::Exception& error) {
            throw Fault(cannot_write(file_, error));
        }
        // One plain file copies safely and opens on read-only media. If a reader prevents it, the log stays.
        database_.setBusyTimeout(0);
        database_.tryExec("PRAGMA journal_mode = DELETE");
    }

private:
    void stop() {
        {
            const std::lock_guard lock(mutex_);
            stopping_ = true;
        }
        changed_.notify_all();
        if (thread_.joinable()) {
            thread_.join();
        }
    }

    void work() {
        std::vector<JournalEntry> batch;
        for (bool last = false; !last; batch.clear()) {
            {
                std::unique_lock lock(mutex_);
                changed_.wait_for(lock, commit_period,
                                  [&] { return stopping_ || backlog_.size() >= backlog_to_wait_at; });
                batch.swap(backlog_);
                last = stopping_;
            }
            changed_.notify_all();
            try {
                commit(batch);
            } catch (const std::exception& error) {
                const std::lock_guard lock(mutex_);
                failure_ = cannot_write(file_, error);
                changed_.notify_all();
                return;
            }
        }
    }

    void commit(const std::vector<JournalEntry>& batch) {
        if (batch.empty()) {
            return;
        }
        bool step_ended = false;
        SQLite::Transaction transaction(database_);
        const auto polite_until = std::chrono::steady_clock::now() + most_yielding;
        std::size_t written = 0;
        for (const JournalEntry& entry : batch) {
            // The session's thread may be waiting for this very core, and would otherwise wait for the whole
            // commit.
            if (++written % entries_between_yields == 0 && std::chrono::steady_clock::now() < polite_until) {
                std::this_thread::yield();
            }
            tables_.write(entry);
            step_ended = step_ended || std::holds_alternative<AttemptEnded>(entry);
        }
        tables_.write_clock();
        transaction.commit();
        if (step_ended) {
            sqlite3_wal_checkpoint_v2(database_.getHandle(), nullptr, SQLITE_CHECKPOINT_PASSIVE, nullptr,
                                      nullptr);
        }
    }

    std::filesystem::path file_;
    SQLite::Database database_;
    JournalTables tables_;
    std::vector<std::pair<std::string, std::string>> truth_files_;
    std::mutex mutex_;
    std::condition_variable changed_;
    std::vector<JournalEntry> backlog_;
    std::optional<std::string> failure_;
    bool stopping_ = false;
    std::thread thread_;
};

SessionWriter::SessionWriter(const std::filesystem::path& folder, const Plan& plan, double unix_at_zero_s) {
    try {
        worker_ = std::make_unique<Worker>(folder / session_file::name, plan, unix_at_zero_s);
    } catch (const SQLite::Exception& error) {
        throw Fault(cannot_write(folder / session_file::name, error));
    }
}

SessionWriter::~SessionWriter() = default;

void SessionWriter::append(std::vector<JournalEntry>& entries, bool may_wait) {
    worker_->append(entries, may_wait);
}

void SessionWriter::attach_truth(const std::string& step, std::string bytes) {
    worker_->attach_truth(step, std::move(bytes));
}

void SessionWriter::close(bool finished) {
    worker_->close(finished);
}

}  // namespace rangerig
