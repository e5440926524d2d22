#pragma once

#include <optional>
#include <string>

#include "drivers/catalog.h"
#include "drivers/replay/json_lines.h"
#include "fixtures/plan/plan.h"
#include "rig/cli/command.h"
#include "rig/monitor/source.h"

namespace rangerig::monitor {

/// The device to watch: what the options say, over what the plan says.
struct Target {
    /// Throws InputError.
    explicit Target(const Arguments& arguments);

    /// Throws InputError if neither a port nor a file is known, and PortError.
    [[nodiscard]] Source open() const;

    std::optional<Plan> plan;
    std::string device;                ///< its name in the plan, if it is there
    std::vector<std::size_t> anchors;  ///< in the plan's site
    const DeviceKind* kind = nullptr;  ///< null if no driver was named
    DeviceSetup setup;
    AddressNames names;
    std::string port;
    std::optional<std::string> file;
    LineSettings line;
};

/// The plan's device with this name. Throws InputError.
const DeviceSpec& device_named(const Plan& plan, const std::string& name);

}  // namespace rangerig::monitor
