#include "drivers/devices/esp_at/esp_at.h"

namespace rangerig {

DeviceKind esp_at_kind() {
    return {.name = "esp-at",
            .summary = "Wi-Fi scans from an ESP8266 or ESP32 with the AT firmware",
            .line = {.baud = 115200},
            .other_bauds = {9600},
            .outputs = {.scans = true},
            .most_delay_s = esp_at::most_delay_s,
            .make_driver = esp_at::make_driver,
            .make_emulator = esp_at::make_emulator};
}

}  // namespace rangerig
