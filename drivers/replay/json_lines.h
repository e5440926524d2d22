// What `monitor` prints, and what a replay case expects: one JSON object a line, with `kind` and SI values.
#pragma once

#include <functional>
#include <map>
#include <optional>
#include <string>
#include <string_view>

#include "drivers/reading.h"

namespace rangerig {

/// The names that a plan gives to addresses.
using AddressNames = std::map<std::string, std::string, std::less<>>;

/// Builds an object on one line. Bytes that are not printable UTF-8 become the text \xNN.
class JsonLine {
public:
    explicit JsonLine(std::string_view kind);

    /// Null if `value` is empty.
    JsonLine& text(std::string_view key, std::string_view value);
    /// Null if `value` is not finite.
    JsonLine& number(std::string_view key, double value);
    JsonLine& json(std::string_view key, std::string_view value);
    /// With `time_s`, to the microsecond, as the last key.
    [[nodiscard]] std::string finish(std::optional<double> time_s = std::nullopt) const;

private:
    std::string text_;
};

std::string reading_line(const Reading& reading, bool with_time, const AddressNames& names = {});

}  // namespace rangerig
