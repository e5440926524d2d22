#include "drivers/transport/pseudo_terminal.h"

#include <array>
#include <cstdlib>

#include <fcntl.h>
#include <termios.h>

#include "drivers/transport/descriptor_io.h"
#include "drivers/transport/port.h"

namespace rangerig {
namespace {

void require(bool done) {
    if (!done) {
        throw PortError("cannot make a pseudo-terminal: " + last_system_error() +
                        ". Check that /dev/pts is mounted and that `ulimit -n` leaves room.");
    }
}

}  // namespace

PseudoTerminal::PseudoTerminal() : master_(posix_openpt(O_RDWR | O_NOCTTY | O_NONBLOCK | O_CLOEXEC)) {
    std::array<char, 64> name{};
    require(master_ && grantpt(descriptor()) == 0 && unlockpt(descriptor()) == 0 &&
            ptsname_r(descriptor(), name.data(), name.size()) == 0);
    path_ = name.data();
    slave_ = Descriptor(open(name.data(), O_RDWR | O_NOCTTY | O_CLOEXEC));
    termios settings{};
    require(slave_ && tcgetattr(slave_.number(), &settings) == 0);
    cfmakeraw(&settings);
    require(tcsetattr(slave_.number(), TCSANOW, &settings) == 0);
}

std::size_t PseudoTerminal::read(std::span<char> buffer) {
    return read_terminal(descriptor(), buffer, path_);
}

std::size_t PseudoTerminal::write(std::string_view bytes) {
    return write_terminal(descriptor(), bytes, path_);
}

}  // namespace rangerig
