#pragma once

#include <array>
#include <cmath>

namespace rangerig {

struct InertialCalibration {
    double gyro_null_rad_s = 0.0;
    double gyro_scale = 1.0;  ///< measured turn over true turn
    /// Compass less true heading is A + B sin h + C cos h + D sin 2h + E cos 2h, h being the compass heading.
    std::array<double, 5> deviation_rad{};

    [[nodiscard]] static std::array<double, 5> deviation_terms(double compass_rad) {
        return {1.0, std::sin(compass_rad), std::cos(compass_rad), std::sin(2.0 * compass_rad),
                std::cos(2.0 * compass_rad)};
    }
    [[nodiscard]] double deviation_at(double compass_rad) const {
        const auto terms = deviation_terms(compass_rad);
        double sum_rad = 0.0;
        for (std::size_t i = 0; i < terms.size(); ++i) {
            sum_rad += deviation_rad[i] * terms[i];
        }
        return sum_rad;
    }
    [[nodiscard]] double true_heading_rad(double compass_rad) const {
        return compass_rad - deviation_at(compass_rad);
    }
    [[nodiscard]] double true_turn_rad(double measured_rad, double duration_s) const {
        return (measured_rad - gyro_null_rad_s * duration_s) / gyro_scale;
    }
};

}  // namespace rangerig
