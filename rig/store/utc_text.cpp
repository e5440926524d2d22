#include "rig/store/utc_text.h"

#include <fmt/chrono.h>

namespace rangerig {

std::string utc_text(double unix_s) {
    return fmt::format("{:%Y-%m-%dT%H:%M:%SZ}", fmt::gmtime(static_cast<std::time_t>(unix_s)));
}

}  // namespace rangerig
