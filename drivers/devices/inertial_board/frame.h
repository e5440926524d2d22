// The frame that drivers/firmware sends. docs/inertial-board.md gives its layout.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>

#include "drivers/framing/binary_framer.h"

namespace rangerig::inertial_board {

inline constexpr int baud = 57600;
inline constexpr std::size_t frame_bytes = 29;
/// From a frame's time stamp to its last byte, at ten bits a byte.
inline constexpr double wire_time_s = 10.0 * frame_bytes / baud;

/// Values of `bearing` that stand for no reading.
inline constexpr std::uint16_t compass_silent = 0xFFFF;
inline constexpr std::uint16_t compass_bus_stuck = 0xFFFE;

/// Every counter runs from the board's start and wraps, so only differences have a meaning.
struct Frame {
    std::uint8_t boot = 0;  ///< counts the board's starts
    std::uint16_t number = 0;
    std::uint32_t time_ms = 0;
    std::uint32_t gyro_sum = 0;  ///< of one signed sample each millisecond
    std::uint32_t left_counts = 0;
    std::uint32_t right_counts = 0;
    std::uint16_t bearing = compass_silent;  ///< tenths of a degree
    std::uint16_t gyro_faults = 0;           ///< samples at either end of the scale
    std::uint8_t encoder_faults = 0;         ///< steps in which both tracks of an encoder changed
};

BinaryFramer::Fit fit_frame(std::string_view bytes);
/// `bytes` are a frame that fits.
Frame decode(std::string_view bytes);
std::string encode(const Frame& frame);

}  // namespace rangerig::inertial_board
