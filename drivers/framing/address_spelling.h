#pragma once

#include <cstddef>
#include <map>
#include <optional>
#include <string>
#include <string_view>

#include "drivers/catalog.h"

namespace rangerig {

/// Turns an address from the wire into the plan's spelling of it.
class AddressSpelling {
public:
    /// The address as the driver writes it, or nothing if this kind of device cannot have such an address.
    using WireForm = std::optional<std::string> (*)(std::string_view);

    /// Throws InputError for an address that has no wire form, saying that it must be `expected`, and for
    /// two that share one.
    AddressSpelling(const DeviceSetup& setup, WireForm wire_form, std::string_view expected);

    /// `wire` itself if the plan does not have it.
    [[nodiscard]] std::string of(const std::string& wire) const;

private:
    std::map<std::string, std::string> spellings_;
};

/// The text in upper case, if it is exactly `count` hex digits.
std::optional<std::string> hex_digits(std::string_view text, std::size_t count);

}  // namespace rangerig
