// The console of the nanoLOC development kit's demo firmware.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "drivers/address_book.h"
#include "drivers/catalog.h"

namespace rangerig::nanoloc {

inline constexpr char escape = '\x1B';
inline constexpr std::string_view prompt = "nn> ";
inline constexpr std::string_view end_of_chat = "End of chat mode.";
inline constexpr std::string_view end_of_burst = "End of range test.";

/// A station's number, 0 to 255, without leading zeros; empty for anything else.
std::optional<std::string> station(std::string_view text);
AddressBook stations_of(const DeviceSetup& setup);

struct Result {
    std::optional<double> range_m;  ///< empty for a failed ranging
    std::string station;            ///< only the older form names it
};

/// A line that ends in `0003.50,000` (metres, error bits) or the older `#0003.50:002:000` (metres, station,
/// error bits). There is no checksum, so the widths must be exact: "3.50,000" may be the tail of 13.5 m.
std::optional<Result> parse_result(std::string_view line);

std::unique_ptr<Driver> make_driver(const DeviceSetup& setup);
std::unique_ptr<Emulator> make_emulator(const DeviceSetup& setup, Sensors& sensors);

}  // namespace rangerig::nanoloc
