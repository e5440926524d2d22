#include <catch2/catch.hpp>

#include "estimators/proximity/sightings.h"
#include "tests/estimators/planar/running.h"

using namespace rangerig;
using testing::rms_error_m;
using testing::run_estimator;

namespace {

EstimatorSetup grid(Vec3 origin_m = {}) {
    EstimatorSetup setup{.tag_height_m = 0.1, .moving = true};
    for (int y = 0; y < 30; ++y) {
        for (int x = 0; x < 30; ++x) {
            setup.tags_m.push_back(origin_m + Vec3{1.0 * x, 1.0 * y});
        }
    }
    return setup;
}

Vec3 along_line(double time_s) {
    return {1.3 + 0.4 * time_s, 2.1 + 0.3 * time_s};
}

/// 60 s along the line at 0.5 m/s, as a reader and an inertial board give it; the wheels read 2 % long.
std::vector<Sample> drive(double reach_m, bool compass) {
    const std::vector<Vec3> tags_m = grid().tags_m;
    std::vector<Sample> samples;
    for (int tick = 1; tick <= 1200; ++tick) {
        const double time_s = 0.05 * tick;
        for (std::uint32_t tag = 0; tag < tags_m.size(); ++tag) {
            if (distance(tags_m[tag], along_line(time_s)) < reach_m) {
                samples.push_back({time_s, TagSighting{tag}});
            }
        }
        if (tick % 2 == 0) {
            samples.push_back({time_s, Odometry{0.051, 0.0, 0.1}});
            if (compass) {
                samples.push_back({time_s, Heading{std::atan2(3, 4) + 0.03}});
            }
        }
    }
    return samples;
}

}  // namespace

TEST_CASE("proximity: a window's tags each count once, however often they are read") {
    const std::vector<Sample> samples{
        {1.00, TagSighting{0}}, {1.02, TagSighting{1}},    {1.06, TagSighting{0}}, {1.12, TagSighting{0}},
        {1.2, TagSighting{32}}, {1.21, TagSighting{9999}}, {5.0, TagSighting{61}}};
    const auto estimates = run_estimator("proximity", grid(), samples);
    REQUIRE(estimates.size() == 2);
    CHECK(estimates[0].time_s == Approx(1.1));
    CHECK(distance(estimates[0].position_m, {1.0, 1.0 / 3, 0.1}) < 1e-12);
    CHECK(estimates[1].time_s == 5.0);
    CHECK(estimates[1].position_m == Vec3{1, 2, 0.1});
}

TEST_CASE("proximity: the tags' spacing") {
    CHECK(tag_spacing_m(grid().tags_m) == 1.0);
    CHECK(tag_spacing_m({{0, 0}, {0, 0}, {3, 4}}) == 5.0);
    CHECK(std::isnan(tag_spacing_m({{1, 1}})));
}

TEST_CASE("proximity: the filter's covariance is the Riccati solution for the published Q and R") {
    std::vector<Sample> samples;
    for (int i = 0; i < 100; ++i) {
        samples.push_back({1.0 * i, TagSighting{0}});
    }
    // With noise on the velocity alone, the gain a solves a^4 / ((2 - a)^2 (1 - a)) = Q / R, and P = a R.
    const double a = run_estimator("proximity-kf", grid(), samples).back().covariance.xx / 2.0;
    CHECK(std::pow(a, 4) / ((2 - a) * (2 - a) * (1 - a)) == Approx(0.5));
}

TEST_CASE("proximity: each filter improves on the one before, with or without a compass") {
    const Vec3 origin_m = GENERATE(Vec3{}, Vec3{500'000, 5'400'000});
    const auto samples = drive(0.8, GENERATE(false, true));
    const auto error_of = [&](const char* name) {
        return rms_error_m(
            run_estimator(name, grid(origin_m), samples),
            [&](double time_s) { return origin_m + along_line(time_s); }, 15.0);
    };
    CHECK(error_of("proximity") < std::sqrt(2.0 / 12));  // better than the nearest tag alone
    CHECK(error_of("proximity-kf") < error_of("proximity"));
    CHECK(error_of("proximity-dr") < 0.5 * error_of("proximity-kf"));
}

TEST_CASE("proximity: dead reckoning bridges the gaps between tags and leaves a wrong start") {
    EstimatorSetup setup = grid();
    setup.start = Pose{GENERATE(along_line(0), Vec3{20, 3})};
    const auto estimates = run_estimator("proximity-dr", setup, drive(0.2, true));
    CHECK(estimates.size() == 600);
    CHECK(rms_error_m(estimates, along_line, 15.0) < 0.2);
    CHECK(estimates.back().heading_rad == Approx(std::atan2(3, 4)).margin(0.03));
}

TEST_CASE("proximity: without a tag or a start there is no estimate") {
    CHECK(run_estimator(GENERATE("proximity", "proximity-kf", "proximity-dr"), grid(), drive(0.0, true))
              .empty());
}
