#pragma once

#include <cstdint>
#include <optional>

namespace rangerig {

/// Follows a device's 32-bit count of milliseconds. The count falls both when it wraps, every 49.7 days,
/// and when the device restarts. It is a wrap only if the host has seen enough time go by for the counter
/// to have run up to its top and on to the new value.
class MillisecondCounter {
public:
    struct Time {
        double device_s = 0.0;  ///< runs on through a wrap, and starts again after a restart
        bool restarted = false;
    };

    /// `most_disorder_s` is how far a stamp may lie before the last one without a restart.
    explicit MillisecondCounter(double most_disorder_s = 0.0) : most_disorder_s_(most_disorder_s) {}

    Time read(std::uint32_t count_ms, double arrival_s);

private:
    double most_disorder_s_;
    std::optional<std::int64_t> total_ms_;
    double arrival_s_ = 0.0;
};

}  // namespace rangerig
