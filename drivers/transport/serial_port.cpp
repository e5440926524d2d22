#include <cerrno>

#include <fcntl.h>
#include <fmt/core.h>
#include <libserialport.h>
#include <linux/serial.h>
#include <sys/ioctl.h>
#include <termios.h>

#include "drivers/transport/descriptor_io.h"
#include "drivers/transport/local_port.h"
#include "fixtures/base/text.h"

namespace rangerig {
namespace {

using PortHandle = std::unique_ptr<sp_port, void (*)(sp_port*)>;

void close_and_free(sp_port* port) {
    sp_close(port);
    sp_free_port(port);
}

/// The library allows asking for the system's error only straight after SP_ERR_FAIL.
std::string explain(sp_return result) {
    return result == SP_ERR_FAIL   ? std::generic_category().message(sp_last_error_code())
           : result == SP_ERR_SUPP ? "not supported"
           : result == SP_ERR_MEM  ? "out of memory"
                                   : "invalid setting";
}

/// FTDI adapters otherwise hold bytes back for up to 16 ms, which would go into every time stamp. Other
/// ports refuse or ignore the request.
void ask_for_low_latency(int descriptor) {
    serial_struct settings{};
    if (ioctl(descriptor, TIOCGSERIAL, &settings) == 0) {
        settings.flags |= ASYNC_LOW_LATENCY;
        ioctl(descriptor, TIOCSSERIAL, &settings);
    }
}

/// Version 0.1.1 cannot turn RTS/CTS off once another program has turned it on. With CTS not wired, nothing
/// would ever be sent.
void clear_hardware_flow_control(int descriptor) {
    termios settings{};
    if (tcgetattr(descriptor, &settings) == 0) {
        settings.c_cflag &= ~static_cast<tcflag_t>(CRTSCTS);
        tcsetattr(descriptor, TCSANOW, &settings);
    }
}

class SerialPort final : public Port {
public:
    SerialPort(LockedTerminal terminal, PortHandle port)
        : terminal_(std::move(terminal)), port_(std::move(port)) {
        sp_get_port_handle(port_.get(), &descriptor_);
        fcntl(descriptor_, F_SETFD, FD_CLOEXEC);
        ask_for_low_latency(descriptor_);
        // Keeps out programs that know nothing of flock.
        ioctl(descriptor_, TIOCEXCL);
    }
    ~SerialPort() override { ioctl(descriptor_, TIOCNXCL); }

    bool set_line(const LineSettings& line) override {
        const auto require = [&](sp_return result) {
            if (result != SP_OK) {
                const std::string cause = explain(result);
                throw PortError(
                    fmt::format("cannot set {} to {} baud, 8N{}: {}. Check that the adapter has that rate.",
                                printable(terminal_.name), line.baud, line.stop_bits, cause));
            }
        };
        require(sp_set_baudrate(port_.get(), line.baud));
        require(sp_set_bits(port_.get(), 8));
        require(sp_set_parity(port_.get(), SP_PARITY_NONE));
        require(sp_set_stopbits(port_.get(), line.stop_bits));
        // sp_open leaves XON/XOFF on, which swallows the bytes 0x11 and 0x13.
        require(sp_set_flowcontrol(port_.get(), SP_FLOWCONTROL_NONE));
        require(sp_flush(port_.get(), SP_BUF_INPUT));
        return true;
    }

    [[nodiscard]] int descriptor() const override { return descriptor_; }

    std::size_t read(std::span<char> buffer) override {
        const std::size_t count = transferred(sp_nonblocking_read(port_.get(), buffer.data(), buffer.size()));
        if (count == 0) {
            check_not_hung_up(descriptor_, terminal_.name);
        }
        return count;
    }

    std::size_t write(std::string_view bytes) override {
        return bytes.empty() ? 0 : transferred(sp_nonblocking_write(port_.get(), bytes.data(), bytes.size()));
    }

private:
    /// Version 0.1.1 reports a full output buffer as a failure.
    [[nodiscard]] std::size_t transferred(sp_return result) const {
        const int count = result;
        if (count < 0 && !(result == SP_ERR_FAIL && would_block())) {
            throw_port_lost(terminal_.name, explain(result));
        }
        return count < 0 ? 0 : static_cast<std::size_t>(count);
    }

    LockedTerminal terminal_;
    PortHandle port_;
    int descriptor_ = -1;
};

}  // namespace

std::unique_ptr<Port> open_serial_port(LockedTerminal& terminal, const LineSettings& line) {
    sp_port* found = nullptr;
    if (sp_get_port_by_name(terminal.path.c_str(), &found) != SP_OK) {
        return nullptr;
    }
    PortHandle port(found, sp_free_port);
    clear_hardware_flow_control(terminal.descriptor.number());
    const sp_return result = sp_open(port.get(), SP_MODE_READ_WRITE);
    if (result == SP_ERR_FAIL && (sp_last_error_code() == ENOTTY || sp_last_error_code() == EINVAL)) {
        return nullptr;
    }
    if (result != SP_OK) {
        const std::string cause = explain(result);
        throw PortError(fmt::format("cannot open {}: {}. Check that a device is attached there.",
                                    printable(terminal.name), cause));
    }
    port.get_deleter() = close_and_free;
    auto opened = std::make_unique<SerialPort>(std::move(terminal), std::move(port));
    opened->set_line(line);
    return opened;
}

}  // namespace rangerig
