#include "drivers/devices/marvelmind/marvelmind.h"

namespace rangerig {

DeviceKind marvelmind_kind() {
    return {.name = "marvelmind",
            .summary = "Marvelmind ultrasonic beacons, read from the mobile beacon or the modem",
            .line = {.baud = 500000},
            .other_bauds = {115200, 57600, 38400, 19200, 9600, 4800},
            .keys = {"tag", "emulate"},
            .outputs = {.ranges = true, .position = true},
            .most_delay_s = 0.5,
            .make_driver = marvelmind::make_driver,
            .make_emulator = marvelmind::make_emulator};
}

}  // namespace rangerig
