// The `gyro` and `compass` blocks of calibration.yaml.
#include <fmt/core.h>

#include "reports/inertial/findings.h"

namespace rangerig::inertial {

void read_calibration(const Config& file, InertialCalibration& calibration) {
    if (const Config* gyro = file.find("gyro")) {
        gyro->allow_only({"null_rate", "scale"});
        calibration.gyro_null_rad_s = gyro->number_or("null_rate", calibration.gyro_null_rad_s, -10.0, 10.0);
        if (const Config* scale = gyro->find("scale")) {
            calibration.gyro_scale = scale->number(-2.0, 2.0);
            if (std::abs(calibration.gyro_scale) < 0.5) {
                scale->fail(
                    "a gyro's scale is its measured turn over the true turn, so near 1: write 1.02 for one "
                    "that reads 2 % high.");
            }
        }
    }
    if (const Config* compass = file.find("compass")) {
        compass->allow_only({"deviation"});
        const Config& deviation = compass->at("deviation");
        if (deviation.items().size() != calibration.deviation_rad.size()) {
            deviation.fail(
                "a compass's deviation is five numbers in radians, [A, B, C, D, E]. Write 0 for a term that "
                "is not known.");
        }
        for (std::size_t i = 0; i < calibration.deviation_rad.size(); ++i) {
            calibration.deviation_rad[i] = deviation.items()[i].number(-7.0, 7.0);
        }
    }
}

std::string gyro_block(const InertialCalibration& calibration) {
    return fmt::format(
        "gyro:  # true turn = (measured turn - null_rate * time) / scale\n"
        "  null_rate: {:.9f}  # rad/s\n"
        "  scale: {:.9f}\n",
        calibration.gyro_null_rad_s, calibration.gyro_scale);
}

std::string compass_block(const InertialCalibration& calibration) {
    const auto& [a, b, c, d, e] = calibration.deviation_rad;
    return fmt::format(
        "compass:  # true heading = h - (A + B sin h + C cos h + D sin 2h + E cos 2h), h anticlockwise from "
        "+x\n"
        "  deviation: [{:.9f}, {:.9f}, {:.9f}, {:.9f}, {:.9f}]  # rad\n",
        a, b, c, d, e);
}

}  // namespace rangerig::inertial
