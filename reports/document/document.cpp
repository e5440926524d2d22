#include "reports/document/document.h"

#include <fmt/core.h>

namespace rangerig {

std::string fixed(double value, int decimals) {
    if (!std::isfinite(value)) {
        return "–";
    }
    std::string text = fmt::format("{:.{}f}", value, decimals);
    if (text.front() == '-' && text.find_first_not_of("-0.") == std::string::npos) {
        text.erase(0, 1);
    }
    return text;
}

std::string percent(double share, int decimals) {
    return fixed(100.0 * share, decimals) + (std::isfinite(share) ? " %" : "");
}

}  // namespace rangerig
