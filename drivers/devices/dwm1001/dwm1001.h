#pragma once

#include <memory>

#include "drivers/catalog.h"

namespace rangerig::dwm1001 {

std::unique_ptr<Driver> make_driver(const DeviceSetup& setup);
std::unique_ptr<Emulator> make_emulator(const DeviceSetup& setup, Sensors& sensors);

}  // namespace rangerig::dwm1001
