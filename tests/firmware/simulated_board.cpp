#include "tests/firmware/simulated_board.h"

#include <algorithm>
#include <cmath>
#include <stdexcept>

#include <avr_extint.h>
#include <avr_ioport.h>
#include <avr_spi.h>
#include <avr_uart.h>
#include <sim_avr.h>
#include <sim_elf.h>

#include "drivers/catalog.h"

namespace rangerig::testing {
namespace {

constexpr std::uint32_t clock_hz = 16'000'000;

}  // namespace

template <void (SimulatedBoard::*handler)(std::uint32_t)>
void SimulatedBoard::listen(avr_irq_t* irq) {
    const auto notify = [](avr_irq_t*, std::uint32_t value, void* board) {
        (static_cast<SimulatedBoard*>(board)->*handler)(value);
    };
    avr_irq_register_notify(irq, notify, this);
}

SimulatedBoard::SimulatedBoard()
    : avr_(avr_make_mcu_by_name("atmega128")), driver_(device_kind("inertial-board").make_driver({})) {
    elf_firmware_t firmware{};
    if (avr_ == nullptr || avr_init(avr_) != 0 || elf_read_firmware(RANGERIG_FIRMWARE, &firmware) != 0) {
        throw std::runtime_error("simavr cannot load " RANGERIG_FIRMWARE);
    }
    firmware.frequency = clock_hz;
    avr_load_firmware(avr_, &firmware);
    avr_->sleep = [](avr_t*, avr_cycle_count_t) {};  // simulated time only

    listen<&SimulatedBoard::on_uart_byte>(avr_io_getirq(avr_, AVR_IOCTL_UART_GETIRQ('0'), UART_IRQ_OUTPUT));
    listen<&SimulatedBoard::on_spi_byte>(avr_io_getirq(avr_, AVR_IOCTL_SPI_GETIRQ(0), SPI_IRQ_OUTPUT));
    listen<&SimulatedBoard::on_chip_select>(pin('B', 0));
    listen<&SimulatedBoard::on_port_d_direction>(pin('D', IOPORT_IRQ_DIRECTION_ALL));
    press_reset();
}

SimulatedBoard::~SimulatedBoard() {
    avr_terminate(avr_);
}

void SimulatedBoard::press_reset() {
    const double now_s = time_s();
    avr_reset(avr_);
    time_at_reset_s_ += now_s - time_s();

    std::uint32_t uart_flags = 0;  // no printing, and no real sleep while the firmware polls
    avr_ioctl(avr_, AVR_IOCTL_UART_SET_FLAGS('0'), &uart_flags);
    for (std::uint8_t line = 0; line < 8; ++line) {
        avr_extint_set_strict_lvl_trig(avr_, line, 0);  // or a low pin is polled on every cycle
    }
    // The reset has cleared the pins' registers, and simavr passes on only changes.
    for (int index = 0; index < 8; ++index) {
        pin('D', index)->flags |= IRQ_FLAG_INIT;
        pin('E', index)->flags |= IRQ_FLAG_INIT;
    }
    on_port_d_direction(0);
    show_encoders();
}

void SimulatedBoard::run_for(double duration_s) {
    run_until(time_s() + duration_s);
}

void SimulatedBoard::run_until(double end_s) {
    // Without an event of its own, a sleeping core would jump past the end.
    const auto stay = [](avr_t*, avr_cycle_count_t, void*) -> avr_cycle_count_t { return 0; };
    const auto cycles = static_cast<avr_cycle_count_t>(std::max(0.0, end_s - time_s()) * clock_hz);
    const avr_cycle_count_t end = avr_->cycle + cycles;
    avr_cycle_timer_register(avr_, cycles, stay, this);
    while (avr_->cycle < end) {
        const int state = avr_run(avr_);
        if (state == cpu_Crashed || state == cpu_Done) {
            throw std::runtime_error("the firmware has stopped");
        }
        if (!compass.clock() || !compass.data()) {
            update_i2c();
        }
    }
    update_i2c();
}

void SimulatedBoard::drive(int left_edges, int right_edges, double duration_s) {
    const std::array<int, 2> from = edges_;
    const double start_s = time_s();
    const int steps = std::max(std::abs(left_edges), std::abs(right_edges));
    for (int step = 1; step <= steps; ++step) {
        edges_ = {from[0] + left_edges * step / steps, from[1] + right_edges * step / steps};
        show_encoders();
        run_until(start_s + duration_s * step / steps);
    }
}

void SimulatedBoard::jolt_left_encoder() {
    edges_[0] += 2;
    show_encoders();
}

double SimulatedBoard::time_s() const {
    return time_at_reset_s_ + static_cast<double>(avr_->cycle) / clock_hz;
}

unsigned SimulatedBoard::io_register(unsigned address) const {
    return avr_->data[address];
}

avr_irq_t* SimulatedBoard::pin(char port, int index) const {
    return avr_io_getirq(avr_, AVR_IOCTL_IOPORT_GETIRQ(port), index);
}

void SimulatedBoard::on_uart_byte(std::uint32_t byte) {
    sent += static_cast<char>(byte);
    if (cable_connected) {
        driver_->receive(std::string(1, static_cast<char>(byte)), time_s(), output);
    }
}

void SimulatedBoard::on_spi_byte(std::uint32_t byte) {
    avr_raise_irq(avr_io_getirq(avr_, AVR_IOCTL_SPI_GETIRQ(0), SPI_IRQ_INPUT),
                  gyro.exchange(static_cast<std::uint8_t>(byte)));
}

void SimulatedBoard::on_chip_select(std::uint32_t level) {
    gyro.chip_select((level & 1U) != 0, time_s());
}

void SimulatedBoard::on_port_d_direction(std::uint32_t outputs) {
    port_d_outputs_ = outputs;
    update_i2c();
}

void SimulatedBoard::update_i2c() {
    compass.update((port_d_outputs_ & 1U) == 0, (port_d_outputs_ & 2U) == 0, time_s());
    avr_raise_irq(pin('D', 0), compass.clock() ? 1 : 0);
    avr_raise_irq(pin('D', 1), compass.data() ? 1 : 0);
}

/// Going forward, track A rises, then B rises, then A falls, then B falls.
void SimulatedBoard::show_encoders() {
    for (int side = 0; side < 2; ++side) {
        const int phase = edges_.at(side) & 3;
        avr_raise_irq(pin('E', 4 + 2 * side), phase == 1 || phase == 2 ? 1 : 0);
        avr_raise_irq(pin('E', 5 + 2 * side), phase >= 2 ? 1 : 0);
    }
}

}  // namespace rangerig::testing
