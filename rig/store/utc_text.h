#pragma once

#include <string>

namespace rangerig {

/// As in 2024-01-31T13:00:05Z, which sorts as text.
std::string utc_text(double unix_s);

}  // namespace rangerig
