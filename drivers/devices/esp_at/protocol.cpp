#include "drivers/devices/esp_at/protocol.h"

#include <algorithm>

#include "drivers/framing/hex_field.h"
#include "fixtures/base/text.h"

namespace rangerig::esp_at {
namespace {

constexpr std::size_t mac_bytes = 17;
constexpr auto none = std::string_view::npos;

}  // namespace

std::optional<std::string> mac_address(std::string_view text) {
    std::string mac = to_lower(text);
    std::replace(mac.begin(), mac.end(), '-', ':');
    const auto bytes = split(mac, ':');
    const auto is_byte = [](std::string_view digits) { return hex_digits(digits, 2).has_value(); };
    if (bytes.size() != 6 || !std::all_of(bytes.begin(), bytes.end(), is_byte)) {
        return std::nullopt;
    }
    return mac;
}

std::optional<AccessPoint> parse_access_point(std::string_view line) {
    // Only numbers follow the address, so the line is read from its end.
    const std::size_t start = line.find("+CWLAP:(");
    const std::size_t mac_end = line.rfind('"');
    if (start == none || mac_end == none || mac_end < start + mac_bytes || !line.ends_with(')') ||
        line.find_first_not_of(",-0123456789", mac_end + 1) != line.size() - 1) {
        return std::nullopt;
    }
    const auto mac = mac_address(line.substr(mac_end - mac_bytes, mac_bytes));
    std::string_view head = line.substr(start, mac_end - mac_bytes - start);
    if (!mac || !head.ends_with(",\"")) {
        return std::nullopt;
    }
    head.remove_suffix(2);
    const std::size_t name_start = head.find('"');
    const std::size_t name_end = head.rfind("\",");
    if (name_end == none || name_start >= name_end) {
        return std::nullopt;
    }
    const auto rssi_dbm = parse_integer(head.substr(name_end + 2));
    if (!rssi_dbm || *rssi_dbm < -128 || *rssi_dbm > 0) {
        return std::nullopt;
    }
    return AccessPoint{.name = std::string(head.substr(name_start + 1, name_end - name_start - 1)),
                       .rssi_dbm = static_cast<int>(*rssi_dbm),
                       .mac = *mac};
}

}  // namespace rangerig::esp_at
