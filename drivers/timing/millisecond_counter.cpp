#include "drivers/timing/millisecond_counter.h"

namespace rangerig {

MillisecondCounter::Time MillisecondCounter::read(std::uint32_t count_ms, double arrival_s) {
    const auto last_ms = static_cast<std::uint32_t>(total_ms_.value_or(count_ms));
    const auto step_ms = static_cast<std::int32_t>(count_ms - last_ms);
    const double step_s = step_ms / 1000.0;
    // The device's clock may run a little fast, and the last message may have come late.
    const double most_step_s = 1.03 * (arrival_s - arrival_s_) + 2.0;
    const bool restarted = step_s < -most_disorder_s_ || (count_ms < last_ms && step_s > most_step_s);

    total_ms_ = total_ms_ && !restarted ? *total_ms_ + step_ms : std::int64_t{count_ms};
    arrival_s_ = arrival_s;
    return {.device_s = static_cast<double>(*total_ms_) / 1000.0, .restarted = restarted};
}

}  // namespace rangerig
