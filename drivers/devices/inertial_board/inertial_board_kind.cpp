#include "drivers/devices/inertial_board/frame.h"
#include "drivers/devices/inertial_board/inertial_board.h"

namespace rangerig {

inertial_board::Robot inertial_board::read_robot(const Config& block) {
    const auto sign = [&](std::string_view key) { return block.flag_or(key, false) ? -1.0 : 1.0; };
    const double m_per_count = std::numbers::pi * block.number_or("wheel_diameter", 0.1, 0.005, 3.0) /
                               block.number_or("counts_per_turn", 2000.0, 4.0, 1e7);
    // The ADIS16100 gives 1230 counts at 300 degrees a second, and each sample stands for a millisecond.
    // Its rate is taken to rise with a clockwise turn.
    const double rad_per_count = -radians(300.0 / 1230.0) * 1e-3;
    const Config* turn_from = block.find("turn_from");
    return {.left_m_per_count = sign("reverse_left") * m_per_count,
            .right_m_per_count = sign("reverse_right") * m_per_count,
            .wheel_track_m = block.number_or("wheel_track", 0.3, 0.01, 10.0),
            .gyro_rad_per_count = sign("reverse_gyro") * rad_per_count,
            .turn_from_wheels = turn_from != nullptr && turn_from->choice({"gyro", "wheels"}) == 1};
}

DeviceKind inertial_board_kind() {
    return {.name = "inertial-board",
            .summary = "ATmega128 board with an ADIS16100 gyro, a CMPS03 compass and two wheel encoders",
            .line = {.baud = inertial_board::baud},
            .keys = {"wheel_diameter", "counts_per_turn", "wheel_track", "turn_from", "reverse_left",
                     "reverse_right", "reverse_gyro"},
            .outputs = {.odometry = true, .bearing = true},
            .most_delay_s = 0.1,
            .make_driver = inertial_board::make_driver,
            .make_emulator = inertial_board::make_emulator};
}

}  // namespace rangerig
