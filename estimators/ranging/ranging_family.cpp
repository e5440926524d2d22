#include "estimators/catalog.h"
#include "estimators/ranging/ranging.h"

namespace rangerig {

EstimatorFamily ranging_family() {
    const auto standing = [](std::string_view name, std::string_view summary, bool calibrated, auto make) {
        return EstimatorKind{.name = name,
                             .summary = summary,
                             .needs = {.ranges = true},
                             .default_at_placements = true,
                             .settles = true,
                             .calibrated = calibrated,
                             .make = make};
    };
    return {.rank = 10,
            .kinds = {{.name = "least-squares",
                       .summary = "Least squares on the raw ranges of each round alone",
                       .needs = {.ranges = true},
                       .on_runs = true,
                       .default_at_placements = true,
                       .default_on_runs = true,
                       .make = make_least_squares},
                      standing("ekf", "Kalman filter on raw ranges", false, make_ekf),
                      standing("ekf-common-bias",
                               "Kalman filter that also estimates a scale common to all raw ranges", false,
                               make_ekf_common_bias),
                      standing("ekf-frequency-offset",
                               "Kalman filter with a common scale and each anchor's calibrated offsets", true,
                               make_ekf_frequency_offset),
                      standing("robust",
                               "Calibrated, weighted by anchor and wary of long ranges; its variant is "
                               "chosen on the other points",
                               true, make_robust)},
            .parameters = {range_noise_parameter, link_bias_parameter, wild_range_parameter,
                           common_scale_parameter, range_age_parameter, calibration_source_parameter,
                           tag_offset_parameter}};
}

}  // namespace rangerig
