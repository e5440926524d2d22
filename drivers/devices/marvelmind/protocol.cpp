#include "drivers/devices/marvelmind/protocol.h"

#include "drivers/framing/crc16_modbus.h"
#include "drivers/framing/little_endian.h"
#include "fixtures/base/text.h"

namespace rangerig::marvelmind {
namespace {

constexpr std::string_view stream_header = "\xFF\x47";
constexpr std::string_view request_header = "\xFF\x4A";
constexpr std::size_t head_bytes = 5;
constexpr std::size_t crc_bytes = 2;

BinaryFramer::Fit fit_at_start(std::string_view bytes) {
    if (!may_start_with(bytes, stream_header) && !may_start_with(bytes, request_header)) {
        return BinaryFramer::no_frame;
    }
    if (bytes.size() < head_bytes) {
        return BinaryFramer::unfinished;
    }
    return head_bytes + read_le<std::uint8_t>(bytes, 4) + crc_bytes;
}

/// Whether a good frame ends with the last byte, having begun after the first.
bool ends_in_frame(std::string_view bytes) {
    for (auto start = bytes.find('\xFF', 1); start != std::string_view::npos;
         start = bytes.find('\xFF', start + 1)) {
        const std::string_view tail = bytes.substr(start);
        if (fit_at_start(tail) == tail.size() && crc16_modbus(tail) == 0) {
            return true;
        }
    }
    return false;
}

std::optional<std::string> wire_form(std::string_view address) {
    const auto number = parse_integer(address);
    if (!number || *number < 1 || *number > 255) {
        return std::nullopt;
    }
    return std::to_string(*number);
}

}  // namespace

BinaryFramer::Fit fit_frame(std::string_view bytes) {
    const BinaryFramer::Fit length = fit_at_start(bytes);
    if (!length || *length == 0) {
        return length;
    }
    if (bytes.size() < *length) {
        // A false header, or a damaged length, must not hold up the good frames behind it.
        return ends_in_frame(bytes) ? BinaryFramer::no_frame : BinaryFramer::unfinished;
    }
    return crc16_modbus(bytes.substr(0, *length)) == 0 ? length : BinaryFramer::no_frame;
}

std::optional<Message> decode(std::string_view frame) {
    if (!frame.starts_with(stream_header)) {
        return std::nullopt;
    }
    return Message{static_cast<Code>(read_le<std::uint16_t>(frame, 2)),
                   frame.substr(head_bytes, frame.size() - head_bytes - crc_bytes)};
}

std::string encode(const Message& message) {
    std::string frame(stream_header);
    append_le<std::uint16_t>(frame, static_cast<std::uint16_t>(message.code));
    frame += static_cast<char>(message.payload.size());
    frame += message.payload;
    append_le<std::uint16_t>(frame, crc16_modbus(frame));
    return frame;
}

AddressBook beacon_addresses(const DeviceSetup& setup) {
    return {setup.addresses, wire_form, "a beacon's number from 1 to 255", setup.block.where};
}

std::optional<int> chosen_hedgehog(const Config& block) {
    const Config* tag = block.find("tag");
    return tag != nullptr ? std::optional(static_cast<int>(tag->integer(1, 255))) : std::nullopt;
}

bool emulates_old_codes(const Config& block) {
    const Config* codes = block.find("emulate");
    return codes != nullptr && codes->choice({"new-codes", "old-codes"}) == 1;
}

}  // namespace rangerig::marvelmind
