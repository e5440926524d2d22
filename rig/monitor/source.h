// Where `monitor` gets its bytes.
#pragma once

#include <chrono>
#include <memory>
#include <optional>
#include <string>

#include "drivers/transport/port.h"
#include "fixtures/base/files.h"

namespace rangerig::monitor {

/// A port or a capture file, read until it ends or until Ctrl-C or SIGTERM, which it catches.
class Source {
public:
    /// Throws PortError.
    static Source port(const std::string& name, const LineSettings& line);
    /// "-" is standard input. Throws InputError.
    static Source file(const std::string& name);

    [[nodiscard]] bool live() const { return port_ != nullptr; }
    /// Seconds since it opened.
    [[nodiscard]] double now_s() const;
    [[nodiscard]] bool ended() const;
    bool set_line(const LineSettings& line) { return live() && port_->set_line(line); }

    /// Queues bytes for the port and sends what it takes.
    void send(std::string_view bytes);
    /// The next bytes. Empty if none has come by `until_s`, and now and then before.
    std::string read(double until_s);
    /// All that comes from a port in `duration_s`, or from a file, up to about `most_bytes`.
    std::string gather(double duration_s, std::size_t most_bytes);

private:
    Source(std::string name, std::unique_ptr<Port> port, Descriptor file);

    std::string name_;
    std::unique_ptr<Port> port_;
    Descriptor file_;
    bool at_end_ = false;
    bool at_start_ = true;
    std::string unsent_;
    std::chrono::steady_clock::time_point opened_ = std::chrono::steady_clock::now();
};

/// The start of `bytes` for a message.
std::string glimpse(std::string_view bytes);

}  // namespace rangerig::monitor
