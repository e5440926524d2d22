#pragma once

#include <memory>

#include "drivers/catalog.h"

namespace rangerig::esp_at {

/// A scan is stamped at its middle, but no longer than this before it is given out.
inline constexpr double most_delay_s = 3.0;

std::unique_ptr<Driver> make_driver(const DeviceSetup& setup);
std::unique_ptr<Emulator> make_emulator(const DeviceSetup& setup, Sensors& sensors);

}  // namespace rangerig::esp_at
