#include "drivers/transport/port.h"

#include "drivers/transport/local_port.h"
#include "drivers/transport/remote_port.h"

namespace rangerig {

std::unique_ptr<Port> open_port(const std::string& name, const LineSettings& line) {
    if (name.find("://") != std::string::npos) {
        return open_remote_port(name, line);
    }
    // The lock comes first, so that a second rig cannot change the speed under the first.
    LockedTerminal terminal = lock_terminal(name);
    if (auto port = open_serial_port(terminal, line)) {
        return port;
    }
    return open_termios_port(std::move(terminal), line);
}

}  // namespace rangerig
