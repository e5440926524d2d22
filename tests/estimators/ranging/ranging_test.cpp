#include <catch2/catch.hpp>

#include "estimators/catalog.h"
#include "estimators/ranging/position_solver.h"
#include "estimators/ranging/scaled_range.h"
#include "estimators/tracker.h"
#include "fixtures/base/random.h"

namespace rangerig {
namespace {

const std::vector<Vec3> square{{5, 5, 0}, {-5, 5, 0}, {-5, -5, 0}, {5, -5, 0}};
const std::vector<double> published_p2_m{3.85, 8.45, 11.85, 8.58};  // Nam (2012), at (2.5, 2.5)
const Vec3 p2{2.5, 2.5, 0};

std::vector<RangeTo> exact_ranges(const std::vector<Vec3>& anchors, Vec3 tag) {
    std::vector<RangeTo> ranges;
    for (const Vec3& anchor : anchors) {
        ranges.push_back({anchor, distance(anchor, tag)});
    }
    return ranges;
}

std::vector<RangeTo> in_square(const std::vector<double>& ranges_m) {
    std::vector<RangeTo> ranges;
    for (std::size_t i = 0; i < ranges_m.size(); ++i) {
        ranges.push_back({square[i], ranges_m[i]});
    }
    return ranges;
}

std::vector<Range> rounds_of(const std::vector<double>& means_m, std::uint32_t rounds, double noise_m = 0.0) {
    Random random(1);
    std::vector<Range> ranges;
    for (std::uint32_t round = 0; round < rounds; ++round) {
        for (std::uint32_t anchor = 0; anchor < means_m.size(); ++anchor) {
            ranges.push_back({anchor, round, random.normal(means_m[anchor], noise_m)});
        }
    }
    return ranges;
}

std::vector<Estimate> run(std::string_view name, const std::vector<Range>& ranges,
                          const EstimatorSetup& setup = {.anchors_m = square},
                          std::vector<Innovation>* log = nullptr) {
    Tracker tracker(estimator_kind(name).make(setup), setup.anchors_m.size());
    tracker.estimator().log_innovations(log);
    std::vector<Estimate> estimates;
    const auto keep = [&](const Estimate& estimate) { estimates.push_back(estimate); };
    for (const Range& range : ranges) {
        tracker.add({0.1 * range.round, range}, keep);
    }
    tracker.finish(keep);
    return estimates;
}

TEST_CASE("ranging: the Jacobian agrees with central differences") {
    Random random(2);
    for (int trial = 0; trial < 50; ++trial) {
        const auto spot = [&] {
            return Vec3{random.uniform(-9, 9), random.uniform(-9, 9), random.uniform(0, 3)};
        };
        const ScaledRange model{spot(), random.uniform(-0.1, 0.1)};
        const Vec3 p = spot();
        const double r = random.uniform(-0.1, 0.1);
        const auto slope = [&](Vec3 dp, double dr) {
            const double h = 1e-6;
            return Approx((model.at(p + h * dp, r + h * dr)->range_m -
                           model.at(p - h * dp, r - h * dr)->range_m) /
                          (2 * h))
                .margin(1e-7);
        };
        const LinearisedRange line = *model.at(p, r);
        CHECK(line.by_position.x == slope({1, 0, 0}, 0));
        CHECK(line.by_position.y == slope({0, 1, 0}, 0));
        CHECK(line.by_position.z == slope({0, 0, 1}, 0));
        CHECK(line.by_common_scale_m == slope({}, 1));
    }
    CHECK_FALSE(ScaledRange{p2}.at(p2, 0.0));
}

TEST_CASE("ranging: exact ranges give the position back on any layout, also in UTM coordinates") {
    Random random(3);
    for (int trial = 0; trial < 400; ++trial) {
        const Vec3 origin = trial % 2 == 0 ? Vec3{} : Vec3{500'000, 5'400'000, 300};
        const auto spot = [&](double reach) {
            return origin +
                   Vec3{random.uniform(-reach, reach), random.uniform(-reach, reach), random.uniform(0, 4)};
        };
        std::vector<Vec3> anchors(4 + random.index(8));
        std::generate(anchors.begin(), anchors.end(), [&] { return spot(10); });
        const Vec3 tag = trial % 7 == 0 ? anchors[1] : spot(20);
        const bool solve = trial % 3 == 0;
        const auto fix = solve_position(exact_ranges(anchors, tag),
                                        {.tag_height_m = solve ? 0.0 : tag.z, .height = {.solve = solve}});
        CAPTURE(trial);
        REQUIRE(fix);
        CHECK(distance(fix->position_m, tag) < 1e-3);
    }
}

TEST_CASE("ranging: a line or a plane of anchors is ambiguous unless a side is declared") {
    const Vec3 tag{3, -2, 0};
    for (const auto& line : {std::vector<Vec3>{{0, 0, 0}, {5, 0, 0}, {9, 0, 0}}, {{0, 0, 0}, {5, 0, 0}}}) {
        const auto open = solve_position(exact_ranges(line, tag), {});
        CHECK(open->ambiguous);
        CHECK(std::abs(open->position_m.y) == Approx(2.0));
        const auto settled = solve_position(exact_ranges(line, tag), {.side_m = Vec3{40, -0.1, 0}});
        CHECK_FALSE(settled->ambiguous);
        CHECK(distance(settled->position_m, tag) < 1e-6);
    }
    const auto ranges = exact_ranges(square, {1, 2, 1.5});
    CHECK(solve_position(ranges, {.height = {true}})->ambiguous);
    CHECK(solve_position(ranges, {.height = {true, HeightRule::Side::above}})->position_m.z == Approx(1.5));
    CHECK(solve_position(ranges, {.height = {true, HeightRule::Side::below}})->position_m.z == Approx(-1.5));
    CHECK_FALSE(solve_position(ranges, {.height = {true, HeightRule::Side::below}})->ambiguous);
    CHECK_FALSE(solve_position(exact_ranges(square, p2), {})->ambiguous);
}

TEST_CASE("ranging: circles that cannot meet give no fix, but long ranges do") {
    CHECK_FALSE(solve_position(in_square({1, 1, 1, 1}), {}));
    CHECK_FALSE(solve_position(in_square({1, 1, 1, 1}), {.common_scale_deviation = 0.2}));
    CHECK_FALSE(solve_position(in_square({2, 2}), {}));
    CHECK_FALSE(solve_position(in_square({7, 7, 7, 60}), {}));
    CHECK_FALSE(solve_position(in_square({7, 7, 7, no_value}), {}));
    CHECK_FALSE(solve_position(in_square({7}), {}));
    CHECK_FALSE(solve_position(exact_ranges({{1, 1, 0}, {1, 1, 1}, {1, 1, 2}}, p2), {}));
    CHECK(solve_position(in_square({7.8, 7.8, 12.8, 10.8}), {}));
}

TEST_CASE("ranging: weights, the one-sided loss and the covariance") {
    auto ranges = exact_ranges(square, {});
    // At the centre, J'J = 2 I.
    CHECK(solve_position(ranges, {})->covariance().xx == Approx(0.01 / 2).epsilon(1e-3));
    CHECK(horizontal_dilution(square, {}, false) == Approx(1.0));
    ranges[0].range_m += 2.0;
    CHECK(length(solve_position(ranges, {})->position_m) > 0.9);
    CHECK(length(solve_position(ranges, {.long_tolerance = 1.0})->position_m) < 0.02);
    ranges[0].deviation_m = 10.0;
    CHECK(length(solve_position(ranges, {})->position_m) < 0.001);
}

TEST_CASE("ranging: the filters reach the reference errors at a published point") {
    const auto ranges = rounds_of(published_p2_m, 100);
    CHECK(distance(run("least-squares", ranges).back().position_m, p2) == Approx(0.632).margin(0.001));
    CHECK(distance(run("ekf", ranges).back().position_m, p2) == Approx(0.632).margin(0.001));
    CHECK(distance(run("ekf-common-bias", ranges).back().position_m, p2) == Approx(0.096).margin(0.001));
    const EstimatorSetup calibrated{.anchors_m = square,
                                    .calibration = {"ratio", {{0.0850}, {0.0686}, {0.1043}, {0.1044}}}};
    CHECK(distance(run("ekf-frequency-offset", ranges, calibrated).back().position_m, p2) ==
          Approx(0.085).margin(0.001));
    CHECK(run("ekf", ranges, calibrated).back().position_m == run("ekf", ranges).back().position_m);
}

TEST_CASE("ranging: filters converge to the fix of the means, in rounds or in unequal bursts") {
    auto ranges = rounds_of(published_p2_m, 300, 0.3);
    if (GENERATE(false, true)) {
        std::erase_if(ranges, [](const Range& range) { return range.anchor == 2 && range.round >= 100; });
        std::stable_sort(ranges.begin(), ranges.end(), [](const Range& a, const Range& b) {
            return std::pair(a.round / 100, a.anchor) < std::pair(b.round / 100, b.anchor);
        });
        RoundCounter counter;
        for (Range& range : ranges) {
            range.round = counter.round_of(range.anchor);
        }
    }
    std::vector<double> means_m(4);
    std::vector<double> counts(4);
    for (const Range& range : ranges) {
        means_m[range.anchor] += (range.range_m - means_m[range.anchor]) / ++counts[range.anchor];
    }
    CHECK(distance(run("ekf", ranges).back().position_m, solve_position(in_square(means_m), {})->position_m) <
          0.005);
    CHECK(distance(run("ekf-common-bias", ranges).back().position_m,
                   solve_position(in_square(means_m), {.common_scale_deviation = 10.0})->position_m) < 0.005);
    CHECK(run("least-squares", ranges).size() >= 300);
}

TEST_CASE("ranging: a wild range is recorded and moves no estimate, even in the first round") {
    const std::string name =
        GENERATE("least-squares", "ekf", "ekf-common-bias", "ekf-frequency-offset", "robust");
    const double wild_m = GENERATE(30.0, -4500.0);
    const std::size_t at = GENERATE(0U, 2U, 5U, 77U, 159U);
    CAPTURE(name, wild_m, at);
    auto ranges = rounds_of({3.5355, 7.9057, 10.6066, 7.9057}, 40);
    ranges[at].range_m += wild_m;
    std::vector<Innovation> log;
    const auto estimates = run(name, ranges, {.anchors_m = square}, &log);
    CHECK(estimates.size() == 40);
    CHECK(std::all_of(estimates.begin(), estimates.end(),
                      [](const Estimate& e) { return distance(e.position_m, p2) < 1e-3; }));
    REQUIRE(log.size() == ranges.size());
    CHECK_FALSE(log[at].used);
    CHECK(std::count_if(log.begin(), log.end(), [](const Innovation& i) { return !i.used; }) == 1);
}

TEST_CASE("ranging: a long run of wild ranges is outvoted") {
    auto ranges = rounds_of(published_p2_m, 100);
    const std::uint32_t first = GENERATE(0U, 50U);
    for (Range& range : ranges) {
        range.range_m =
            range.anchor == 1 && range.round >= first && range.round < first + 20 ? -4500.0 : range.range_m;
    }
    CHECK(distance(run("ekf", ranges).back().position_m, p2) == Approx(0.632).margin(0.003));
}

}  // namespace
}  // namespace rangerig
