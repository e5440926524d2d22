#pragma once

#include <cstdint>
#include <string_view>

namespace rangerig {

/// CRC-16/MODBUS: reflected polynomial 0xA001, initial value 0xFFFF. Over a frame that ends in its own CRC,
/// low byte first, it gives 0.
constexpr std::uint16_t crc16_modbus(std::string_view bytes) {
    unsigned crc = 0xFFFF;
    for (const char byte : bytes) {
        crc ^= static_cast<unsigned char>(byte);
        for (int bit = 0; bit < 8; ++bit) {
            crc = (crc >> 1U) ^ ((crc & 1U) != 0 ? 0xA001U : 0U);
        }
    }
    return static_cast<std::uint16_t>(crc);
}

}  // namespace rangerig
