#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace rangerig::esp_at {

struct AccessPoint {
    std::string name;
    int rssi_dbm = 0;
    std::string mac;  ///< in lower case, with colons
};

/// Six hex bytes parted by colons or hyphens, as the module prints them.
std::optional<std::string> mac_address(std::string_view text);

/// Reads `+CWLAP:(security,"name",rssi,"mac",...)`. The name is not escaped and may hold anything.
std::optional<AccessPoint> parse_access_point(std::string_view line);

}  // namespace rangerig::esp_at
