// What a session's folder says of it, once it is not running.
#pragma once

#include <filesystem>
#include <map>
#include <mutex>
#include <string>

#include "rig/daemon/sessions/account.h"

namespace rangerig::serving {

/// How the daemon was asked to run a session, kept beside it so that Resume needs no questions.
struct Manner {
    std::string created_utc;
    std::map<std::string, std::string> ports;
    double speed = 0.0;
    bool no_prompts = false;
};

/// Empty for a session that `run` made.
std::optional<Manner> read_manner(const std::filesystem::path& folder);
void write_manner(const std::filesystem::path& folder, const Manner& manner);
std::string utc_text(std::filesystem::file_time_type time);

bool has_report(const std::filesystem::path& folder);
/// For a session that is about to grow.
void remove_report(const std::filesystem::path& folder);

/// Reads accounts from disk, and again only when the files have changed. For any thread.
class Archive {
public:
    /// A session that cannot be read has no steps, and its details say why.
    Account account(const std::filesystem::path& folder);

private:
    std::mutex mutex_;
    std::map<std::filesystem::path, std::pair<std::string, Account>> known_;  ///< with the files' stamp
};

}  // namespace rangerig::serving
