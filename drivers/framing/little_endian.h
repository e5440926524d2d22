// Integers of a fixed width, least significant byte first.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>

namespace rangerig {

/// The caller has checked that the bytes are there.
template <class Integer>
Integer read_le(std::string_view bytes, std::size_t offset) {
    std::uint64_t value = 0;
    for (std::size_t i = sizeof(Integer); i-- > 0;) {
        value = value << 8U | static_cast<unsigned char>(bytes[offset + i]);
    }
    return static_cast<Integer>(value);
}

/// Keeps the low bytes of a value that is too wide, as a device's counter does.
template <class Integer>
void append_le(std::string& bytes, std::int64_t value) {
    for (std::size_t i = 0; i < sizeof(Integer); ++i) {
        bytes += static_cast<char>(static_cast<std::uint64_t>(value) >> (8 * i));
    }
}

}  // namespace rangerig
