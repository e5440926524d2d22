#pragma once

#include <memory>

#include "drivers/catalog.h"

namespace rangerig::marvelmind {

std::unique_ptr<Driver> make_driver(const DeviceSetup& setup);
std::unique_ptr<Emulator> make_emulator(const DeviceSetup& setup, Sensors& sensors);

}  // namespace rangerig::marvelmind
