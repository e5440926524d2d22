#include "drivers/devices/dwm1001/dwm1001.h"

namespace rangerig {

DeviceKind dwm1001_kind() {
    return {.name = "dwm1001",
            .summary = "Decawave/Qorvo DWM1001 UWB tag or listener with the PANS firmware",
            .line = {.baud = 115200},
            .keys = {"stream", "tag"},
            .outputs = {.ranges = true, .position = true},
            .make_driver = dwm1001::make_driver,
            .make_emulator = dwm1001::make_emulator};
}

}  // namespace rangerig
