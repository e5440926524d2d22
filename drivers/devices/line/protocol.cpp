#include "drivers/devices/line/protocol.h"

#include <array>

namespace rangerig::line {
namespace {

constexpr std::string_view address_mark = "{address}";

}  // namespace

Commands::Commands(const Config& block, const Format& format)
    : poll(block.text_or("poll", "")),
      polls_each_anchor(poll.find(address_mark) != std::string::npos),
      line_end("\r\n"),
      interval_s(block.number_or("interval", 0.1, 0.001, 3600.0)),
      timeout_s(block.number_or("timeout", 0.5, 0.01, 60.0)) {
    if (const Config* given = block.find("start")) {
        start = texts_of(*given);
    }
    if (const Config* given = block.find("line_end")) {
        line_end = std::array{"\r\n", "\r", "\n", ""}[given->choice({"crlf", "cr", "lf", "none"})];
    }
    if (polls_each_anchor && !format.columns().empty()) {
        block.at("poll").fail(
            "a `poll` with {address} asks for one range. Give `range_field`, not `range_fields`.");
    }
    if (!format.names_anchors() && !polls_each_anchor && format.anchors().size() > 1) {
        block.at("range_field")
            .fail(
                "nothing says which anchor a range belongs to. Add `address_field`, or a `poll` "
                "with {address} in it.");
    }
}

std::string Commands::poll_for(const Format& format, std::size_t anchor) const {
    return (polls_each_anchor ? replace_all(poll, address_mark, format.id_of(anchor)) : poll) + line_end;
}

std::vector<std::string> keys() {
    return {"separator",     "pattern",    "terminator", "fields",   "match",   "range_fields", "range_field",
            "address_field", "anchor_ids", "unit",       "base",     "failure", "success",      "checksum",
            "start",         "poll",       "line_end",   "interval", "timeout", "emulate"};
}

}  // namespace rangerig::line
