#pragma once

#include <optional>
#include <string>
#include <vector>

#include "estimators/inertial/compass.h"
#include "estimators/inertial/gyro.h"
#include "reports/analysis.h"
#include "reports/report.h"

namespace rangerig::inertial {

struct StillStep {
    std::string name;
    GyroAtRest gyro;
    Measured compass_noise_rad;
    std::string doubt;  ///< why its figures cannot support a pass; else empty
};

/// The sensors in the second before one of the operator's marks; no_value where one gave nothing.
struct TurnMark {
    std::string step;
    double true_rad = 0.0;
    double gyro_error_rad =
        no_value;  ///< the gyro's turn since the first mark, less its null, less the true turn
    double compass_rad = no_value;
    double deviation_rad = no_value;
    double residual_rad = no_value;
};

/// What the still and turn steps show.
struct Findings {
    std::vector<StillStep> stills;
    std::optional<std::size_t> longest_still;  ///< the one with most gyro readings, if any has some
    Measured null_rad_s;                       ///< from all still steps, else from the pauses before marks
    Measured compass_noise_rad;                ///< likewise
    std::vector<TurnMark> marks;
    Measured gyro_scale;
    DeviationCurve compass;
    std::string still_doubt;
    std::string turn_doubt;
    std::vector<Warning> warnings;

    [[nodiscard]] bool has_null() const { return !std::isnan(null_rad_s.value); }
    /// A result that no working sensor would give is reported, but never applied.
    [[nodiscard]] bool has_scale() const {
        return std::abs(gyro_scale.value) > 0.5 && std::abs(gyro_scale.value) < 2.0;
    }
    [[nodiscard]] bool has_curve() const {
        return compass.terms > 0 && !(compass.residual_rad.value > radians(15.0));
    }
    [[nodiscard]] InertialCalibration calibration() const;
};

Findings examine(const Recording& recording);

/// Overwrites the values that the calibration file gives. Throws InputError for a bad one.
void read_calibration(const Config& file, InertialCalibration& calibration);
std::string gyro_block(const InertialCalibration& calibration);
std::string compass_block(const InertialCalibration& calibration);

void add_sections(const Findings& findings, Report& report);
void add_json(const Findings& findings, Report& report);

}  // namespace rangerig::inertial
