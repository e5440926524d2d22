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
    bool set_line(const LineSettings& line) override;

private:
    LockedTerminal terminal_;
};

bool TermiosPort::set_line(const LineSettings& line) {
    termios settings{};
    if (tcgetattr(descriptor(), &settings) != 0) {
        throw_port_lost(terminal_.name, last_system_error());
    }
    cfmakeraw(&settings);
    settings.c_iflag &= ~static_cast<tcflag_t>(IXON | IXOFF | IXANY);
    settings.c_cflag &= ~static_cast<tcflag_t>(CRTSCTS | CSTOPB);
    settings.c_cflag |= CLOCAL | CREAD | (line.stop_bits == 2 ? CSTOPB : 0);
    // termios knows the standard rates only, but a pseudo-terminal carries bytes at any.
    if (cfsetspeed(&settings, static_cast<speed_t>(line.baud)) != 0 &&
        !terminal_.path.starts_with("/dev/pts/")) {
        throw PortError(fmt::format("{} cannot run at {} baud. Give a standard rate, such as 115200.",
                                    printable(terminal_.name), line.baud));
    }
    if (tcsetattr(descriptor(), TCSANOW, &settings) != 0 || tcflush(descriptor(), TCIFLUSH) != 0) {
        throw_port_lost(terminal_.name, last_system_error());
    }
    return true;
}

}  // namespace

std::unique_ptr<Port> open_termios_port(LockedTerminal terminal, const LineSettings& line) {
    auto port = std::make_unique<TermiosPort>(std::move(terminal));
    port->set_line(line);
    return port;
}

}  // namespace rangerig
