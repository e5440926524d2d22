#pragma once

#include <functional>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "fixtures/base/errors.h"

namespace rangerig {

/// A device's anchors, found by any spelling of their addresses.
class AddressBook {
public:
    /// The one spelling that all spellings of an address share; empty for what cannot be an address.
    using Normalise = std::optional<std::string> (*)(std::string_view);

    /// Throws InputError at `where` for two equal addresses, or for one that is not `form`.
    AddressBook(const std::vector<std::string>& addresses, Normalise normalise, std::string_view form,
                const SourceLocation& where);

    [[nodiscard]] std::size_t size() const { return spelt_.size(); }
    [[nodiscard]] bool empty() const { return spelt_.empty(); }
    /// As the plan spells it, which is what readings and `Sensors` take.
    [[nodiscard]] const std::string& spelt(std::size_t index) const { return spelt_[index]; }
    [[nodiscard]] const std::string& on_wire(std::size_t index) const { return on_wire_[index]; }
    [[nodiscard]] std::optional<std::size_t> find(std::string_view address) const;
    /// The plan's spelling if it has this address, else the address as given.
    [[nodiscard]] std::string respell(std::string_view address) const;

private:
    Normalise normalise_;
    std::vector<std::string> spelt_;
    std::vector<std::string> on_wire_;
    std::map<std::string, std::size_t, std::less<>> indices_;
};

}  // namespace rangerig
