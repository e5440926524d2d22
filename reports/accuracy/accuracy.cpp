#include "reports/accuracy/accuracy.h"

namespace rangerig {

void report_accuracy(const Analysis&, const std::vector<Track>&, Report&) {}
std::vector<Parameter> accuracy_parameters() {
    return {};
}

}  // namespace rangerig
