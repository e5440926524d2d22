#include "rig/runner/emulated_device.h"

#include <poll.h>

#include "rig/runner/deadline.h"
#include "rig/session/plan_check.h"

namespace rangerig {
namespace {

/// Less than a terminal's input buffer, so that a write is never waiting for the reader.
constexpr std::size_t chunk_bytes = 2048;
constexpr std::string_view line_noise = "\xF0\x9D\xFE~\x80\xE7\r\n";

std::string read_exactly(PseudoTerminal& terminal, std::size_t count) {
    std::string bytes(count, '\0');
    for (std::size_t got = 0; (got += terminal.read(std::span(bytes).subspan(got))) < count;) {
        pollfd readable{terminal.descriptor(), POLLIN, 0};
        ::poll(&readable, 1, 100);
    }
    return bytes;
}

}  // namespace

EmulatedDevice::EmulatedDevice(const Plan& plan, const DeviceSpec& spec, Sensors& sensors,
                               const BenchFaults& faults, double now_s)
    : kind_(device_kind(spec.driver)),
      setup_(device_setup(plan, spec)),
      sensors_(sensors),
      faults_(faults),
      terminal_(std::in_place),
      next_unplug_s_(now_s + faults.unplug_every_s),
      next_reboot_s_(now_s + faults.reboot_every_s),
      next_noise_s_(now_s + faults.noise_every_s),
      replug_s_(never_s) {
    power_up(now_s);
}

void EmulatedDevice::power_up(double now_s) {
    emulator_ = kind_.make_emulator(setup_, sensors_);
    emulator_->power_up(now_s, to_host_);
}

void EmulatedDevice::inject_faults(DeviceLink& link, double now_s) {
    if (now_s >= next_unplug_s_) {
        next_unplug_s_ = now_s + faults_.unplug_for_s + faults_.unplug_every_s;
        replug_s_ = now_s + faults_.unplug_for_s;
        terminal_.reset();
        link.read();
        link.rename_port("");  // the kernel may give the old name to someone else
    }
    if (now_s >= replug_s_) {
        replug_s_ = never_s;
        link.rename_port(terminal_.emplace().path());
        power_up(now_s);
    }
    if (now_s >= next_reboot_s_) {
        next_reboot_s_ = now_s + faults_.reboot_every_s;
        power_up(now_s);
    }
    if (now_s >= next_noise_s_) {
        next_noise_s_ = now_s + faults_.noise_every_s;
        to_host_ += line_noise;
    }
}

void EmulatedDevice::exchange(DeviceLink& link, double now_s) {
    inject_faults(link, now_s);
    if (is_due(emulator_->deadline_s(), now_s)) {
        emulator_->wake(now_s, to_host_);
    }
    for (std::size_t sent = link.take_sent_count(); link.connected() && (sent > 0 || !to_host_.empty());
         sent = link.take_sent_count()) {
        if (sent > 0) {
            emulator_->receive(read_exactly(*terminal_, sent), now_s, to_host_);
        }
        if (!to_host_.empty()) {
            const std::size_t written = terminal_->write(std::string_view(to_host_).substr(0, chunk_bytes));
            to_host_.erase(0, written);
            link.read(written);
        }
    }
    to_host_.clear();
}

double EmulatedDevice::deadline_s() const {
    return earlier_s(std::min({next_unplug_s_, replug_s_, next_reboot_s_, next_noise_s_}),
                     emulator_->deadline_s());
}

}  // namespace rangerig
