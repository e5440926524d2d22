#pragma once

#include <map>
#include <string>
#include <vector>

#include "fixtures/plan/plan.h"

namespace rangerig {

struct ProbeResult {
    bool all_well = false;
    std::vector<std::string> lines;  ///< one for each device and each anchor
};

/// Opens the plan's devices and listens until each has given a few samples or fallen silent. Nothing is
/// stored. Throws PortError for a port that will not open.
ProbeResult probe_devices(const Plan& plan, const std::map<std::string, std::string>& ports);

}  // namespace rangerig
