// The estimators that need nothing but ranges, and their settings.
#pragma once

#include <memory>

#include "estimators/estimator.h"

namespace rangerig {

inline constexpr Parameter range_noise_parameter{
    "ranging.noise", "0.1", "Standard deviation of one range about its link's mean (m)", 1e-4, 100.0};
inline constexpr Parameter link_bias_parameter{
    "ranging.link_bias", "0.1",
    "Standard deviation of the steady error of a link, which averaging leaves (m)", 0.0, 100.0};
inline constexpr Parameter wild_range_parameter{
    "ranging.wild", "3", "A range nearer than this to its link's mean is never taken for wild (m)", 0.01,
    1e6};
inline constexpr Parameter common_scale_parameter{
    "ekf.common_scale", "0.2", "Prior standard deviation of the scale r that is common to all ranges", 1e-4,
    1.0};
inline constexpr Parameter range_age_parameter{
    "least-squares.max_age", "3",
    "On a run, ranges older than this at the end of their round are left out (s)", 0.0, 1e6};

inline constexpr Parameter calibration_source_parameter{
    .key = "calibration.source",
    .fallback = "auto",
    .help =
        "What to calibrate from when a session has both: auto takes placements at two points or more, else "
        "pairs",
    .choices = "auto|placements|pairs"};
inline constexpr Parameter tag_offset_parameter{
    "calibration.tag_offset", "0",
    "The tag's own share of a range's offset, which anchor pairs cannot measure (m)", -1e4, 1e4};

/// The standard deviation of a single raw range: noise and link bias together.
inline double range_deviation_m(const Parameters& parameters) {
    return std::hypot(parameters.number(range_noise_parameter), parameters.number(link_bias_parameter));
}

std::unique_ptr<Estimator> make_robust(const EstimatorSetup& setup);
std::unique_ptr<Estimator> make_least_squares(const EstimatorSetup& setup);
std::unique_ptr<Estimator> make_ekf(const EstimatorSetup& setup);
std::unique_ptr<Estimator> make_ekf_common_bias(const EstimatorSetup& setup);
std::unique_ptr<Estimator> make_ekf_frequency_offset(const EstimatorSetup& setup);

}  // namespace rangerig
