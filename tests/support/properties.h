#pragma once

#include <cstdlib>
#include <string>

#include <rapidcheck.h>

namespace rangerig::testing {

/// Checks a property with a fixed seed, unless RC_PARAMS asks for another. Use as CHECK(holds("...", ...)).
template <class Property>
bool holds(const std::string& description, Property&& property) {
    setenv("RC_PARAMS", "seed=1 max_success=100", 0);
    return rc::check(description, std::forward<Property>(property));
}

}  // namespace rangerig::testing
