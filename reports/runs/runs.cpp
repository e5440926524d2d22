#include "reports/runs/runs.h"

namespace rangerig {

std::vector<Track> report_runs(const Analysis&, Report&) {
    return {};
}

}  // namespace rangerig
