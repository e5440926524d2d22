// For a DeviceKind whose driver and emulator stand in the same file as it.
#pragma once

#include <memory>

#include "drivers/catalog.h"

namespace rangerig {

template <class Concrete>
std::unique_ptr<Driver> new_driver(const DeviceSetup& setup) {
    return std::make_unique<Concrete>(setup);
}

template <class Concrete>
std::unique_ptr<Emulator> new_emulator(const DeviceSetup& setup, Sensors& sensors) {
    return std::make_unique<Concrete>(setup, sensors);
}

}  // namespace rangerig
