#pragma once

#include <cmath>
#include <cstddef>
#include <limits>
#include <string>

#include "rig/monitor/target.h"

namespace rangerig::monitor {

struct WatchOptions {
    bool raw = false;
    std::size_t count = std::numeric_limits<std::size_t>::max();  ///< of samples; of reads with no driver
    double duration_s = HUGE_VAL;
};

/// Prints what the device gives, one JSON object a line, and at the end a summary on standard error.
void watch(const Target& target, const WatchOptions& options);

}  // namespace rangerig::monitor
