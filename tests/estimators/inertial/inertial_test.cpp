#include <catch2/catch.hpp>

#include "estimators/inertial/allan.h"
#include "estimators/inertial/compass.h"
#include "estimators/inertial/gyro.h"
#include "fixtures/base/files.h"
#include "fixtures/base/random.h"
#include "fixtures/base/text.h"
#include "tests/support/files.h"

using namespace rangerig;
using namespace rangerig::inertial;

namespace {

std::vector<double> column(const std::filesystem::path& file, std::size_t index) {
    const std::string text = read_file(file, 10'000'000);
    std::vector<double> values;
    for (const std::string_view line : split(trim(text), '\n')) {
        if (const auto value = parse_number(split(line, ',').at(index))) {
            values.push_back(*value);
        }
    }
    return values;
}

/// Marks at these compass headings, for a compass with deviation 0.02 + 0.05 sin h - 0.03 cos h + second sin
/// 2h.
std::vector<CompassMark> swing(const std::vector<double>& headings_deg, double second_rad) {
    std::vector<CompassMark> marks;
    for (const double heading_deg : headings_deg) {
        const double h = radians(heading_deg);
        marks.push_back({h - 0.02 - 0.05 * std::sin(h) + 0.03 * std::cos(h) - second_rad * std::sin(2.0 * h),
                         wrap_angle(h)});
    }
    return marks;
}

}  // namespace

TEST_CASE("inertial: the Allan deviation matches the series of NIST SP 1065") {
    const AllanSeries nine(std::vector<double>{892, 809, 823, 798, 671, 644, 883, 903, 677});
    CHECK(nine.plain(1) == Approx(91.22945).epsilon(5e-7));
    CHECK(nine.plain(2) == Approx(115.8082).epsilon(5e-7));
    CHECK(nine.overlapping(2) == Approx(85.95287).epsilon(5e-7));
    CHECK(std::isnan(nine.plain(5)));

    // The thousand-point series is defined by its generator.
    std::vector<double> values;
    for (std::int64_t n = 1234567890; values.size() < 1000; n = 16807 * n % 2147483647) {
        values.push_back(static_cast<double>(n) / 2147483647.0);
    }
    const AllanSeries thousand(values);
    CHECK(thousand.plain(1) == Approx(0.2922319).epsilon(5e-7));
    CHECK(thousand.plain(10) == Approx(0.09965736).epsilon(5e-7));
    CHECK(thousand.plain(100) == Approx(0.03897804).epsilon(5e-7));
    CHECK(thousand.overlapping(10) == Approx(0.09159953).epsilon(5e-7));
    CHECK(thousand.overlapping(100) == Approx(0.03241343).epsilon(5e-7));
}

TEST_CASE("inertial: the Allan deviation matches the test vectors' files") {
    const auto folder = testing::outside_data("data/allan-test-vectors");
    if (!folder) {
        return;
    }
    const auto taus = column(*folder / "published.csv", 1);
    REQUIRE(taus.size() == 5);
    for (std::size_t i = 0; i < taus.size(); ++i) {
        const AllanSeries series(column(*folder / (i < 2 ? "nbs9.csv" : "nbs1000.csv"), 1));
        const auto m = static_cast<std::size_t>(taus[i]);
        CHECK(series.plain(m) == Approx(column(*folder / "published.csv", 2)[i]).epsilon(5e-7));
        CHECK(series.overlapping(m) == Approx(column(*folder / "published.csv", 3)[i]).epsilon(5e-7));
    }
}

TEST_CASE("inertial: a real gyro at rest gives its published Allan deviation") {
    const auto folder = testing::outside_data("data/gyro-stationary");
    if (!folder) {
        return;
    }
    std::vector<double> rates_rad_s = column(*folder / "gyro_z_counts.csv", 0);
    for (double& rate : rates_rad_s) {
        rate *= radians(0.05);
    }
    const GyroAtRest gyro = gyro_at_rest(rates_rad_s, 0.01);
    const auto taus_s = column(*folder / "published_adev.csv", 0);
    const auto published = column(*folder / "published_adev.csv", 3);
    REQUIRE(published.size() == 18);
    for (std::size_t i = 0; i < published.size(); ++i) {
        CHECK(gyro.allan.at(i + 1).tau_s == Approx(taus_s[i]));
        CHECK(gyro.allan.at(i + 1).overlapping_rad_s.value == Approx(published[i]).epsilon(1e-5));
    }
    CHECK(gyro.null_rad_s.value == Approx(-0.005123).margin(1e-6));
    CHECK(gyro.floor_reached);
    CHECK(gyro.bias_instability_rad_s.value == Approx(1.4122813e-4 / 0.664).epsilon(1e-3));
    CHECK_FALSE(gyro.disturbed);
}

