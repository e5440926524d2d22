// The two ways to a terminal on this machine. Callers outside this folder use `open_port`.
#pragma once

#include <memory>
#include <string>

#include "drivers/transport/port.h"
#include "fixtures/base/files.h"

namespace rangerig {

/// A terminal that is open and locked, with its settings still untouched.
struct LockedTerminal {
    std::string name;  ///< as the user gave it
    std::string path;  ///< with links resolved
    Descriptor descriptor;
};

/// Throws PortError, with the remedy, if it is missing, forbidden, busy or not a terminal.
LockedTerminal lock_terminal(const std::string& name);

/// Through libserialport. Null, with `terminal` left as it was, if the library cannot handle it: it knows
/// no pseudo-terminals, nor ports without modem lines.
std::unique_ptr<Port> open_serial_port(LockedTerminal& terminal, const LineSettings& line);

std::unique_ptr<Port> open_termios_port(LockedTerminal terminal, const LineSettings& line);

}  // namespace rangerig
