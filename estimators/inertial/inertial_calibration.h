#pragma once

#include <array>

namespace rangerig {

struct InertialCalibration {
    double gyro_null_rad_s = 0.0;
    double gyro_scale = 1.0;  ///< measured turn over true turn
    /// Compass less true heading is A + B sin h + C cos h + D sin 2h + E cos 2h, h being the compass heading.
    std::array<double, 5> deviation_rad{};
};

}  // namespace rangerig
