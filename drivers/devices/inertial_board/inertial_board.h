#pragma once

#include <memory>

#include "drivers/catalog.h"

namespace rangerig::inertial_board {

/// What the board's counts mean on this robot. Each scale has the sign of its wiring.
struct Robot {
    double left_m_per_count = 0.0;
    double right_m_per_count = 0.0;
    double wheel_track_m = 0.0;
    double gyro_rad_per_count = 0.0;  ///< anticlockwise turn for one unit of the gyro's sum
    bool turn_from_wheels = false;
};

Robot read_robot(const Config& block);

std::unique_ptr<Driver> make_driver(const DeviceSetup& setup);
std::unique_ptr<Emulator> make_emulator(const DeviceSetup& setup, Sensors& sensors);

}  // namespace rangerig::inertial_board
