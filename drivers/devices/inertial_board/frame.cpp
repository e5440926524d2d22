#include "drivers/devices/inertial_board/frame.h"

#include "drivers/framing/crc16_modbus.h"
#include "drivers/framing/little_endian.h"

namespace rangerig::inertial_board {
namespace {

constexpr std::string_view header = "\xA5\x5A\x01";  // two sync bytes and the layout's version

}  // namespace

BinaryFramer::Fit fit_frame(std::string_view bytes) {
    if (!may_start_with(bytes, header)) {
        return BinaryFramer::no_frame;
    }
    if (bytes.size() < frame_bytes) {
        return BinaryFramer::unfinished;
    }
    return crc16_modbus(bytes.substr(0, frame_bytes)) == 0 ? frame_bytes : BinaryFramer::no_frame;
}

Frame decode(std::string_view bytes) {
    return {.boot = read_le<std::uint8_t>(bytes, 3),
            .number = read_le<std::uint16_t>(bytes, 4),
            .time_ms = read_le<std::uint32_t>(bytes, 6),
            .gyro_sum = read_le<std::uint32_t>(bytes, 10),
            .left_counts = read_le<std::uint32_t>(bytes, 14),
            .right_counts = read_le<std::uint32_t>(bytes, 18),
            .bearing = read_le<std::uint16_t>(bytes, 22),
            .gyro_faults = read_le<std::uint16_t>(bytes, 24),
            .encoder_faults = read_le<std::uint8_t>(bytes, 26)};
}

std::string encode(const Frame& frame) {
    std::string bytes(header);
    append_le<std::uint8_t>(bytes, frame.boot);
    append_le<std::uint16_t>(bytes, frame.number);
    append_le<std::uint32_t>(bytes, frame.time_ms);
    append_le<std::uint32_t>(bytes, frame.gyro_sum);
    append_le<std::uint32_t>(bytes, frame.left_counts);
    append_le<std::uint32_t>(bytes, frame.right_counts);
    append_le<std::uint16_t>(bytes, frame.bearing);
    append_le<std::uint16_t>(bytes, frame.gyro_faults);
    append_le<std::uint8_t>(bytes, frame.encoder_faults);
    append_le<std::uint16_t>(bytes, crc16_modbus(bytes));
    return bytes;
}

}  // namespace rangerig::inertial_board
