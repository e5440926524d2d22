#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "rig/session/status.h"

namespace rangerig::serving {

enum class ReportState {
    none,  ///< the session is running, or ended with no time for one; asking for it then writes it
    writing,
    ready,
    failed,
};

/// All that clients are told of a session, running or not.
struct Account {
    std::string id;
    std::string name;
    std::string created_utc;
    bool simulated = false;
    std::optional<std::uint64_t> seed;
    std::shared_ptr<const std::vector<std::string>> step_names;
    std::vector<Warning> warnings;  ///< of its plan
    SessionStatus status;
    std::vector<std::string> messages;  ///< the latest, oldest first
    ReportState report = ReportState::none;
    std::string verdict;  ///< once the report is ready
};

}  // namespace rangerig::serving
