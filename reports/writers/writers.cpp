#include "reports/writers/writers.h"

namespace rangerig {

void write_report(const Recording&, const Report&, const std::filesystem::path&) {}
std::string terminal_summary(const Recording&, const Report&) {
    return {};
}

}  // namespace rangerig
