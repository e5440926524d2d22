#include "drivers/address_book.h"

#include <fmt/core.h>

#include "fixtures/base/text.h"

namespace rangerig {

AddressBook::AddressBook(const std::vector<std::string>& addresses, Normalise normalise,
                         std::string_view form, const SourceLocation& where)
    : normalise_(normalise), spelt_(addresses) {
    for (const std::string& address : addresses) {
        const auto normal = normalise(address);
        if (!normal) {
            throw InputError(where, fmt::format("\"{}\" cannot be the address of an anchor of this device. "
                                                "Give the anchor an `address` that is {}.",
                                                printable(address), form));
        }
        if (const auto [entry, added] = indices_.emplace(*normal, on_wire_.size()); !added) {
            throw InputError(where, fmt::format("\"{}\" and \"{}\" are one address to this device. Give each "
                                                "anchor its own.",
                                                printable(spelt_[entry->second]), printable(address)));
        }
        on_wire_.push_back(*normal);
    }
}

std::optional<std::size_t> AddressBook::find(std::string_view address) const {
    const auto normal = normalise_(address);
    const auto entry = normal ? indices_.find(*normal) : indices_.end();
    return entry != indices_.end() ? std::optional(entry->second) : std::nullopt;
}

std::string AddressBook::respell(std::string_view address) const {
    const auto index = find(address);
    return index ? spelt_[*index] : std::string(address);
}

}  // namespace rangerig
