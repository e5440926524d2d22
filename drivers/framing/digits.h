// Strict checks of a field's form. On a line without a checksum they are the only guard against noise.
#pragma once

#include <string_view>

namespace rangerig {

inline bool is_decimal(std::string_view text) {
    return !text.empty() && text.find_first_not_of("0123456789") == std::string_view::npos;
}

inline bool is_hexadecimal(std::string_view text) {
    return !text.empty() && text.find_first_not_of("0123456789ABCDEFabcdef") == std::string_view::npos;
}

}  // namespace rangerig
