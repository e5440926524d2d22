#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>

#include "drivers/framing/digits.h"
#include "fixtures/base/text.h"

namespace rangerig {

/// The text in upper case, if it is exactly `count` hex digits.
inline std::optional<std::string> hex_digits(std::string_view text, std::size_t count) {
    return text.size() == count && is_hexadecimal(text) ? std::optional(to_upper(text)) : std::nullopt;
}

}  // namespace rangerig
