#include "reports/writers/markup.h"

#include "fixtures/base/text.h"

namespace rangerig {
namespace {

/// Judged by a character's first byte: U+3000 to U+DFFF holds CJK and Hangul, and emoji take four bytes.
std::size_t columns_from(char byte) {
    const auto lead = static_cast<unsigned char>(byte);
    if ((lead & 0xC0U) == 0x80) {
        return 0;
    }
    return (lead >= 0xE3 && lead <= 0xED) || lead >= 0xF0 ? 2 : 1;
}

}  // namespace

std::string plain_text(std::string_view bytes) {
    std::string text;
    for (const std::string_view line : split(bytes, '\n')) {
        text.append(printable(line)).push_back('\n');
    }
    text.pop_back();
    // U+FFFE and U+FFFF are valid UTF-8 but not valid XML; U+FFFD is the replacement character.
    for (auto at = text.find("\xEF\xBF"); at != std::string::npos; at = text.find("\xEF\xBF", at + 2)) {
        if (text[at + 2] == '\xBE' || text[at + 2] == '\xBF') {
            text[at + 2] = '\xBD';
        }
    }
    return text;
}

std::string escaped(std::string_view bytes) {
    std::string text;
    for (const char c : shortened(plain_text(bytes), 10'000)) {
        switch (c) {
            case '&':
                text += "&amp;";
                break;
            case '<':
                text += "&lt;";
                break;
            case '>':
                text += "&gt;";
                break;
            case '"':
                text += "&quot;";
                break;
            case '\'':
                text += "&#39;";
                break;
            default:
                text += c;
        }
    }
    return text;
}

std::size_t display_width(std::string_view text) {
    std::size_t columns = 0;
    for (const char byte : text) {
        columns += columns_from(byte);
    }
    return columns;
}

std::string shortened(std::string_view text, std::size_t most_columns) {
    if (display_width(text) <= most_columns) {
        return std::string(text);
    }
    std::size_t end = 0;
    for (std::size_t columns = 1; end < text.size() && columns + columns_from(text[end]) <= most_columns;) {
        columns += columns_from(text[end++]);
    }
    return std::string(text.substr(0, end)) + "…";
}

}  // namespace rangerig
