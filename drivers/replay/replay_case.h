// A recorded dialogue with a device and what its driver should make of it. docs/devices.md gives the format.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "drivers/catalog.h"

namespace rangerig {

struct Transfer {
    double time_s = 0.0;  ///< since the port opened
    bool sent = false;    ///< by the host
    std::string bytes;
};

struct ReplayCase {
    DeviceSetup setup;  ///< its block names the driver
    std::vector<Transfer> transfers;
    std::vector<std::string> expected;  ///< `monitor` lines with times
};

struct Replay {
    std::vector<std::string> lines;
    /// The driver sent what the host had sent. If not, the recorded replies answer other questions.
    bool sent_the_same = true;
};

/// Plays the received bytes to a new driver at their times, in pieces of at most `piece_bytes`.
Replay replay(const ReplayCase& recorded, std::size_t piece_bytes = std::string::npos);

/// Throws InputError, naming `file`, for what is not a case.
ReplayCase parse_replay_case(std::string_view text, const std::string& file);
std::string replay_case_text(const ReplayCase& recorded);

/// The piece as YAML on one line.
std::string flow_yaml(const Config& piece);

}  // namespace rangerig
