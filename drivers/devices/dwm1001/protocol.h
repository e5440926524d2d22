// The lines that the shell's les, lec and lep commands stream. They have no checksum, so they are held to
// their exact form: that is all that shows a splice or a lost byte.
#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "drivers/address_book.h"
#include "drivers/catalog.h"
#include "fixtures/base/geometry.h"

namespace rangerig::dwm1001 {

inline constexpr std::string_view prompt = "dwm> ";
/// What the binary mode, in which the module starts, answers to text.
inline constexpr std::string_view binary_refusal = "\x40\x01\x01";
inline constexpr std::size_t anchors_a_line = 4;

struct AnchorRange {
    std::string id;  ///< four hex digits in upper case
    double range_m = 0.0;
};

struct Update {
    bool lists_ranges = false;  ///< true of les and lec lines, even with no anchor in reach
    std::vector<AnchorRange> ranges;
    std::optional<Vec3> position_m;  ///< no_value where the module prints nan
    std::string tag;                 ///< whose position a listener has overheard; else empty
};

std::optional<Update> parse_update(std::string_view line);

/// The longest time between two updates, from the cfg line that `si` prints.
std::optional<double> parse_update_interval_s(std::string_view line);

/// Throws InputError for an address in the plan that is not four hex digits.
AddressBook anchor_addresses(const DeviceSetup& setup);

}  // namespace rangerig::dwm1001
