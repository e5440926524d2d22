#include "drivers/devices/nanoloc/protocol.h"

#include "drivers/framing/digits.h"
#include "fixtures/base/text.h"

namespace rangerig::nanoloc {
namespace {

constexpr std::size_t plain_width = 11;
constexpr std::size_t addressed_width = 16;

std::optional<Result> result_of(std::string_view distance, std::string_view error) {
    std::string_view whole = trim(distance.substr(0, 4));
    whole.remove_prefix(whole.starts_with('-') ? 1 : 0);
    const auto range_m = parse_number(distance);
    if (!range_m || !is_decimal(whole) || distance[4] != '.' || !is_decimal(distance.substr(5)) ||
        !is_decimal(error)) {
        return std::nullopt;
    }
    return Result{error == "000" && *range_m != -1.0 ? range_m : std::nullopt};
}

}  // namespace

std::optional<std::string> station(std::string_view text) {
    const auto number = is_decimal(text) ? parse_integer(text) : std::nullopt;
    return number && *number <= 255 ? std::optional(std::to_string(*number)) : std::nullopt;
}

AddressBook stations_of(const DeviceSetup& setup) {
    return {setup.addresses, station, "a station number from 0 to 255", setup.block.where};
}

std::optional<Result> parse_result(std::string_view line) {
    line = line.substr(0, line.find_last_not_of(' ') + 1);
    if (line.size() >= addressed_width) {
        const std::string_view text = line.substr(line.size() - addressed_width);
        if (text[0] == '#' && text[8] == ':' && text[12] == ':') {
            auto result = result_of(text.substr(1, 7), text.substr(13));
            const auto named = station(text.substr(9, 3));
            return result && named ? std::optional(Result{result->range_m, *named}) : std::nullopt;
        }
    }
    if (line.size() < plain_width) {
        return std::nullopt;
    }
    // A prompt or noise may stand before it, but not what could be part of the number.
    const std::size_t start = line.size() - plain_width;
    if (start > 0 && std::string_view("0123456789.-").find(line[start - 1]) != std::string_view::npos) {
        return std::nullopt;
    }
    return line[start + 7] == ',' ? result_of(line.substr(start, 7), line.substr(start + 8)) : std::nullopt;
}

}  // namespace rangerig::nanoloc
