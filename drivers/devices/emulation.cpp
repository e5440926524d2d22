#include "drivers/devices/emulation.h"

#include <algorithm>

namespace rangerig {

std::vector<Ranging> range_to_nearest(Sensors& sensors, const AddressBook& addresses, std::size_t most,
                                      double time_s) {
    std::vector<Ranging> rangings;
    for (std::size_t i = 0; i < addresses.size(); ++i) {
        rangings.push_back({i, sensors.range_m(addresses.spelt(i), time_s)});
        if (rangings.size() > most) {
            rangings.erase(
                std::max_element(rangings.begin(), rangings.end(), [](const auto& a, const auto& b) {
                    return a.range_m.value_or(HUGE_VAL) < b.range_m.value_or(HUGE_VAL);
                }));
        }
    }
    return rangings;
}

double RateGyro::rate_rad_s(double time_s) {
    const double turn_rad = sensors_.motion(time_s).turn_rad;
    const double rate_rad_s =
        time_s_ && time_s > *time_s_ ? (turn_rad - turn_rad_) / (time_s - *time_s_) : 0.0;
    time_s_ = time_s;
    turn_rad_ = turn_rad;
    return rate_rad_s;
}

}  // namespace rangerig
