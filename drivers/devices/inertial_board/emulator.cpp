#include "drivers/devices/inertial_board/frame.h"
#include "drivers/devices/inertial_board/inertial_board.h"
#include "drivers/timing/periodic_emulator.h"

namespace rangerig::inertial_board {
namespace {

std::uint32_t counter(double value) {
    return static_cast<std::uint32_t>(std::llround(value));
}

class BoardEmulator final : public PeriodicEmulator {
public:
    BoardEmulator(const Robot& robot, Sensors& sensors)
        : PeriodicEmulator(0.1, wire_time_s), robot_(robot), sensors_(sensors) {}

private:
    void reset(double now_s) override {
        at_start_ = sensors_.motion(now_s);
        frame_ = {.boot = static_cast<std::uint8_t>(frame_.boot + 1)};
    }

    std::string measure(double now_s) override {
        const MotionTotals totals = sensors_.motion(now_s);
        const double distance_m = totals.distance_m - at_start_.distance_m;
        const double turn_rad = totals.turn_rad - at_start_.turn_rad;
        // Rounded apart, so that the gyro's drift cannot make a standing robot creep.
        const auto wheel = [&](double side, double m_per_count) {
            return counter(distance_m / m_per_count) +
                   counter(side * turn_rad * robot_.wheel_track_m / 2.0 / m_per_count);
        };
        ++frame_.number;
        frame_.time_ms = counter(uptime_s(now_s) * 1000.0);
        frame_.gyro_sum = counter(turn_rad / robot_.gyro_rad_per_count);
        frame_.left_counts = wheel(-1.0, robot_.left_m_per_count);
        frame_.right_counts = wheel(1.0, robot_.right_m_per_count);
        frame_.bearing = counter(degrees(sensors_.bearing_rad(now_s)) * 10.0) % 3600;
        return encode(frame_);
    }

    Robot robot_;
    Sensors& sensors_;
    MotionTotals at_start_;
    Frame frame_;
};

}  // namespace

std::unique_ptr<Emulator> make_emulator(const DeviceSetup& setup, Sensors& sensors) {
    return std::make_unique<BoardEmulator>(read_robot(setup.block), sensors);
}

}  // namespace rangerig::inertial_board
