#include "reports/inertial/inertial.h"

namespace rangerig {

InertialCalibration inertial_calibration(const Analysis&) {
    return {};
}
void report_inertial(const Analysis&, Report&) {}

}  // namespace rangerig
