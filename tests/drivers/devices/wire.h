// Helpers for writing down what a device sends, and what a driver made of it.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "fixtures/base/files.h"
#include "fixtures/base/text.h"
#include "tests/drivers/harness.h"
#include "tests/support/files.h"

namespace rangerig::testing {

using Texts = std::vector<std::string>;

/// The bytes of "FF 47 11".
inline std::string bytes_of(std::string_view hex) {
    std::string bytes;
    for (const std::string_view digits : split(trim(hex), ' ')) {
        bytes += static_cast<char>(parse_integer(digits, 16).value());
    }
    return bytes;
}

/// A real capture. When there is none, the test is skipped and should return.
inline std::optional<std::string> capture(const std::string& name) {
    const auto path = outside_data("captures/" + name);
    return path ? std::optional(read_file(*path, 1'000'000)) : std::nullopt;
}

inline DriverOutput listen_to(std::string_view driver, std::string_view bytes, std::string_view block = "") {
    return decode(driver, device_setup(block, {}, true), {bytes});
}

inline Texts notice_codes(const DriverOutput& out) {
    Texts codes;
    for (const Warning& notice : out.notices) {
        codes.push_back(notice.code);
    }
    return codes;
}

inline std::vector<double> bearings_deg(const DriverOutput& out) {
    std::vector<double> bearings;
    for (const BearingReading reading : readings_of<BearingReading>(out)) {
        bearings.push_back(std::round(degrees(reading.bearing_rad) * 1e6) / 1e6);
    }
    return bearings;
}

/// A value in the first telemetry of this kind; no_value if there is none.
inline double telemetry(const DriverOutput& out, std::string_view kind, std::string_view name) {
    for (const Telemetry& item : readings_of<Telemetry>(out)) {
        for (const auto& [key, value] : item.values) {
            if (item.kind == kind && key == name) {
                return value;
            }
        }
    }
    return no_value;
}

}  // namespace rangerig::testing
