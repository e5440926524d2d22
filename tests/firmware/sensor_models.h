// The board's two sensors as their pins show them. Neither knows anything of the firmware.
#pragma once

#include <cstdint>
#include <functional>
#include <optional>

namespace rangerig::testing {

/// ADIS16100. Each answer is for the control word before it, and a control word is loaded only if chip
/// select rises after exactly 16 bits.
class GyroModel {
public:
    std::function<double(double time_s)> clockwise_deg_s = [](double) { return 0.0; };
    std::optional<std::uint8_t> stuck_output;  ///< what a broken data line reads as
    int words = 0;
    int framing_errors = 0;

    void chip_select(bool high, double time_s);
    std::uint8_t exchange(std::uint8_t byte);

private:
    unsigned control_ = 0x8700;  // left on the temperature channel, in two's complement
    unsigned answer_ = 0;
    unsigned received_ = 0;
    int bytes_ = 0;
    bool selected_ = false;
    double remainder_ = 0.0;
};

/// CMPS03 as an I2C slave, bit by bit.
class CompassModel {
public:
    unsigned bearing_tenths = 0;
    bool present = true;
    double stretch_s = 0.0;  ///< how long it holds the clock after acknowledging
    bool clock_shorted = false;
    bool data_shorted = false;

    /// Takes the lines as the master leaves them. Call it again as time passes.
    void update(bool master_clock, bool master_data, double time_s);
    [[nodiscard]] bool clock() const { return clock_; }
    [[nodiscard]] bool data() const { return data_; }

    /// As if the master had been reset just as the compass began to send a byte of zeros.
    void strand_in_read();

private:
    enum class Phase { idle, address, writing, reading };

    void clock_rose();
    void clock_fell(double time_s);
    [[nodiscard]] unsigned register_value() const;

    Phase phase_ = Phase::idle;
    int bits_ = 0;  // clock pulses so far in this byte; the ninth is the acknowledgement
    unsigned byte_ = 0;
    unsigned register_ = 0;
    bool acknowledged_ = false;
    bool pulls_data_ = false;
    double holds_clock_until_s_ = 0.0;
    bool clock_ = true;
    bool data_ = true;
};

}  // namespace rangerig::testing
