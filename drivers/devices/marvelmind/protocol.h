// Frames are FF 47, a 16-bit code, a length, the payload and a CRC-16/MODBUS, all little-endian.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "drivers/address_book.h"
#include "drivers/catalog.h"
#include "drivers/framing/binary_framer.h"

namespace rangerig::marvelmind {

enum class Code : std::uint16_t {
    position_cm = 0x01,
    beacons_cm = 0x02,
    raw_imu = 0x03,
    distances = 0x04,
    fused_imu = 0x05,
    battery = 0x06,
    quality = 0x07,
    position = 0x11,
    beacons = 0x12,
    // From firmware 7.200. Their time stamp is 64 bits of Unix time, which moves the later fields on.
    new_position = 0x81,
    new_raw_imu = 0x83,
    new_distances = 0x84,
    new_fused_imu = 0x85,
};

inline constexpr std::size_t distances_a_frame = 4;
inline constexpr unsigned flag_invalid = 0x01;
inline constexpr unsigned flag_time_in_ms = 0x02;
inline constexpr unsigned flag_other_hedgehog = 0x40;

struct Message {
    Code code{};
    std::string_view payload;
};

BinaryFramer::Fit fit_frame(std::string_view bytes);
/// The content of a frame that fits; nothing for the FF 4A frames, which are requests to the host.
std::optional<Message> decode(std::string_view frame);
std::string encode(const Message& message);

/// Beacon addresses are the numbers 1 to 255. Throws InputError for any other in the plan.
AddressBook beacon_addresses(const DeviceSetup& setup);
/// The keys "tag" and "emulate".
std::optional<int> chosen_hedgehog(const Config& block);
bool emulates_old_codes(const Config& block);

}  // namespace rangerig::marvelmind
