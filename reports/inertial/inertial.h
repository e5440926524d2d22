#pragma once

#include "reports/analysis.h"
#include "reports/report.h"

namespace rangerig {

/// The given file's gyro and compass values, else those of the recording's still and turn steps.
InertialCalibration inertial_calibration(const Analysis& analysis);

/// Adds the figures, calibration blocks and sections of the still and turn steps.
void report_inertial(const Analysis& analysis, Report& report);

}  // namespace rangerig
