#include "reports/placements/placements.h"

namespace rangerig {

std::vector<Track> report_placements(Analysis&, Report&) {
    return {};
}
RangeCalibration live_calibration(const Analysis&, const Step&) {
    return {};
}
std::vector<Warning> live_slips(const Analysis&, const Segment&) {
    return {};
}
std::vector<Warning> judge_geometry(const Plan&) {
    return {};
}

}  // namespace rangerig
