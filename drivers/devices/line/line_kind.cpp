#include "drivers/devices/line/protocol.h"

namespace rangerig {

DeviceKind line_kind() {
    return {.name = "line",
            .summary = "Any ranging device that prints lines of text, as described in the plan",
            .line = {.baud = 115200},
            .keys = line::keys(),
            .outputs = {.ranges = true},
            .make_driver = [](const DeviceSetup& setup) { return line::make_driver(setup, {}); },
            .make_emulator = [](const DeviceSetup& setup,
                                Sensors& sensors) { return line::make_emulator(setup, sensors, {}); }};
}

}  // namespace rangerig
