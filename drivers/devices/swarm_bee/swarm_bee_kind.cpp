#include "drivers/devices/swarm_bee/protocol.h"

namespace rangerig {

DeviceKind swarm_bee_kind() {
    return {.name = "swarm-bee",
            .summary = "Nanotron swarm bee LE, in its ASCII protocol",
            .line = {.baud = 115200},
            .keys = {"mode", "tag", "timeout"},
            .outputs = {.ranges = true, .pair_ranges = true},
            .most_delay_s = swarm_bee::most_delay_s,
            .make_driver = swarm_bee::make_driver,
            .make_emulator = swarm_bee::make_emulator};
}

}  // namespace rangerig
