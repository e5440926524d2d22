#pragma once

#include <optional>
#include <string>

#include "drivers/emulator.h"

namespace rangerig {

/// An emulated device that measures at a steady rate, unasked.
class PeriodicEmulator : public Emulator {
public:
    /// Each message reaches the host `latency_s` after its measurement, which is less than the period.
    explicit PeriodicEmulator(double period_s, double latency_s = 0.0)
        : period_s_(period_s), latency_s_(latency_s) {}

    void power_up(double now_s, std::string& out) final;
    void wake(double now_s, std::string& out) final;
    [[nodiscard]] std::optional<double> deadline_s() const final { return deadline_s_; }

protected:
    /// Sets the device's own state as it is at power-up.
    virtual void reset(double /*now_s*/) {}
    virtual std::string measure(double now_s) = 0;

    [[nodiscard]] double uptime_s(double now_s) const { return now_s - powered_s_; }

private:
    double period_s_;
    double latency_s_;
    double powered_s_ = 0.0;
    std::optional<double> deadline_s_;
    std::optional<std::string> on_its_way_;
};

}  // namespace rangerig
