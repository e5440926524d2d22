#pragma once

#include <filesystem>
#include <memory>
#include <string>
#include <vector>

#include "fixtures/base/files.h"
#include "rig/session/journal.h"

namespace rangerig {

/// Keeps every other rig out of a session's folder, which it makes. Throws InputError if one is there.
class SessionLock {
public:
    explicit SessionLock(const std::filesystem::path& folder);

private:
    Descriptor folder_;
};

/// Throws InputError if the folder holds a session.
void refuse_to_overwrite(const std::filesystem::path& folder);

/// Makes session.db for a recording that holds only its plan and particulars. The file appears whole or not
/// at all. Throws InputError if there is one already, and Fault if it cannot be written.
void create_session(const std::filesystem::path& folder, const Recording& head);

/// Appends to session.db on a thread of its own, and commits ten times a second.
class SessionWriter {
public:
    /// `unix_at_zero_s` is the wall-clock time of 0 on the session's clock; no_value on the simulated bench.
    /// The plan must outlive the writer.
    SessionWriter(const std::filesystem::path& folder, const Plan& plan, double unix_at_zero_s);
    ~SessionWriter();

    /// Takes the entries and returns at once, unless `may_wait` lets a simulation wait for the disk.
    /// Throws Fault once a write has failed; everything committed before stays.
    void append(std::vector<JournalEntry>& entries, bool may_wait);
    /// Keeps the reference system's track for a step.
    void attach_truth(const std::string& step, std::string bytes);
    /// Writes what is left and leaves a single file. Throws Fault.
    void close(bool finished);

private:
    class Worker;
    std::unique_ptr<Worker> worker_;
};

}  // namespace rangerig
