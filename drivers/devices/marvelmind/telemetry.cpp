#include "drivers/devices/marvelmind/telemetry.h"

#include "drivers/framing/little_endian.h"

namespace rangerig::marvelmind {
namespace {

using Items = std::optional<std::vector<Telemetry>>;

template <class Integer>
Telemetry axes(const char* kind, std::uint8_t address, std::string_view payload, std::size_t offset,
               double scale) {
    const auto axis = [&](std::size_t i) {
        return scale * read_le<Integer>(payload, offset + i * sizeof(Integer));
    };
    return {kind, {{"address", address}, {"x", axis(0)}, {"y", axis(1)}, {"z", axis(2)}}};
}

/// Bit i of the flags marks item i as invalid.
Items valid_only(const std::vector<Telemetry>& items, unsigned flags) {
    std::vector<Telemetry> valid;
    for (std::size_t i = 0; i < items.size(); ++i) {
        if ((flags >> i & 1U) == 0) {
            valid.push_back(items[i]);
        }
    }
    return valid;
}

Items raw_imu(std::string_view payload, std::size_t flags_offset) {
    if (payload.size() <= flags_offset) {
        return std::nullopt;
    }
    constexpr double tesla_per_gauss = 1e-4;
    const auto address = read_le<std::uint8_t>(payload, 18);
    Telemetry field = axes<std::int16_t>("magnetic_field", address, payload, 12, tesla_per_gauss / 1100.0);
    field.values.back().second *= 1100.0 / 980.0;  // z has its own count of steps to the gauss
    return valid_only({axes<std::int16_t>("acceleration", address, payload, 0, 9.80665e-3),
                       axes<std::int16_t>("angular_rate", address, payload, 6, radians(0.0175)), field},
                      read_le<std::uint8_t>(payload, flags_offset));
}

Items fused_imu(std::string_view payload, std::size_t flags_offset) {
    if (payload.size() <= flags_offset) {
        return std::nullopt;
    }
    const auto address = read_le<std::uint8_t>(payload, 32);
    Telemetry quaternion = axes<std::int16_t>("quaternion", address, payload, 14, 1e-4);
    quaternion.values.emplace_back("w", 1e-4 * read_le<std::int16_t>(payload, 12));
    return valid_only({axes<std::int32_t>("fused_position", address, payload, 0, 1e-3), quaternion,
                       axes<std::int16_t>("velocity", address, payload, 20, 1e-3),
                       axes<std::int16_t>("fused_acceleration", address, payload, 26, 1e-3)},
                      read_le<std::uint8_t>(payload, flags_offset));
}

template <class Integer>
Items beacons(std::string_view payload, double unit_m, bool has_flags) {
    constexpr std::size_t entry_bytes = 2 + 3 * sizeof(Integer);
    if (payload.empty() || payload.size() < 1 + entry_bytes * read_le<std::uint8_t>(payload, 0)) {
        return std::nullopt;
    }
    std::vector<Telemetry> items;
    for (std::size_t i = 0; i < read_le<std::uint8_t>(payload, 0); ++i) {
        const std::string_view entry = payload.substr(1 + i * entry_bytes, entry_bytes);
        if (!has_flags || (read_le<std::uint8_t>(entry, entry_bytes - 1) & flag_invalid) == 0) {
            items.push_back(axes<Integer>("beacon", read_le<std::uint8_t>(entry, 0), entry, 1, unit_m));
        }
    }
    return items;
}

}  // namespace

Items telemetry_of(const Message& message) {
    const std::string_view payload = message.payload;
    switch (message.code) {
        case Code::raw_imu:
            return raw_imu(payload, 28);
        case Code::new_raw_imu:
            return raw_imu(payload, 32);
        case Code::fused_imu:
            return fused_imu(payload, 38);
        case Code::new_fused_imu:
            return fused_imu(payload, 42);
        case Code::beacons_cm:
            return beacons<std::int16_t>(payload, 0.01, false);
        case Code::beacons:
            return beacons<std::int32_t>(payload, 0.001, true);
        case Code::battery:
            if (payload.size() < 4) {
                return std::nullopt;
            }
            return std::vector{Telemetry{"battery",
                                         {{"address", read_le<std::uint8_t>(payload, 3)},
                                          {"voltage", read_le<std::uint16_t>(payload, 0) / 1000.0},
                                          {"rssi", read_le<std::int8_t>(payload, 2)}}}};
        case Code::quality:
            if (payload.size() < 3) {
                return std::nullopt;
            }
            return std::vector{Telemetry{"quality",
                                         {{"address", read_le<std::uint8_t>(payload, 0)},
                                          {"percent", read_le<std::uint8_t>(payload, 1)},
                                          {"geofence_zone", read_le<std::uint8_t>(payload, 2)}}}};
        default:
            return std::vector<Telemetry>();
    }
}

}  // namespace rangerig::marvelmind
