// Reads a U-SAT receiver's lines (four distances in mm) from standard input, and prints the position after
// each.
#include <algorithm>
#include <iomanip>
#include <iostream>

#include "drivers/catalog.h"
#include "estimators/catalog.h"
#include "estimators/tracker.h"

int main() {
    using namespace rangerig;
    const std::vector<std::string> addresses{"B1", "B2", "B3", "B4"};
    const EstimatorSetup setup{.anchors_m = {{0, 0, 0}, {6, 0, 0}, {6, 8, 0}, {0, 8, 0}}};

    const auto driver = device_kind("u-sat").make_driver({.addresses = addresses, .passive = true});
    Tracker tracker(estimator_kind("ekf").make(setup), addresses.size());
    RoundCounter rounds;
    const auto print = [](const Estimate& estimate) {
        std::cout << std::fixed << std::setprecision(3) << estimate.position_m.x << ' '
                  << estimate.position_m.y << '\n';
    };

    double now_s = 0.0;
    for (std::string line; std::getline(std::cin, line);) {
        DriverOutput output;
        driver->receive(line + "\n", now_s += 0.6, output);
        for (const Reading& reading : output.readings) {
            if (const auto* range = std::get_if<RangeReading>(&reading.value)) {
                const auto anchor = static_cast<std::uint32_t>(
                    std::find(addresses.begin(), addresses.end(), range->anchor) - addresses.begin());
                tracker.add({reading.time_s,
                             Range{anchor, rounds.round_of(anchor), range->range_m.value_or(no_value)}},
                            print);
            }
        }
    }
    tracker.finish(print);
}
