#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace rangerig {

/// The device's side of a wire protocol, without I/O. Bytes for the host are appended to `out`.
class Emulator {
public:
    virtual ~Emulator() = default;

    virtual void power_up(double now_s, std::string& out) = 0;
    virtual void receive(std::string_view /*bytes*/, double /*now_s*/, std::string& /*out*/) {}
    /// Called once `deadline_s` has come. It must move the deadline on or clear it.
    virtual void wake(double now_s, std::string& out) = 0;
    [[nodiscard]] virtual std::optional<double> deadline_s() const = 0;
};

}  // namespace rangerig
