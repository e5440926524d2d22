#include "drivers/transport/descriptor_io.h"

#include <cerrno>

#include <poll.h>
#include <unistd.h>

#include "drivers/transport/port.h"
#include "fixtures/base/files.h"
#include "fixtures/base/text.h"

namespace rangerig {

void throw_port_lost(const std::string& name, const std::string& cause) {
    throw PortError(printable(name) + " was lost (" + cause + "). Check the cable and the device's power.");
}

void check_not_hung_up(int descriptor, const std::string& name) {
    pollfd state{.fd = descriptor};
    if (poll(&state, 1, 0) > 0) {
        throw_port_lost(name, "the device hung up");
    }
}

bool would_block() {
    return errno == EAGAIN || errno == EINTR;
}

std::size_t read_terminal(int descriptor, std::span<char> buffer, const std::string& name) {
    const ssize_t count = read(descriptor, buffer.data(), buffer.size());
    if (count > 0) {
        return static_cast<std::size_t>(count);
    }
    if (count < 0 && !would_block()) {
        throw_port_lost(name, last_system_error());
    }
    check_not_hung_up(descriptor, name);
    return 0;
}

std::size_t write_terminal(int descriptor, std::string_view bytes, const std::string& name) {
    const ssize_t count = write(descriptor, bytes.data(), bytes.size());
    if (count < 0 && !would_block()) {
        throw_port_lost(name, last_system_error());
    }
    return count < 0 ? 0 : static_cast<std::size_t>(count);
}

}  // namespace rangerig
