#pragma once

#include <map>
#include <string>

#include "fixtures/base/errors.h"
#include "fixtures/plan/plan.h"
#include "rig/cli/command.h"

namespace rangerig {

/// Each --port DEVICE=PORT, by device. A plan with one device needs no name.
inline std::map<std::string, std::string> given_ports(const Arguments& arguments, const Plan& plan) {
    std::map<std::string, std::string> ports;
    for (const std::string& given : arguments.all("--port")) {
        const std::size_t equals = given.find('=');
        if (equals == std::string::npos && plan.devices.size() != 1) {
            throw InputError("write --port DEVICE=PORT, such as --port css=/dev/ttyUSB0.");
        }
        ports[equals == std::string::npos ? plan.devices[0].name : given.substr(0, equals)] =
            given.substr(equals + 1);
    }
    return ports;
}

}  // namespace rangerig
