#include "estimators/motion/settings.h"

namespace rangerig::motion {
namespace {

constexpr Parameter start_position{"motion.start_position_sd", "0.05",
                                   "Standard deviation of a declared starting position, m", 1e-4, 1e3};
constexpr Parameter start_heading{"motion.start_heading_sd", "0.05",
                                  "Standard deviation of a declared starting heading, rad", 1e-4, 1.0};
constexpr Parameter distance{"motion.distance_noise", "0.02", "Odometry's error after 1 m of travel, m", 1e-5,
                             10.0};
constexpr Parameter turn{"motion.turn_noise", "0.01", "Odometry's error after 1 rad of turn, rad", 0.0, 1.0};
constexpr Parameter gyro{"motion.gyro_noise", "0.002", "Heading error after 1 s, rad", 1e-6, 1.0};
constexpr Parameter acceleration{"motion.acceleration_noise", "0.3",
                                 "Without odometry, the change of speed in 1 s, m/s", 1e-4, 100.0};
constexpr Parameter compass{.key = "motion.compass",
                            .fallback = "true",
                            .help = "Whether a compass corrects the heading",
                            .choices = "false|true"};
constexpr Parameter compass_noise{"motion.compass_noise", "0.05",
                                  "Standard deviation of a compass reading, rad", 1e-4, 1.0};
constexpr Parameter range_noise{
    "motion.range_noise", "0", "Standard deviation of a clear range, m; 0 learns it from the data", 0.0, 1e3};
constexpr Parameter speed_factor{"etoa.speed_factor", "4",
                                 "Width of the gate, in distances travelled during one round", 0.0, 1e3};
constexpr Parameter gate_floor{"etoa.floor", "3", "Least half-width of the gate, in noise deviations", 0.5,
                               1e3};
constexpr Parameter widening{"etoa.widening", "0.02",
                             "Growth of a rejected anchor's gate with the distance travelled, m/m", 0.0,
                             10.0};
constexpr Parameter range_scale{"fusion.range_scale_sd", "0.05",
                                "How far the range scale may be from 1 at the start; 0 holds it", 0.0, 0.5};
constexpr Parameter gyro_bias{"fusion.gyro_bias_sd", "0.005",
                              "How large the gyro's bias may be at the start, rad/s; 0 holds it", 0.0, 1.0};
constexpr Parameter turn_scale{"fusion.turn_scale_sd", "0.03",
                               "How far the turn scale may be from 1 at the start; 0 holds it", 0.0, 0.5};

}  // namespace

Settings::Settings(const Parameters& given)
    : start_deviation_m(given.number(start_position)),
      start_deviation_rad(given.number(start_heading)),
      distance_noise(given.number(distance)),
      turn_noise(given.number(turn)),
      gyro_noise(given.number(gyro)),
      acceleration_noise(given.number(acceleration)),
      use_compass(given.flag(compass)),
      compass_noise_rad(given.number(compass_noise)),
      range_noise_m(given.number(range_noise)),
      etoa_speed_factor(given.number(speed_factor)),
      etoa_floor(given.number(gate_floor)),
      etoa_widening(given.number(widening)),
      range_scale_deviation(given.number(range_scale)),
      gyro_bias_deviation_rad_s(given.number(gyro_bias)),
      turn_scale_deviation(given.number(turn_scale)) {}

std::vector<Parameter> parameters() {
    return {start_position, start_heading, distance,      turn,        gyro,
            acceleration,   compass,       compass_noise, range_noise, speed_factor,
            gate_floor,     widening,      range_scale,   gyro_bias,   turn_scale};
}

}  // namespace rangerig::motion
