#pragma once

#include <optional>
#include <vector>

#include "drivers/devices/marvelmind/protocol.h"
#include "drivers/reading.h"

namespace rangerig::marvelmind {

/// The values in a message that is neither a position nor distances, less those that it marks invalid.
/// An unknown code has none. Gives nothing if the payload is too short for its code.
std::optional<std::vector<Telemetry>> telemetry_of(const Message& message);

}  // namespace rangerig::marvelmind
