#pragma once

#include <memory>
#include <string>

#include "drivers/transport/port.h"

namespace rangerig {

/// Connects to tcp://HOST:PORT, where the server sets the speed, or to rfc2217://HOST:PORT, where we do.
/// Waits a few seconds at most. Callers outside this folder use `open_port`.
std::unique_ptr<Port> open_remote_port(const std::string& name, const LineSettings& line);

}  // namespace rangerig
