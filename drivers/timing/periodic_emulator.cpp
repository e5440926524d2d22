#include "drivers/timing/periodic_emulator.h"

#include <cmath>

namespace rangerig {

void PeriodicEmulator::power_up(double now_s, std::string& /*out*/) {
    powered_s_ = now_s;
    deadline_s_ = now_s + period_s_;
    on_its_way_.reset();
    reset(now_s);
}

void PeriodicEmulator::wake(double now_s, std::string& out) {
    if (!on_its_way_) {
        on_its_way_ = measure(now_s);
        if (latency_s_ > 0.0) {
            deadline_s_ = now_s + latency_s_;
            return;
        }
    }
    out += *on_its_way_;
    on_its_way_.reset();
    // Counted from power-up, so that neither rounding nor a late wake shifts the later messages.
    deadline_s_ = powered_s_ + (std::floor(uptime_s(now_s) / period_s_ + 1e-3) + 1.0) * period_s_;
}

}  // namespace rangerig
