#pragma once

#include <memory>
#include <optional>
#include <string>

#include "drivers/catalog.h"
#include "drivers/transport/pseudo_terminal.h"
#include "fixtures/bench/bench_settings.h"
#include "rig/runner/device_link.h"

namespace rangerig {

/// A device's emulator behind a pseudo-terminal, with the faults that the plan injects.
class EmulatedDevice {
public:
    EmulatedDevice(const Plan& plan, const DeviceSpec& spec, Sensors& sensors, const BenchFaults& faults,
                   double now_s);

    [[nodiscard]] std::string port() const { return terminal_->path(); }
    /// Does what is due, and carries bytes both ways until none is under way. Simulated time stands still
    /// meanwhile, so the kernel's timing cannot change a result.
    void exchange(DeviceLink& link, double now_s);
    [[nodiscard]] double deadline_s() const;

private:
    void power_up(double now_s);
    void inject_faults(DeviceLink& link, double now_s);

    const DeviceKind& kind_;
    DeviceSetup setup_;
    Sensors& sensors_;
    BenchFaults faults_;
    std::optional<PseudoTerminal> terminal_;
    std::unique_ptr<Emulator> emulator_;
    std::string to_host_;
    double next_unplug_s_;
    double next_reboot_s_;
    double next_noise_s_;
    double replug_s_;
};

}  // namespace rangerig
