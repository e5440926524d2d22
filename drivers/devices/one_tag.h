#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <utility>

#include "drivers/driver.h"

namespace rangerig {

/// Keeps to one tag where a port carries the results of several, since a mixture would be scored as one
/// track.
class OneTag {
public:
    /// `chosen` is the value of the device's `key`. Without it, the first tag heard is followed.
    OneTag(std::string_view key, std::optional<std::string> chosen)
        : key_(key), by_plan_(chosen.has_value()), followed_(std::move(chosen)) {}

    bool follows(const std::string& address, DriverOutput& out) {
        if (!followed_) {
            followed_ = address;
        }
        if (address == *followed_) {
            heard_ = true;
            return true;
        }
        // Other tags are expected beside one that the plan names, as long as that one is heard too.
        if (by_plan_ ? !heard_ && ++others_ == 50 : ++others_ == 1) {
            out.notices.push_back({"other-tag", "Tag " + address + " is heard, but only tag " + *followed_ +
                                                    " is followed. Set \"" + key_ + "\" to choose."});
        }
        return false;
    }

private:
    std::string key_;
    bool by_plan_;
    std::optional<std::string> followed_;
    bool heard_ = false;
    std::size_t others_ = 0;
};

}  // namespace rangerig
