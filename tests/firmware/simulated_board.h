#pragma once

#include <array>
#include <cstdint>
#include <memory>
#include <string>

#include "drivers/driver.h"
#include "tests/firmware/sensor_models.h"

struct avr_t;
struct avr_irq_t;

namespace rangerig::testing {

/// The built firmware on simavr's ATmega128, wired to the sensor models, with its UART feeding the real
/// inertial-board driver.
class SimulatedBoard {
public:
    SimulatedBoard();
    ~SimulatedBoard();
    SimulatedBoard(const SimulatedBoard&) = delete;
    SimulatedBoard& operator=(const SimulatedBoard&) = delete;

    GyroModel gyro;
    CompassModel compass;
    bool cable_connected = true;
    std::string sent;  ///< every byte from the UART
    DriverOutput output;

    void run_for(double duration_s);
    /// Turns the wheels by these counts of edges, evenly over the time.
    void drive(int left_edges, int right_edges, double duration_s);
    /// Changes both tracks of the left encoder at once.
    void jolt_left_encoder();
    void press_reset();

    [[nodiscard]] double time_s() const;
    /// The value of an I/O register, by its address in data memory.
    [[nodiscard]] unsigned io_register(unsigned address) const;

private:
    template <void (SimulatedBoard::*handler)(std::uint32_t)>
    void listen(avr_irq_t* irq);
    [[nodiscard]] avr_irq_t* pin(char port, int index) const;

    void on_uart_byte(std::uint32_t byte);
    void on_spi_byte(std::uint32_t byte);
    void on_chip_select(std::uint32_t level);
    void on_port_d_direction(std::uint32_t outputs);
    void update_i2c();
    void show_encoders();
    void run_until(double end_s);

    avr_t* avr_;
    std::unique_ptr<Driver> driver_;
    std::uint32_t port_d_outputs_ = 0;
    std::array<int, 2> edges_{2, 2};  // both tracks high, as the pull-ups leave them
    double time_at_reset_s_ = 0.0;
};

}  // namespace rangerig::testing
