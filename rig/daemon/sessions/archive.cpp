#include "rig/daemon/sessions/archive.h"

#include <algorithm>
#include <array>
#include <chrono>
#include <ctime>

#include <fmt/core.h>
#include <sys/stat.h>

#include "fixtures/base/input_limits.h"
#include "rig/daemon/api/json.h"
#include "rig/daemon/data_folder.h"
#include "rig/store/schema.h"
#include "rig/store/session_reader.h"
#include "rig/store/utc_text.h"

namespace rangerig::serving {
namespace {

namespace fs = std::filesystem;

constexpr const char* manner_file = "served.yaml";
constexpr std::array report_files{"report.html", "report.json", "junit.xml"};

std::string stamp_of(const fs::path& folder) {
    std::string stamp;
    for (const char* name : {"session.db", "session.db-wal", "report.json", "report.html"}) {
        struct stat file {};
        ::lstat((folder / name).c_str(), &file);
        stamp +=
            fmt::format("{} {} {}.{};", file.st_ino, file.st_size, file.st_mtim.tv_sec, file.st_mtim.tv_nsec);
    }
    return stamp;
}

std::string why_it_ended(const Recording& recording) {
    const std::vector<Incident>& incidents = recording.incidents;
    const bool said =
        !incidents.empty() && (incidents.back().kind == "abort" || incidents.back().kind == "fault");
    return said ? incidents.back().detail
                : "The rig was stopped without warning, or is running it elsewhere.";
}

void read_outline(const fs::path& folder, Account& account) {
    const StoredSession stored = read_session_outline(folder);
    const Recording& recording = stored.recording;
    account.name = recording.plan.name;
    account.created_utc = recording.started_utc.empty() ? account.created_utc : recording.started_utc;
    account.simulated = recording.source == Source::simulated;
    account.seed = recording.seed;
    account.step_names = std::make_shared<const std::vector<std::string>>(names_of(recording.plan.steps));
    for (const Incident& incident : recording.incidents) {
        account.messages.push_back(incident.detail);
    }
    account.status = {
        .phase = stored.closed ? Phase::finished : Phase::cut_short,
        .time_s = stored.clock_s,
        .steps = stored.states,
        .instruction = stored.closed ? "The session is finished." : "The session was cut short."};
    if (!stored.closed) {
        account.status.details = {why_it_ended(recording)};
    }
}

Account read_account(const fs::path& folder) {
    std::error_code ignored;
    Account account{.id = folder.filename(),
                    .created_utc = utc_text(fs::last_write_time(folder / session_file::name, ignored)),
                    .step_names = std::make_shared<const std::vector<std::string>>()};
    try {
        read_outline(folder, account);
    } catch (const InputError& error) {
        account.status = {.phase = Phase::cut_short,
                          .instruction = "The session cannot be read.",
                          .details = {error.cause()}};
    }
    if (const auto manner = read_manner(folder)) {
        account.created_utc = manner->created_utc;
    }
    if (has_report(folder)) {
        account.verdict = verdict_in(read_file(folder / "report.json", input_limits::table_bytes));
        account.report = ReportState::ready;
    }
    return account;
}

}  // namespace

std::string utc_text(fs::file_time_type time) {
    const std::time_t seconds = std::chrono::system_clock::to_time_t(std::chrono::file_clock::to_sys(time));
    return rangerig::utc_text(static_cast<double>(seconds));
}

std::optional<Manner> read_manner(const fs::path& folder) {
    if (!is_plain_file(folder / manner_file)) {
        return std::nullopt;
    }
    try {
        const Config root =
            parse_yaml(read_file(folder / manner_file, input_limits::yaml_bytes), manner_file);
        Manner manner{.created_utc = root.at("created").text(),
                      .speed = root.number_or("speed", 0.0, 0.0, 1e6),
                      .no_prompts = root.flag_or("yes", false)};
        for (const Config& entry : root.at("ports").entries()) {
            manner.ports[entry.key] = entry.text();
        }
        return manner;
    } catch (const InputError&) {
        return std::nullopt;  // the session can do without it
    }
}

void write_manner(const fs::path& folder, const Manner& manner) {
    std::string text = fmt::format("format: 1\ncreated: {}\nspeed: {}\n\"yes\": {}\nports:\n",
                                   yaml_quoted(manner.created_utc), manner.speed, manner.no_prompts);
    for (const auto& [device, port] : manner.ports) {
        text += fmt::format("  {}: {}\n", yaml_quoted(device), yaml_quoted(port));
    }
    write_file(folder / manner_file, text);
}

bool has_report(const fs::path& folder) {
    return std::all_of(report_files.begin(), report_files.end(),
                       [&](const char* name) { return is_plain_file(folder / name); });
}

void remove_report(const fs::path& folder) {
    for (const char* name : report_files) {
        std::error_code ignored;
        fs::remove(folder / name, ignored);
    }
}

Account Archive::account(const fs::path& folder) {
    const std::string stamp = stamp_of(folder);
    {
        const std::lock_guard lock(mutex_);
        if (const auto found = known_.find(folder); found != known_.end() && found->second.first == stamp) {
            return found->second.second;
        }
    }
    Account account = read_account(folder);
    const std::lock_guard lock(mutex_);
    known_[folder] = {stamp, account};
    return account;
}

}  // namespace rangerig::serving
