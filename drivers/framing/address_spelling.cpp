#include "drivers/framing/address_spelling.h"

#include <fmt/core.h>

#include "fixtures/base/text.h"

namespace rangerig {

AddressSpelling::AddressSpelling(const DeviceSetup& setup, WireForm wire_form, std::string_view expected) {
    for (const std::string& address : setup.addresses) {
        const auto wire = wire_form(address);
        if (!wire) {
            setup.block.fail(fmt::format(
                "\"{}\" cannot be an address for this device, which needs {}. Give that anchor an "
                "\"address\", or list this device's own anchors under \"anchors\".",
                printable(address), expected));
        }
        if (const auto [other, fresh] = spellings_.emplace(*wire, address); !fresh) {
            setup.block.fail(fmt::format("\"{}\" and \"{}\" are the same address. Give each anchor its own.",
                                         other->second, address));
        }
    }
}

std::string AddressSpelling::of(const std::string& wire) const {
    const auto found = spellings_.find(wire);
    return found == spellings_.end() ? wire : found->second;
}

std::optional<std::string> hex_digits(std::string_view text, std::size_t count) {
    if (text.size() != count || text.find_first_not_of("0123456789ABCDEFabcdef") != std::string_view::npos) {
        return std::nullopt;
    }
    return to_upper(text);
}

}  // namespace rangerig
