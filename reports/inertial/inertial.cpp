#include "reports/inertial/inertial.h"

#include "reports/inertial/findings.h"

namespace rangerig {
namespace {

using inertial::Findings;
using inertial::Measured;

class FigureList {
public:
    FigureList(Report& report, std::string step) : report_(report), step_(std::move(step)) {}

    void add(const char* sensor, const char* metric, Measured measured, const std::string& doubt) const {
        if (!std::isnan(measured.value)) {
            report_.figures.push_back({Limit::Subject::sensor, sensor, metric, step_, "", measured.value,
                                       measured.uncertainty, doubt});
        }
    }

    void add_noise(const inertial::StillStep& still) const {
        const bool bound_only = still.doubt.empty() && !still.gyro.floor_reached;
        add("gyro", "noise", still.gyro.noise_rad_s, still.doubt);
        add("gyro", "allan_deviation", still.gyro.allan_at_1_s, still.doubt);
        add("gyro", "bias_instability", still.gyro.bias_instability_rad_s,
            bound_only ? "the still step is too short for the Allan deviation to reach its floor"
                       : still.doubt);
    }

private:
    Report& report_;
    std::string step_;
};

void add_figures(const Findings& findings, Report& report) {
    const FigureList overall(report, "");
    overall.add("gyro", "null", findings.null_rad_s,
                findings.longest_still ? findings.still_doubt : findings.turn_doubt);
    if (findings.longest_still) {
        overall.add_noise(findings.stills[*findings.longest_still]);
    }
    overall.add("gyro", "scale_error", {findings.gyro_scale.value - 1.0, findings.gyro_scale.uncertainty},
                findings.turn_doubt);
    const bool one_sided = findings.turn_doubt.empty() && findings.compass.terms < 3;
    const std::string curve_doubt = one_sided ? "the marks do not go round the compass" : findings.turn_doubt;
    overall.add("compass", "deviation", findings.compass.largest_rad, curve_doubt);
    overall.add("compass", "residual", findings.compass.residual_rad, curve_doubt);
    overall.add("compass", "noise", findings.compass_noise_rad, findings.still_doubt);
    for (const inertial::StillStep& still : findings.stills) {
        const FigureList own(report, still.name);
        own.add("gyro", "null", still.gyro.null_rad_s, still.doubt);
        own.add_noise(still);
        own.add("compass", "noise", still.compass_noise_rad, still.doubt);
    }
}

/// What this recording measured, completed from the given file, so that the new file can stand in for it.
void add_calibration(const Analysis& analysis, const Findings& findings, Report& report) {
    const bool gyro = findings.has_null() || findings.has_scale();
    if (!gyro && !findings.has_curve() && report.calibration_yaml.empty()) {
        return;
    }
    InertialCalibration saved = analysis.inertial;
    saved.gyro_null_rad_s = findings.has_null() ? findings.null_rad_s.value : saved.gyro_null_rad_s;
    saved.gyro_scale = findings.has_scale() ? findings.gyro_scale.value : saved.gyro_scale;
    saved.deviation_rad = findings.has_curve() ? findings.compass.coefficients_rad : saved.deviation_rad;
    if (gyro || analysis.given_calibration.find("gyro") != nullptr) {
        report.calibration_yaml += inertial::gyro_block(saved);
    }
    if (findings.has_curve() || analysis.given_calibration.find("compass") != nullptr) {
        report.calibration_yaml += inertial::compass_block(saved);
    }
}

}  // namespace

InertialCalibration inertial_calibration(const Analysis& analysis) {
    InertialCalibration calibration = inertial::examine(analysis.recording).calibration();
    inertial::read_calibration(analysis.given_calibration, calibration);
    return calibration;
}

void report_inertial(const Analysis& analysis, Report& report) {
    const Findings findings = inertial::examine(analysis.recording);
    add_calibration(analysis, findings, report);
    if (findings.stills.empty() && findings.marks.empty()) {
        return;
    }
    report.warnings.insert(report.warnings.end(), findings.warnings.begin(), findings.warnings.end());
    add_figures(findings, report);
    inertial::add_sections(findings, report);
    inertial::add_json(findings, report);
}

}  // namespace rangerig
