#pragma once

#include <string>

#include "rig/monitor/target.h"

namespace rangerig::monitor {

/// Listens for `duration_s`, or reads the file, while the tag stands at the plan's `point`, and prints the
/// device block that decodes what came. Sends nothing.
ExitCode suggest_block(const Target& target, const std::string& point, double duration_s);

}  // namespace rangerig::monitor
