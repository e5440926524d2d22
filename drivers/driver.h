#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "drivers/reading.h"
#include "fixtures/base/errors.h"

namespace rangerig {

/// Drivers append to this; the caller takes what it finds and clears it.
struct DriverOutput {
    std::vector<Reading> readings;
    std::string to_send;
    std::vector<Warning> notices;  ///< for the operator and the record, such as code "reboot"
    std::size_t good_frames = 0;   ///< understood, whether or not they held a reading
    std::size_t bad_frames = 0;    ///< dropped as noise or corrupt
};

/// A device's protocol as a state machine without I/O, so the same code serves a port, a capture and a
/// fuzzer. Bytes may be split anywhere, and nothing on the wire makes it throw. Times are seconds on the
/// host's monotonic clock.
class Driver {
public:
    virtual ~Driver() = default;

    /// The port has opened. After a replug the rig makes a new driver, so this is called once.
    virtual void start(double /*now_s*/, DriverOutput& /*out*/) {}
    virtual void receive(std::string_view bytes, double now_s, DriverOutput& out) = 0;
    /// Called once `deadline_s` has come. It must move the deadline on or clear it.
    virtual void wake(double /*now_s*/, DriverOutput& /*out*/) {}
    [[nodiscard]] virtual std::optional<double> deadline_s() const { return std::nullopt; }
};

}  // namespace rangerig
