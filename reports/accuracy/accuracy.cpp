#include "reports/accuracy/accuracy.h"

#include "reports/accuracy/settings.h"

namespace rangerig {

void report_accuracy(const Analysis&, const std::vector<Track>&, Report&) {}
std::vector<Parameter> accuracy_parameters() {
    return {settling_share, settling_radius, least_matched_share, least_estimates};
}

}  // namespace rangerig
