#include "reports/methods/methods.h"

namespace rangerig {

std::shared_ptr<const RadioMap> radio_map_of(const Recording&) {
    return {};
}
void report_methods(const Analysis&, const std::vector<Track>&, Report&) {}

}  // namespace rangerig
