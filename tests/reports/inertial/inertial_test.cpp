#include "reports/inertial/inertial.h"

#include <catch2/catch.hpp>

#include "tests/reports/runs/ultrasonic.h"

using namespace rangerig;
using namespace rangerig::testing;

namespace {

/// The template's still step and turn step.
Recording sensor_steps(std::vector<std::string> overrides = {}) {
    Plan plan = ultrasonic_plan(std::move(overrides));
    plan.steps.resize(2);
    return simulate(plan, 1);
}

Report report_on(const Recording& recording) {
    Report report;
    report_inertial({.recording = recording}, report);
    return report;
}

InertialCalibration read_back(const std::string& text, const Recording& recording = {}) {
    return inertial_calibration(
        {.recording = recording, .given_calibration = parse_yaml(text, "calibration.yaml")});
}

}  // namespace

TEST_CASE("inertial steps give the simulated sensors' errors") {
    const Recording recording =
        sensor_steps({"simulation.gyro.scale=0.03",
                      GENERATE("devices.board.driver=inertial-board", "devices.board.driver=nmea")});
    const Report report = report_on(recording);
    CHECK(degrees(figure_in(report, "gyro", "null").value) == Approx(0.1).margin(0.03));
    CHECK(degrees(figure_in(report, "gyro", "null").uncertainty) ==
          Approx(1.96 * 0.3 / std::sqrt(1000.0)).epsilon(0.2));
    CHECK(degrees(figure_in(report, "gyro", "noise").value) == Approx(0.3).epsilon(0.1));
    CHECK(degrees(figure_in(report, "gyro", "allan_deviation").value) ==
          Approx(0.3 / std::sqrt(10.0)).epsilon(0.2));
    CHECK(figure_in(report, "gyro", "scale_error").value == Approx(0.03).margin(0.005));
    CHECK(degrees(figure_in(report, "compass", "noise").value) == Approx(1.0).epsilon(0.1));
    CHECK(degrees(figure_in(report, "compass", "residual").value) < 1.0);
    // White noise has no floor, so this is only a bound.
    CHECK_FALSE(figure_in(report, "gyro", "bias_instability").doubt.empty());
    CHECK(report.warnings.empty());

    const InertialCalibration fitted = inertial_calibration({.recording = recording});
    const InertialCalibration saved = read_back(report.calibration_yaml);
    const std::array<double, 5> deviation_deg{1.0, 2.5, -1.5, 0.8, 0.5};
    for (std::size_t i = 0; i < deviation_deg.size(); ++i) {
        CHECK(degrees(fitted.deviation_rad[i]) == Approx(deviation_deg[i]).margin(0.5));
        CHECK(saved.deviation_rad[i] == Approx(fitted.deviation_rad[i]).margin(1e-9));
    }
    CHECK(saved.gyro_null_rad_s == Approx(fitted.gyro_null_rad_s).margin(1e-9));
    CHECK(saved.gyro_scale == Approx(fitted.gyro_scale).margin(1e-9));
}

TEST_CASE("inertial steps: without a still step the null comes from the pauses") {
    Recording recording = sensor_steps({"simulation.gyro.bias_deg=1"});
    recording.segments.erase(recording.segments.begin());
    const Report report = report_on(recording);
    CHECK(degrees(figure_in(report, "gyro", "null").value) == Approx(1.0).margin(0.1));
    CHECK(figure_in(report, "gyro", "scale_error").value == Approx(0.0).margin(0.01));
}

TEST_CASE("inertial steps: slips are named and cannot support a pass") {
    Recording recording = sensor_steps();
    SECTION("a knock") {
        recording.segments[0].samples[50].value = Odometry{0.0, 0.05, 0.1};
        const Report report = report_on(recording);
        CHECK(warns_of(report, "not-still"));
        CHECK_FALSE(figure_in(report, "gyro", "null").doubt.empty());
    }
    SECTION("a mark in mid-turn") {
        recording.segments[1].truth[3].time_s -= 2.0;
        const Report report = report_on(recording);
        CHECK(warns_of(report, "not-still"));
        CHECK_FALSE(figure_in(report, "compass", "deviation").doubt.empty());
    }
    SECTION("a compass upside down") {
        for (Sample& sample : recording.segments[1].samples) {
            if (auto* compass = std::get_if<Heading>(&sample.value)) {
                compass->heading_rad = -compass->heading_rad;
            }
        }
        CHECK(warns_of(report_on(recording), "compass-fit"));
        CHECK(inertial_calibration({.recording = recording}).deviation_rad == std::array<double, 5>{});
    }
}

TEST_CASE("inertial steps that have barely begun give no calibration") {
    Recording recording = sensor_steps();
    recording.segments[0].samples.clear();
    recording.segments[1].samples.clear();
    recording.segments[1].truth.resize(1);
    CHECK(inertial_calibration({.recording = recording}).gyro_scale == 1.0);
    const Report report = report_on(recording);
    CHECK(report.figures.empty());
    CHECK(report.calibration_yaml.empty());
}

TEST_CASE("inertial steps: a given file wins key by key, and its mistakes are located") {
    const InertialCalibration mixed = read_back("gyro: {scale: 1.1}", sensor_steps());
    CHECK(mixed.gyro_scale == 1.1);
    CHECK(degrees(mixed.gyro_null_rad_s) == Approx(0.1).margin(0.03));
    CHECK_THROWS_WITH(read_back("gyro:\n  scale: 0.02"),
                      Catch::StartsWith("calibration.yaml:2:10:") && Catch::Contains("1.02"));
    CHECK_THROWS_WITH(read_back("gyro:\n  null_rat: 0"), Catch::Contains("null_rate"));
    CHECK_THROWS_WITH(read_back("compass:\n  deviation: [0, 1]"), Catch::Contains("five numbers"));
}
