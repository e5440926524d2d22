#include "drivers/devices/nanoloc/protocol.h"

namespace rangerig {

DeviceKind nanoloc_kind() {
    return {.name = "nanoloc",
            .summary = "nanoLOC development kit with the demo console",
            .line = {.baud = 38400},
            .other_bauds = {115200},
            .keys = {"timeout"},
            .outputs = {.ranges = true},
            .make_driver = nanoloc::make_driver,
            .make_emulator = nanoloc::make_emulator};
}

}  // namespace rangerig
