#include "drivers/devices/swarm_bee/protocol.h"

#include "drivers/framing/digits.h"
#include "fixtures/base/text.h"

namespace rangerig::swarm_bee {
namespace {

constexpr std::string_view id_form = "a node ID of 12 hex digits, such as \"000000000011\"";
constexpr std::size_t distance_digits = 6;

std::optional<long long> error_code(std::string_view text) {
    text = trim(text);
    return is_decimal(text) && text.size() <= 2 ? parse_integer(text) : std::nullopt;
}

std::optional<double> distance_m(std::string_view text) {
    text = trim(text);
    const std::size_t digits = text.size() - (text.starts_with('-') ? 1 : 0);
    const auto centimetres = digits <= distance_digits ? parse_integer(text) : std::nullopt;
    return centimetres ? std::optional(static_cast<double>(*centimetres) / 100.0) : std::nullopt;
}

}  // namespace

std::optional<std::string> node_id(std::string_view text) {
    text = trim(text);
    return text.size() == 12 && is_hexadecimal(text) ? std::optional(to_upper(text)) : std::nullopt;
}

std::optional<Ranging> parse_range_reply(std::string_view text) {
    const auto fields = split(text, ',');
    const auto error = error_code(fields[0]);
    if (!error) {
        return std::nullopt;
    }
    if (*error != 0) {
        return Ranging{};  // what follows an error is not documented
    }
    // Without the third field, the distance may have been cut short.
    if (fields.size() != 3) {
        return std::nullopt;
    }
    const Ranging ranging{distance_m(fields[1]), parse_number(fields[2])};
    return ranging.range_m && ranging.rssi_dbm ? std::optional(ranging) : std::nullopt;
}

std::optional<RangingNotice> parse_ranging_notice(std::string_view text) {
    const auto fields = split(text, ',');
    if (fields.size() < 3) {
        return std::nullopt;
    }
    const auto source = node_id(fields[0]);
    const auto destination = node_id(fields[1]);
    const auto error = error_code(fields[2]);
    if (!source || !destination || !error) {
        return std::nullopt;
    }
    RangingNotice notice{*source, *destination};
    if (*error != 0) {
        return notice;
    }
    if (fields.size() < 4 || trim(fields[3]).size() < distance_digits) {
        return std::nullopt;
    }
    notice.ranging.range_m = distance_m(fields[3]);
    // The order of the values is known for no other mask.
    if (fields.size() == 6 && parse_integer(fields[4], 16) == 4) {
        notice.ranging.rssi_dbm = parse_number(fields[5]);
    }
    return notice.ranging.range_m ? std::optional(notice) : std::nullopt;
}

Settings::Settings(const DeviceSetup& setup) : anchors(setup.addresses, node_id, id_form, setup.block.where) {
    const Config* mode = setup.block.find("mode");
    const Config* given_tag = setup.block.find("tag");
    listen = mode != nullptr && mode->choice({"poll", "listen"}) == 1;
    timeout_s = setup.block.number_or("timeout", timeout_s, 0.01, 60.0);
    if (given_tag == nullptr) {
        return;
    }
    tag = node_id(given_tag->text()).value_or("");
    if (tag.empty()) {
        given_tag->fail("`tag` must be " + std::string(id_form) + ".");
    }
    if (anchors.find(tag)) {
        given_tag->fail("`tag` is the address of an anchor. Give the ID of the node that is moved.");
    }
    if (!listen) {
        given_tag->fail("a polled module is itself the tag. Add `mode: listen`, or leave `tag` out.");
    }
}

}  // namespace rangerig::swarm_bee
