#include <fmt/core.h>
#include <termios.h>

#include "drivers/transport/descriptor_io.h"
#include "drivers/transport/local_port.h"
#include "fixtures/base/text.h"

namespace rangerig {
namespace {

class TermiosPort final : public Port {
public:
    explicit TermiosPort(LockedTerminal terminal) : terminal_(std::move(terminal)) {}

    [[nodiscard]] int descriptor() const override { return terminal_.descriptor.number(); }
    std::size_t read(std::span<char> buffer) override {
        return read_terminal(descriptor(), buffer, terminal_.name);
    }
    std::size_t write(std::string_view bytes) override {
        return write_terminal(descriptor(), bytes, terminal_.name);
    }

private:
    LockedTerminal terminal_;
};

}  // namespace

std::unique_ptr<Port> open_termios_port(LockedTerminal terminal, const LineSettings& line) {
    const int descriptor = terminal.descriptor.number();
    termios settings{};
    if (tcgetattr(descriptor, &settings) != 0) {
        throw_port_lost(terminal.name, last_system_error());
    }
    cfmakeraw(&settings);
    settings.c_iflag &= ~static_cast<tcflag_t>(IXON | IXOFF | IXANY);
    settings.c_cflag &= ~static_cast<tcflag_t>(CRTSCTS | CSTOPB);
    settings.c_cflag |= CLOCAL | CREAD | (line.stop_bits == 2 ? CSTOPB : 0);
    // termios knows the standard rates only, but a pseudo-terminal carries bytes at any.
    if (cfsetspeed(&settings, static_cast<speed_t>(line.baud)) != 0 &&
        !terminal.path.starts_with("/dev/pts/")) {
        throw PortError(fmt::format("{} cannot run at {} baud. Give a standard rate, such as 115200.",
                                    printable(terminal.name), line.baud));
    }
    if (tcsetattr(descriptor, TCSANOW, &settings) != 0 || tcflush(descriptor, TCIFLUSH) != 0) {
        throw_port_lost(terminal.name, last_system_error());
    }
    return std::make_unique<TermiosPort>(std::move(terminal));
}

}  // namespace rangerig
