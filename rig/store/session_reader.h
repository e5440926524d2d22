// Each of these takes a session's folder or its session.db, works while the session is still being written
// or after it was killed, and throws InputError for what is not a readable session.
#pragma once

#include <filesystem>
#include <functional>
#include <string>
#include <vector>

#include "rig/session/journal.h"

namespace rangerig {

struct StoredSession {
    Recording recording;
    std::vector<StepState> states;      ///< by step
    std::vector<std::size_t> attempts;  ///< by step: how many were begun
    double clock_s = 0.0;               ///< how far the session's clock got
    bool closed = false;                ///< it was taken to its end, even if with skipped or short steps
};

bool is_session(const std::filesystem::path& path);

/// `overrides` go on top of the stored plan's, as for --set.
StoredSession read_session(const std::filesystem::path& path, const std::vector<std::string>& overrides = {});

/// The same without samples and truth, which is quick whatever the session's length.
StoredSession read_session_outline(const std::filesystem::path& path);

/// Every read and write on the ports, in order. `device` indexes the stored plan's devices.
void read_wire_bytes(const std::filesystem::path& path,
                     const std::function<void(const WireBytes&)>& on_bytes);

}  // namespace rangerig
