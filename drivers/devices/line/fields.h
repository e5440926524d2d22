// Taking a line apart. `monitor --suggest` uses the same functions as the driver, so the two agree.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace rangerig::line {

inline constexpr std::size_t most_line_bytes = 4096;
inline constexpr std::size_t most_fields = 1024;

/// Splits at any of `separators`, and trims the fields. Spaces next to another separator do not count, but
/// two other separators in a row enclose an empty field.
std::vector<std::string_view> split_fields(std::string_view line, std::string_view separators);

/// The number in a field, which may have a decimal comma and end in "m", "cm" or "mm".
std::optional<double> field_number(std::string_view text, int base);

/// The spelling that an address shares with those that differ in letter case, "0x" or leading zeros.
std::optional<std::string> plain_address(std::string_view text);

/// Over the bytes between a leading "$", if there is one, and the mark before the two hex digits that end
/// the line. With "*" as that mark, `exclusive_or` is the checksum of NMEA 0183.
enum class Checksum { none, exclusive_or, sum };

/// The line without its mark and checksum; empty if they are wrong.
std::optional<std::string_view> without_checksum(std::string_view line, Checksum kind);
std::string with_checksum(const std::string& line, Checksum kind);

std::string replace_all(std::string text, std::string_view from, std::string_view to);

}  // namespace rangerig::line
