#include <catch2/catch.hpp>

#include "estimators/calibration/anchor_pairs.h"
#include "estimators/calibration/calibrate.h"
#include "estimators/ranging/robust_solver.h"
#include "fixtures/base/random.h"

namespace rangerig {
namespace {

const Survey square{{{5, 5, 0}, {-5, 5, 0}, {-5, -5, 0}, {5, -5, 0}}};
const std::vector<Vec3> five_points{
    {0, 0, 0}, {2.5, 2.5, 0}, {-2.5, 2.5, 0}, {-2.5, -2.5, 0}, {2.5, -2.5, 0}};

PointSet all_of(const std::vector<SurveyedPoint>& points) {
    PointSet set;
    for (const SurveyedPoint& point : points) {
        set.push_back(&point);
    }
    return set;
}

/// Anchor k reads by `line` times 1 + k / 10, with a normal error on every link.
std::vector<SurveyedPoint> measured(const std::vector<Vec3>& spots, AnchorCalibration line, double error_m,
                                    Random& random, const std::vector<Vec3>& anchors_m = square.anchors_m) {
    std::vector<SurveyedPoint> points;
    for (const Vec3& spot : spots) {
        SurveyedPoint& point = points.emplace_back(SurveyedPoint{spot});
        for (std::uint32_t k = 0; k < anchors_m.size(); ++k) {
            const double distance_m = distance(spot, anchors_m[k]);
            const double bias_m =
                (1.0 + 0.1 * k) * (line.frequency_offset * distance_m + line.range_offset_m);
            point.links.push_back({k, random.normal(distance_m + bias_m, error_m), 0.0, 100.0});
        }
        point.placements = {point.links};
    }
    return points;
}

std::vector<Vec3> scattered(std::size_t count, Random& random) {
    std::vector<Vec3> spots(count);
    std::generate(spots.begin(), spots.end(), [&] {
        return Vec3{random.uniform(-4, 4), random.uniform(-4, 4), 0};
    });
    return spots;
}

TEST_CASE("calibration: an affine fit and its intervals agree with the textbook") {
    // Errors 0.1, 0.3, 0.2, 0.4 at 1 to 4 m: slope 0.08, intercept 0.05, s^2 = 0.009, t(2) = 4.302653.
    std::vector<SurveyedPoint> points;
    for (const double error_m : {0.1, 0.3, 0.2, 0.4}) {
        const auto distance_m = static_cast<double>(points.size() + 1);
        points.push_back({{distance_m, 0, 0}, {{0, distance_m + error_m}}});
    }
    const Survey one_anchor{{Vec3{}}};
    const Training training(one_anchor, all_of(points));
    const AnchorFit fit = training.fit(0, Model::affine);
    CHECK(fit.line.frequency_offset == Approx(0.08));
    CHECK(fit.line.range_offset_m == Approx(0.05));
    CHECK(fit.frequency_offset_uncertainty == Approx(4.302653 * std::sqrt(0.009 / 5)));
    CHECK(fit.range_offset_uncertainty_m == Approx(4.302653 * std::sqrt(0.009 * (0.25 + 6.25 / 5))));
    CHECK(training.fit(0, Model::scale).line.frequency_offset == Approx(2.9 / 30));
    CHECK(training.fit(0, Model::offset).line.range_offset_m == Approx(0.25));
    CHECK(training.fit(0, Model::ratio).line.frequency_offset == Approx((0.1 + 0.15 + 0.2 / 3 + 0.1) / 4));
}

TEST_CASE("calibration: a link without line of sight does not bend the fit, even among five points") {
    Random random(1);
    for (std::size_t point = 0; point < five_points.size(); ++point) {
        auto points = measured(five_points, {0.08, 0.0}, 0.02, random);
        points[point].links[0].range_m += 1.0;
        const AnchorFit fit = Training(square, all_of(points)).fit(0, Model::scale);
        CAPTURE(point);
        CHECK(fit.outliers == 1);
        CHECK(fit.line.frequency_offset == Approx(0.08).margin(0.004));
    }
    auto points = measured(scattered(40, random), {0.05, -0.3}, 0.02, random);
    for (std::size_t i = 0; i < points.size(); i += 3) {
        points[i].links[0].range_m += random.uniform(0.3, 3.0);
    }
    const AnchorCalibration line = Training(square, all_of(points)).fit(0, Model::affine).line;
    CHECK(line.frequency_offset == Approx(0.05).margin(0.006));
    CHECK(line.range_offset_m == Approx(-0.3).margin(0.05));
}

TEST_CASE("calibration: auto finds the model behind the data, and no richer one") {
    Random random(2);
    for (const auto& [line, model] : {std::pair{AnchorCalibration{}, Model::none},
                                      {{0.05, 0.0}, Model::scale},
                                      {{0.0, 0.4}, Model::offset},
                                      {{0.05, -0.4}, Model::affine}}) {
        int found = 0;
        for (int trial = 0; trial < 50; ++trial) {
            const auto points = measured(scattered(12, random), line, 0.03, random);
            found += Training(square, all_of(points)).choose_model() == model ? 1 : 0;
        }
        CAPTURE(name_of(model));
        CHECK(found >= 45);
    }
}

TEST_CASE("calibration: intervals allow for the error of an anchor's survey, which all points share") {
    Random random(3);
    Survey survey = square;
    survey.uncertainty_m = 0.03;
    int held = 0;
    for (int session = 0; session < 1000; ++session) {
        std::vector<Vec3> really_m = square.anchors_m;
        really_m[0] = really_m[0] + Vec3{random.normal(0, 0.03), random.normal(0, 0.03), 0};
        const auto points = measured(five_points, {0.08, 0.0}, 0.04, random, really_m);
        const AnchorFit fit = Training(survey, all_of(points)).fit(0, Model::scale);
        held += std::abs(fit.line.frequency_offset - 0.08) <= fit.frequency_offset_uncertainty ? 1 : 0;
    }
    CHECK(held >= 920);
    CHECK(held <= 980);
}

TEST_CASE("calibration: robust disowns one long link of four") {
    Random random(4);
    const auto points = measured(scattered(10, random), {0.08, 0.0}, 0.02, random);
    const RangeCalibration calibration = Training(square, all_of(points)).calibration({.robust = true});
    const Vec3 tag{2.5, 1.0, 0};
    for (const double excess_m : {1.5, 30.0, -4500.0}) {
        for (std::size_t anchor = 0; anchor < 4; ++anchor) {
            auto links = measured({tag}, {0.08, 0.0}, 0.0, random).front().links;
            links[anchor].range_m += excess_m;
            CAPTURE(excess_m, anchor);
            CHECK(distance(
                      RobustSolver(square.anchors_m, calibration, 0.14).solve(links, {}).value().position_m,
                      tag) < 0.05);
        }
    }
}

TEST_CASE("calibration: anchor pairs give the delays of the worked example on Qorvo's forum") {
    const double side_m = 7.914;
    const std::vector<PairMean> pairs{{0, 1, (162.1613 + 162.1720) / 2 - side_m, 0.01},
                                      {0, 2, (162.2531 + 162.2155) / 2 - side_m, 0.01},
                                      {1, 2, (162.2449 + 162.2582) / 2 - side_m, 0.01}};
    const PairSolution solution = solve_pairs(4, pairs);
    CHECK(1e9 * solution.nodes[0].delay_s() == Approx(514.628).margin(0.001).epsilon(0));
    CHECK(1e9 * solution.nodes[1].delay_s() == Approx(514.743).margin(0.001).epsilon(0));
    CHECK(1e9 * solution.nodes[2].delay_s() == Approx(515.195).margin(0.001).epsilon(0));
    // An offset is half a signed sum of three errors.
    CHECK(solution.nodes[0].uncertainty_m == Approx(1.959964 * 0.01 * std::sqrt(3.0) / 2));
    CHECK(std::isnan(solution.nodes[3].offset_m));
    CHECK(solution.unsolvable.empty());
}

TEST_CASE("calibration: pairs without an odd loop are unsolvable, and leave the others alone") {
    const std::vector<PairMean> pairs{{0, 1, 1.0}, {1, 2, 1.0}, {2, 3, 1.0}, {3, 0, 1.0},
                                      {4, 5, 3.0}, {5, 6, 5.0}, {4, 6, 4.0}};
    const PairSolution solution = solve_pairs(7, pairs);
    REQUIRE(solution.unsolvable.size() == 1);
    CHECK(solution.unsolvable[0].one_side == std::vector<std::uint32_t>{0, 2});
    CHECK(solution.unsolvable[0].other_side == std::vector<std::uint32_t>{1, 3});
    CHECK(std::isnan(solution.nodes[0].offset_m));
    CHECK(solution.nodes[6].offset_m == Approx(3.0));
}

}  // namespace
}  // namespace rangerig
