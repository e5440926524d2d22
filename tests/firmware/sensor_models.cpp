#include "tests/firmware/sensor_models.h"

#include <algorithm>
#include <cmath>

namespace rangerig::testing {

void GyroModel::chip_select(bool high, double time_s) {
    if (!high && !selected_) {
        // The remainder is carried, as a real sensor's noise dithers its steps.
        const double exact = clockwise_deg_s(time_s) * 4.1 + remainder_;
        remainder_ = exact - std::round(exact);
        const unsigned channel = control_ >> 10U & 3U;
        const long counts = channel == 0 ? std::clamp(std::lround(exact), -2048L, 2047L) : 700;
        const bool offset_binary = (control_ & 0x10U) != 0;
        // The top four bits are no part of the value.
        answer_ = 0x5000U | (static_cast<unsigned>(counts + (offset_binary ? 2048 : 0)) & 0xFFFU);
        bytes_ = 0;
    } else if (high && selected_) {
        if (bytes_ != 2) {
            ++framing_errors;
        } else if ((received_ & 0x8000U) != 0) {
            control_ = received_ & 0xFFFFU;
        }
        ++words;
    }
    selected_ = !high;
}

std::uint8_t GyroModel::exchange(std::uint8_t byte) {
    if (!selected_ || bytes_ >= 2) {
        ++framing_errors;
        return 0xFF;
    }
    received_ = received_ << 8U | byte;
    const auto answer = static_cast<std::uint8_t>(bytes_++ == 0 ? answer_ >> 8U : answer_);
    return stuck_output.value_or(answer);
}

void CompassModel::update(bool master_clock, bool master_data, double time_s) {
    const bool clock = master_clock && !clock_shorted && time_s >= holds_clock_until_s_;
    const bool data = master_data && !data_shorted && !pulls_data_;
    if (clock && clock_ && data != data_) {  // a start or a stop
        phase_ = !data && present ? Phase::address : Phase::idle;
        bits_ = 0;
    }
    data_ = data;
    if (clock != clock_ && phase_ != Phase::idle) {
        if (clock) {
            clock_rose();
        } else {
            clock_fell(time_s);
        }
    }
    clock_ = clock;
    data_ = master_data && !data_shorted && !pulls_data_;
}

void CompassModel::strand_in_read() {
    phase_ = Phase::reading;
    bits_ = 1;
    byte_ = 0;
    pulls_data_ = true;
    data_ = false;
}

void CompassModel::clock_rose() {
    if (++bits_ == 9) {
        acknowledged_ = !data_;
    } else if (phase_ != Phase::reading) {
        byte_ = (byte_ << 1U | (data_ ? 1U : 0U)) & 0xFFU;
    }
}

void CompassModel::clock_fell(double time_s) {
    pulls_data_ = false;
    if (bits_ == 8 && phase_ == Phase::address) {
        pulls_data_ = byte_ >> 1U == 0x60;
    } else if (bits_ == 8 && phase_ == Phase::writing) {
        register_ = byte_;
        pulls_data_ = true;
    } else if (bits_ == 9) {
        bits_ = 0;
        if (!acknowledged_) {
            phase_ = Phase::idle;
            return;
        }
        holds_clock_until_s_ = time_s + stretch_s;
        if (phase_ == Phase::address) {
            phase_ = (byte_ & 1U) != 0 ? Phase::reading : Phase::writing;
        }
        if (phase_ == Phase::reading) {
            byte_ = register_value();
            ++register_;
        }
    }
    if (phase_ == Phase::reading && bits_ < 8) {
        pulls_data_ = (byte_ >> (7 - bits_) & 1U) == 0;
    }
}

unsigned CompassModel::register_value() const {
    switch (register_) {
        case 0:
            return 14;
        case 1:
            return bearing_tenths * 256 / 3600;
        case 2:
            return bearing_tenths >> 8U;
        case 3:
            return bearing_tenths & 0xFFU;
        default:
            return 0;
    }
}

}  // namespace rangerig::testing
