#include "drivers/replay/replay_case.h"

#include <algorithm>

#include <fmt/core.h>

#include "drivers/framing/digits.h"
#include "drivers/replay/json_lines.h"
#include "drivers/replay/playback.h"
#include "fixtures/base/text.h"

namespace rangerig {
namespace {

/// A day. A driver that is woken through far longer gaps would keep a replay busy for no purpose.
constexpr double longest_case_s = 86400.0;
constexpr double most_lateness_s = 0.1;
constexpr double rounding_s = 1e-5;

/// In single quotes YAML takes all but the quote literally.
std::string single_quoted(std::string_view text) {
    std::string quoted = "'";
    for (const char letter : text) {
        quoted.append(letter == '\'' ? 2 : 1, letter);
    }
    return quoted + "'";
}

/// YAML's own \xNN stands for a character, not a byte, so bytes have escapes of their own.
std::string escaped(std::string_view bytes) {
    std::string text;
    for (const char byte : bytes) {
        if (byte == '\r' || byte == '\n') {
            text += byte == '\r' ? "\\r" : "\\n";
        } else if (byte >= ' ' && byte <= '~' && byte != '\\') {
            text += byte;
        } else {
            text += fmt::format("\\x{:02X}", static_cast<unsigned char>(byte));
        }
    }
    return text;
}

std::string unescaped(const Config& given) {
    std::string bytes;
    for (std::string_view text = given.text(); !text.empty();) {
        std::size_t length = 1;
        if (text.front() != '\\') {
            bytes += text.front();
        } else if (text.starts_with("\\r") || text.starts_with("\\n")) {
            bytes += text[1] == 'r' ? '\r' : '\n';
            length = 2;
        } else if (text.starts_with("\\x") && text.size() >= 4 && is_hexadecimal(text.substr(2, 2))) {
            bytes += static_cast<char>(parse_integer(text.substr(2, 2), 16).value_or(0));
            length = 4;
        } else {
            given.fail(R"(a backslash starts \r, \n or \xNN here. Write a backslash itself as \x5C.)");
        }
        text.remove_prefix(length);
    }
    return bytes;
}

std::vector<std::string> texts_at(const Config& root, std::string_view key) {
    std::vector<std::string> texts;
    if (const Config* list = root.find(key)) {
        for (const Config& item : list->items()) {
            texts.push_back(item.text());
        }
    }
    return texts;
}

}  // namespace

Replay replay(const ReplayCase& recorded, std::size_t piece_bytes) {
    const Config& name = recorded.setup.block.at("driver");
    const auto driver = device_kind(name.text(), name.where).make_driver(recorded.setup);
    DriverOutput out;
    std::string sent;
    double now_s = 0.0;
    driver->start(now_s, out);
    for (const Transfer& transfer : recorded.transfers) {
        // A real host wakes a little late, and reads what has come first. The recording shows when it woke.
        pass_time(*driver, now_s, transfer.time_s - most_lateness_s, out);
        now_s = transfer.time_s;
        if (transfer.sent) {
            sent += transfer.bytes;
            if (out.to_send.size() < sent.size()) {
                pass_time(*driver, now_s, now_s + rounding_s, out);
            }
            continue;
        }
        for (std::string_view rest = transfer.bytes; !rest.empty();
             rest.remove_prefix(std::min(piece_bytes, rest.size()))) {
            driver->receive(rest.substr(0, piece_bytes), now_s, out);
        }
    }
    // The recording may stop between a reply and the command that it prompts.
    Replay result{.sent_the_same = out.to_send.starts_with(sent)};
    if (recorded.setup.passive) {
        pass_time(*driver, now_s, now_s + quiet_after_capture_s, out);
    }
    for (const Reading& reading : out.readings) {
        result.lines.push_back(reading_line(reading, true));
    }
    return result;
}

ReplayCase parse_replay_case(std::string_view text, const std::string& file) {
    const Config root = parse_yaml(text, file);
    root.allow_only({"format", "device", "addresses", "passive", "transfers", "expected"});
    if (root.at("format").text() != "1") {
        root.at("format").fail("this rangerig reads replay cases of format 1 only.");
    }
    ReplayCase recorded{
        .setup = {root.at("device"), texts_at(root, "addresses"), root.flag_or("passive", false)},
        .expected = texts_at(root, "expected")};
    for (const Config& transfer : root.at("transfers").items()) {
        const auto& parts = transfer.items();
        if (parts.size() != 3) {
            transfer.fail("a transfer is [TIME, sent or received, 'BYTES'].");
        }
        const double earliest_s = recorded.transfers.empty() ? 0.0 : recorded.transfers.back().time_s;
        recorded.transfers.push_back({parts[0].number(earliest_s, longest_case_s),
                                      parts[1].choice({"received", "sent"}) == 1, unescaped(parts[2])});
    }
    return recorded;
}

std::string replay_case_text(const ReplayCase& recorded) {
    std::vector<std::string> addresses;
    for (const std::string& address : recorded.setup.addresses) {
        addresses.push_back(yaml_quoted(address));
    }
    std::string text =
        fmt::format("format: 1\ndevice: {}\naddresses: [{}]\n{}transfers:\n", flow_yaml(recorded.setup.block),
                    join(addresses), recorded.setup.passive ? "passive: true\n" : "");
    for (const Transfer& transfer : recorded.transfers) {
        text += fmt::format("  - [{:.6f}, {}, {}]\n", transfer.time_s, transfer.sent ? "sent" : "received",
                            single_quoted(escaped(transfer.bytes)));
    }
    text += "expected:\n";
    for (const std::string& line : recorded.expected) {
        text += "  - " + single_quoted(line) + "\n";
    }
    return text;
}

std::string flow_yaml(const Config& piece) {
    const auto scalar = [](const std::string& text) {
        const bool plain =
            !text.empty() && text != "-" && !equal_ignoring_case(text, "null") &&
            to_lower(text).find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789_./-") == std::string::npos;
        return plain ? text : yaml_quoted(text);
    };
    if (piece.shape == Config::Shape::scalar || piece.shape == Config::Shape::empty) {
        return piece.shape == Config::Shape::scalar ? scalar(piece.value) : "null";
    }
    const bool map = piece.shape == Config::Shape::map;
    std::vector<std::string> parts;
    for (const Config& child : piece.children) {
        parts.push_back((map ? scalar(child.key) + ": " : "") + flow_yaml(child));
    }
    return (map ? "{" : "[") + join(parts) + (map ? "}" : "]");
}

}  // namespace rangerig
