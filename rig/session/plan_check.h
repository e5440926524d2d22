#pragma once

#include <vector>

#include "drivers/catalog.h"
#include "fixtures/plan/plan.h"

namespace rangerig {

DeviceSetup device_setup(const Plan& plan, const DeviceSpec& device);
LineSettings line_settings(const DeviceSpec& device);

/// Everything that can be known to be wrong without opening a port. Throws InputError for what would stop a
/// session, and returns what would only spoil it.
std::vector<Warning> check_plan(const Plan& plan);

}  // namespace rangerig
