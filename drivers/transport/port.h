#pragma once

#include <cstddef>
#include <memory>
#include <span>
#include <string>
#include <string_view>

#include "fixtures/base/errors.h"

namespace rangerig {

/// Eight data bits, no parity and no flow control, at this speed.
struct LineSettings {
    int baud = 115200;
    int stop_bits = 1;
};

/// A port would not open, or was lost. The message says why and what to do.
class PortError : public Fault {
public:
    using Fault::Fault;
};

/// An open, exclusively held byte stream that never blocks. Both calls throw PortError once it is lost.
class Port {
public:
    virtual ~Port() = default;

    /// To wait on for readiness.
    [[nodiscard]] virtual int descriptor() const = 0;
    /// The bytes that have arrived; 0 if there are none just now.
    virtual std::size_t read(std::span<char> buffer) = 0;
    /// How many bytes it took, which may be fewer than given.
    virtual std::size_t write(std::string_view bytes) = 0;
    /// Changes speed and discards input, without the reset that reopening gives many boards. False if the
    /// speed is not this port's to set. Throws PortError for a speed that it cannot have.
    virtual bool set_line(const LineSettings& /*line*/) { return false; }
};

/// Opens a serial port, a pseudo-terminal, a link to either, tcp://HOST:PORT or rfc2217://HOST:PORT, and
/// discards input from before. A remote port can block here for a few seconds. Throws PortError.
std::unique_ptr<Port> open_port(const std::string& name, const LineSettings& line);

}  // namespace rangerig
