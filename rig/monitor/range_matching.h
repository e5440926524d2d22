// Which of several series of numbers is the range to which anchor.
#pragma once

#include <optional>
#include <set>
#include <string>
#include <string_view>
#include <vector>

#include "rig/monitor/layout_search.h"

namespace rangerig::monitor {

/// The numbers in one field, or in one field of the lines with one address.
struct Series {
    std::size_t field = 0;
    std::string id;  ///< that address
    std::size_t lines = 0;
    std::vector<double> values;      ///< sorted, in the device's unit
    std::set<std::string> failures;  ///< texts that look like a device's way to say "no range"
    std::size_t unreadable = 0;
    bool has_hex_letters = false;
};

Series read_series(const std::vector<std::string_view>& texts, int base);

struct Matching {
    std::vector<std::size_t> series;  ///< of each anchor
    double cost_m = 0.0;              ///< the RMS error, raised for series that do not behave like ranges
    bool by_address = false;          ///< the lines name the anchors, so there is no doubt
};

/// `series` is in the order of fields or addresses. Empty if some anchor has none near its distance.
std::optional<Matching> match_ranges(const std::vector<Series>& series, double units_a_metre,
                                     const std::vector<ExpectedRange>& expected);

}  // namespace rangerig::monitor
