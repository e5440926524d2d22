#pragma once

#include <optional>
#include <string_view>

#include "drivers/catalog.h"
#include "rig/monitor/target.h"

namespace rangerig::monitor {

/// What one driver made of some bytes.
struct DriverFit {
    const DeviceKind* kind = nullptr;
    std::size_t samples = 0;
    std::size_t good_frames = 0;
    std::size_t bad_frames = 0;
};

/// The driver that understands most of `bytes`, if any understands enough to rule out chance.
std::optional<DriverFit> best_fit(std::string_view bytes);

/// Listens for `dwell_s` at each rate, or at the target's only, and sends nothing. Prints what fits.
ExitCode detect(const Target& target, bool one_rate, double dwell_s);

}  // namespace rangerig::monitor
