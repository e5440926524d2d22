#include "drivers/devices/line/fields.h"

#include <algorithm>

#include <fmt/core.h>

#include "drivers/framing/digits.h"
#include "fixtures/base/text.h"

namespace rangerig::line {
namespace {

unsigned checksum_of(std::string_view text, Checksum kind) {
    unsigned total = 0;
    for (const char letter : text.substr(text.starts_with('$') ? 1 : 0)) {
        const unsigned byte = static_cast<unsigned char>(letter);
        total = kind == Checksum::sum ? total + byte : total ^ byte;
    }
    return total & 0xFFU;
}

std::string_view without_hex_mark(std::string_view text) {
    return text.substr(text.starts_with("0x") || text.starts_with("0X") ? 2 : 0);
}

std::string_view without_spaces(std::string_view text) {
    text.remove_prefix(std::min(text.find_first_not_of(' '), text.size()));
    return text.substr(0, text.find_last_not_of(' ') + 1);
}

}  // namespace

std::vector<std::string_view> split_fields(std::string_view line, std::string_view separators) {
    std::vector<std::string_view> fields;
    line = without_spaces(line);
    for (auto end = line.find_first_of(separators); end != std::string_view::npos;
         end = line.find_first_of(separators)) {
        fields.push_back(trim(line.substr(0, end)));
        line = without_spaces(line.substr(end));
        if (separators.find(line.front()) != std::string_view::npos) {
            line = without_spaces(line.substr(1));
        }
    }
    fields.push_back(trim(line));
    return fields;
}

std::optional<double> field_number(std::string_view text, int base) {
    if (base == 16) {
        text = without_hex_mark(text);
        const auto value = is_hexadecimal(text) ? parse_integer(text, 16) : std::nullopt;
        return value ? std::optional(static_cast<double>(*value)) : std::nullopt;
    }
    text.remove_suffix(text.ends_with("mm") || text.ends_with("cm") ? 2 : text.ends_with('m') ? 1 : 0);
    // No exponents: one flipped bit turns a digit into "e".
    if (text.find_first_of("eE") != std::string_view::npos) {
        return std::nullopt;
    }
    return parse_number(replace_all(std::string(text), ",", "."));
}

std::optional<std::string> plain_address(std::string_view text) {
    text = without_hex_mark(trim(text));
    while (text.size() > 1 && text.front() == '0') {
        text.remove_prefix(1);
    }
    return text.empty() ? std::nullopt : std::optional(to_upper(text));
}

std::optional<std::string_view> without_checksum(std::string_view line, Checksum kind) {
    if (kind == Checksum::none) {
        return line;
    }
    line = trim(line);
    if (line.size() < 4) {
        return std::nullopt;
    }
    const std::string_view body = line.substr(0, line.size() - 3);
    const std::string_view digits = line.substr(line.size() - 2);
    const bool right = is_hexadecimal(digits) && parse_integer(digits, 16) == checksum_of(body, kind);
    return right ? std::optional(body) : std::nullopt;
}

std::string with_checksum(const std::string& line, Checksum kind) {
    return kind == Checksum::none ? line : fmt::format("{}*{:02X}", line, checksum_of(line, kind));
}

std::string replace_all(std::string text, std::string_view from, std::string_view to) {
    for (auto at = text.find(from); at != std::string::npos; at = text.find(from, at + to.size())) {
        text.replace(at, from.size(), to);
    }
    return text;
}

}  // namespace rangerig::line