TEST_CASE("inertial: the intervals of a gyro with white noise hold the true values") {
    constexpr int trials = 400;
    std::array<int, 4> held{};
    const auto holds = [](Measured measured, double truth) {
        return std::abs(measured.value - truth) <= measured.uncertainty ? 1 : 0;
    };
    Random random(3);
    for (int trial = 0; trial < trials; ++trial) {
        std::vector<double> rates_rad_s(1000);
        for (double& rate : rates_rad_s) {
            rate = random.normal(0.002, 0.005);
        }
        const GyroAtRest gyro = gyro_at_rest(rates_rad_s, 0.1);
        held[0] += holds(gyro.null_rad_s, 0.002);
        held[1] += holds(gyro.noise_rad_s, 0.005);
        held[2] += holds(gyro.allan_at_1_s, 0.005 / std::sqrt(10.0));

        std::vector<GyroMark> marks;
        double walk_rad = 0.0;
        for (int i = 0; i <= 8; ++i) {
            walk_rad += random.normal(0.0, 0.005 * std::sqrt(0.1 * 4.0));
            const double set_rad = random.normal(radians(45.0 * i), radians(0.5));
            marks.push_back({4.0 * i, radians(45.0 * i), 1.03 * set_rad + 0.002 * 4.0 * i + walk_rad});
        }
        held[3] += holds(gyro_scale({marks}, gyro.null_rad_s, gyro.allan_at_1_s.value), 1.03);
    }
    for (const int count : held) {
        CHECK(count >= 0.92 * trials);
        CHECK(count <= 0.99 * trials);
    }
}

TEST_CASE("inertial: a knock is told from a coarse converter's last bit") {
    std::vector<double> rates_rad_s(500, 0.0);
    rates_rad_s[10] = rates_rad_s[200] = radians(0.2439);
    CHECK_FALSE(gyro_at_rest(rates_rad_s, 0.1).disturbed);
    rates_rad_s[300] = radians(20.0);
    CHECK(gyro_at_rest(rates_rad_s, 0.1).disturbed);
}

TEST_CASE("inertial: a gyro's log adds up odometry or rates") {
    const GyroLog lost_frame(
        {{0.1, Odometry{0.0, 0.01, 0.1}}, {0.2, Odometry{0.0, 0.01, 0.1}}, {0.4, Odometry{0.0, 0.04, 0.2}}});
    CHECK(lost_frame.rates_rad_s().size() == 4);
    CHECK(lost_frame.turn_rad(0.3) == Approx(0.04));
    CHECK(std::isnan(lost_frame.turn_rad(1.0)));
    const GyroLog ramp({{0.0, TurnRate{0.0}}, {1.0, TurnRate{1.0}}, {2.0, TurnRate{2.0}}});
    CHECK(ramp.turn_rad(2.0) == Approx(2.0));
    CHECK(GyroLog({}).empty());
}

TEST_CASE("inertial: the deviation curve has as many terms as the headings bear") {
    const DeviationCurve eight = fit_deviation(swing({0, 45, 90, 135, 180, 225, 270, 315, 360}, 0.01));
    CHECK(eight.terms == 5);
    const std::array<double, 5> expected{0.02, 0.05, -0.03, 0.01, 0.0};
    for (std::size_t i = 0; i < expected.size(); ++i) {
        CHECK(eight.coefficients_rad[i] == Approx(expected[i]).margin(1e-9));
    }
    CHECK(eight.residual_rad.value < 1e-9);

    const DeviationCurve four = fit_deviation(swing({0, 90, 180, 270, 360}, 0.0));
    CHECK(four.terms == 3);
    CHECK(four.largest_rad.value == Approx(0.02 + std::hypot(0.05, 0.03)).epsilon(1e-3));
    CHECK(fit_deviation(swing({0, 15, 30, 45, 60, 75, 90}, 0.0)).terms == 1);
    CHECK(std::isnan(fit_deviation(swing({0, 360}, 0.0)).residual_rad.value));
}

TEST_CASE("inertial: a mark's residual is against a curve that never saw it") {
    std::vector<CompassMark> marks = swing({0, 45, 90, 135, 180, 225, 270, 315}, 0.01);
    marks[3].true_rad -= 0.02;
    CHECK(fit_deviation(marks).residuals_rad[3] == Approx(0.02));
}

TEST_CASE("inertial: compass figures do not jump at half a turn") {
    CHECK(compass_noise_rad({{3.13, -3.13, 3.13, -3.13}}).value ==
          Approx((std::numbers::pi - 3.13) * std::sqrt(4.0 / 3.0)));
    std::vector<CompassMark> backwards = swing({0, 90, 180, 270}, 0.0);
    for (CompassMark& mark : backwards) {
        mark.true_rad += std::numbers::pi;
    }
    CHECK(fit_deviation(backwards).residual_rad.value < 1e-9);
}
