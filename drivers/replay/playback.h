#pragma once

#include <algorithm>

#include "drivers/driver.h"

namespace rangerig {

/// The quiet that follows a capture, in which a driver gives up what it was holding back.
inline constexpr double quiet_after_capture_s = 5.0;

/// Wakes the driver at each of its deadlines from `from_s` up to `until_s`, as a port without input would.
inline void pass_time(Driver& driver, double from_s, double until_s, DriverOutput& out) {
    for (auto due_s = driver.deadline_s(); due_s && *due_s <= until_s; due_s = driver.deadline_s()) {
        from_s = std::max(from_s, *due_s);
        driver.wake(from_s, out);
    }
}

}  // namespace rangerig
