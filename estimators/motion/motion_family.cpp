#include "estimators/catalog.h"
#include "estimators/motion/motion_estimator.h"

namespace rangerig {

EstimatorFamily motion_family() {
    const auto on_runs = [](EstimatorKind kind) {
        kind.at_placements = false;
        kind.on_runs = true;
        kind.default_on_runs = true;
        return kind;
    };
    return {
        .rank = 20,
        .kinds =
            {on_runs({.name = "dead-reckoning",
                      .summary = "Wheel distance and gyro turn, with the heading corrected by a compass",
                      .needs = {.odometry = true},
                      .make = motion::make_dead_reckoning}),
             on_runs({.name = "etoa",
                      .summary = "Trilateration, with ranges that miss their gate replaced by dead reckoning",
                      .needs = {.ranges = true, .odometry = true},
                      .calibrated = true,
                      .gates = true,
                      .make = motion::make_etoa}),
             on_runs({.name = "etoa-ukf",
                      .summary = "The fixes of etoa, smoothed by an unscented Kalman filter",
                      .needs = {.ranges = true, .odometry = true},
                      .calibrated = true,
                      .gates = true,
                      .make = motion::make_etoa_ukf}),
             on_runs({.name = "fusion",
                      .summary = "Odometry and each gated range, learning the sensors' errors on the way",
                      .needs = {.ranges = true},
                      .calibrated = true,
                      .gates = true,
                      .make = motion::make_fusion})},
        .parameters = motion::parameters()};
}

}  // namespace rangerig
