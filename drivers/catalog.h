#pragma once

#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "drivers/driver.h"
#include "drivers/emulator.h"
#include "drivers/transport/port.h"
#include "fixtures/base/config.h"
#include "fixtures/bench/sensors.h"

namespace rangerig {

struct DeviceSetup {
    Config block;                        ///< the device's block in the plan; may be empty
    std::vector<std::string> addresses;  ///< of its anchors, in the plan's order; empty without a plan
    bool passive = false;                ///< decoding a file or only listening: nothing sent is answered
};

/// What a device can give, from which the rig knows what a step should wait for.
struct Outputs {
    bool ranges = false;
    bool pair_ranges = false;
    bool odometry = false;
    bool turn_rate = false;
    bool bearing = false;
    bool position = false;
    bool scans = false;
    bool tags = false;
};

/// One kind of device. The build lists the function `NAME_kind` of each devices/NAME/NAME_kind.cpp.
struct DeviceKind {
    std::string_view name;
    std::string_view summary;
    LineSettings line;
    std::vector<int> other_bauds;   ///< further rates at which such devices are found
    std::vector<std::string> keys;  ///< its own keys in a device block, beside driver, port, baud and anchors
    Outputs outputs;
    double most_delay_s = 0.05;  ///< how far a reading's time can lie before its arrival
    /// Both throw InputError for a bad block or address.
    std::unique_ptr<Driver> (*make_driver)(const DeviceSetup&) = nullptr;
    std::unique_ptr<Emulator> (*make_emulator)(const DeviceSetup&, Sensors&) = nullptr;
};

const std::vector<DeviceKind>& device_kinds();

/// Throws InputError at `where` for an unknown name.
const DeviceKind& device_kind(std::string_view name, const SourceLocation& where = {});

/// Refuses keys of the block that neither the rig nor this kind of device knows.
void check_keys(const DeviceKind& kind, const Config& block);

}  // namespace rangerig
