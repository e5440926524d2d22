#pragma once

#include <vector>

#include "fixtures/parameters.h"

namespace rangerig::motion {

/// The settings of this folder's estimators; settings.cpp says what each means.
struct Settings {
    explicit Settings(const Parameters& given);

    double start_deviation_m;
    double start_deviation_rad;
    double distance_noise;
    double turn_noise;
    double gyro_noise;
    double acceleration_noise;
    bool use_compass;
    double compass_noise_rad;
    double range_noise_m;  ///< 0 to learn it
    double etoa_speed_factor;
    double etoa_floor;
    double etoa_widening;
    double range_scale_deviation;
    double gyro_bias_deviation_rad_s;
    double turn_scale_deviation;
};

std::vector<Parameter> parameters();

}  // namespace rangerig::motion
