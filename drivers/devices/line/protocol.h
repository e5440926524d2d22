// Any ranging device that prints lines of text, described by its block in the plan.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "drivers/catalog.h"
#include "drivers/devices/line/format.h"

namespace rangerig::line {

/// What a device built on this one adds to the plan's description.
struct Physics {
    double slot_s = 0.0;  ///< the columns are measured in turn, this far apart; the line follows the last
    double scale = 1.0;   ///< true range over printed range
};

/// What the host sends, and when.
struct Commands {
    Commands(const Config& block, const Format& format);

    /// The poll for the anchor with this index, with its line end.
    [[nodiscard]] std::string poll_for(const Format& format, std::size_t anchor) const;

    std::vector<std::string> start;
    std::string poll;
    bool polls_each_anchor = false;
    std::string line_end;
    double interval_s;  ///< of a whole round
    double timeout_s;
};

std::vector<std::string> keys();
std::unique_ptr<Driver> make_driver(const DeviceSetup& setup, Physics physics);
std::unique_ptr<Emulator> make_emulator(const DeviceSetup& setup, Sensors& sensors, Physics physics);

}  // namespace rangerig::line
