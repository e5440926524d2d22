#include <functional>

#include <catch2/catch.hpp>

#include "estimators/particle/particle_filter.h"
#include "tests/estimators/planar/running.h"

using namespace rangerig;
using testing::rms_error_m;
using testing::run_estimator;

namespace {

const std::vector<Vec3> square{{0, 0, 2}, {10, 0, 2.5}, {10, 10, 2}, {0, 10, 3}};
const std::vector<Vec3> octagon{{0, 0, 2},   {5, -2, 2}, {10, 0, 2}, {12, 5, 2},
                                {10, 10, 2}, {5, 12, 2}, {0, 10, 2}, {-2, 5, 2}};
constexpr double round_s = 0.2;

using Truth = std::function<Vec3(double)>;
using Spoil = std::function<double(std::uint32_t anchor, std::uint32_t round, double range_m)>;

Truth standing_at(Vec3 point_m) {
    return [point_m](double) { return point_m; };
}

/// A circle of 3 m radius at 0.6 m/s, anticlockwise from its east end.
Vec3 on_circle(double time_s) {
    return {5 + 3 * std::cos(0.2 * time_s), 5 + 3 * std::sin(0.2 * time_s), 0};
}

/// Ranges with 3 cm of noise, one anchor after another; with `odometry`, that of `on_circle`, 2 % long.
std::vector<Sample> measure(const std::vector<Vec3>& anchors_m, const Truth& truth, std::uint32_t rounds,
                            const Spoil& spoil = {}, bool odometry = false) {
    Random random(7);
    std::vector<Sample> samples;
    const double step_s = round_s / static_cast<double>(anchors_m.size());
    double time_s = 0.0;
    for (std::uint32_t round = 0; round < rounds; ++round) {
        for (std::uint32_t anchor = 0; anchor < anchors_m.size(); ++anchor) {
            time_s += step_s;
            if (odometry) {
                samples.push_back({time_s, Odometry{1.02 * 0.6 * step_s, 0.2 * step_s, step_s}});
            }
            const double range_m = random.normal(distance(anchors_m[anchor], truth(time_s)), 0.03);
            samples.push_back(
                {time_s, Range{anchor, round, spoil ? spoil(anchor, round, range_m) : range_m}});
        }
    }
    return samples;
}

const char* any_method() {
    return GENERATE("cda", "pf-gaussian", "pf-cda", "pf-mixture");
}

}  // namespace

TEST_CASE("particle: trilateration finds the point and refuses flat triangles") {
    // From (3, 4, 1): sqrt(25 + 4), sqrt(65 + 0) and sqrt(45 + 1).
    const RangeTo a{{0, 0, 3}, std::sqrt(29.0)};
    const RangeTo b{{10, 0, 1}, std::sqrt(65.0)};
    const RangeTo c{{0, 10, 0}, std::sqrt(46.0)};
    CHECK(distance(trilaterate(a, b, c, 1.0, 0.1).value(), {3, 4, 1}) < 1e-12);
    CHECK(trilaterate(a, b, {{5, 1.1, 0}, 3.0}, 1.0, 0.1));
    CHECK_FALSE(trilaterate(a, b, {{5, 0.9, 0}, 3.0}, 1.0, 0.1));
    CHECK_FALSE(trilaterate(a, a, a, 1.0, 0.1));
}

TEST_CASE("particle: triples are all used up to the stated count, and sampled past it") {
    const auto fixes_from = [](std::size_t anchors) {
        std::vector<RangeTo> ranges;
        for (std::size_t i = 0; i < anchors; ++i) {
            const double angle_rad =
                2 * std::numbers::pi * static_cast<double>(i) / static_cast<double>(anchors);
            ranges.push_back({{10 * std::cos(angle_rad), 10 * std::sin(angle_rad)}, 10.0});
        }
        TripleFixes triples({});
        triples.solve(ranges, 0.0);
        CHECK(length(triples.median_m().value()) < 1e-9);
        return triples.fixes_m().size();
    };
    CHECK(fixes_from(10) == 120);
    CHECK(fixes_from(256) == 300);
}

TEST_CASE("particle: EM recovers a narrow cluster inside a wide one") {
    Random random(3);
    const Vec3 origin_m{500'000, 4'000'000};
    std::vector<Vec3> points_m;
    for (int i = 0; i < 2000; ++i) {
        points_m.push_back(origin_m + (i % 10 < 3 ? Vec3{random.normal(0, 0.5), random.normal(0, 0.5)}
                                                  : Vec3{random.normal(4, 5), random.normal(-2, 3)}));
    }
    const auto mixture = fit_mixture(points_m, origin_m + Vec3{1, -1}, 2, 0.01);
    REQUIRE(mixture.size() == 2);
    CHECK(mixture[0].share == Approx(0.3).margin(0.03));
    CHECK(distance(mixture[0].gaussian.mean_m, origin_m) < 0.1);
    CHECK(mixture[0].gaussian.xx == Approx(0.25).margin(0.08));
    CHECK(mixture[1].gaussian.xx == Approx(25).epsilon(0.15));
    CHECK(mixture[1].gaussian.yy == Approx(9).epsilon(0.15));
    CHECK(fit_mixture(std::vector<Vec3>(40, origin_m), origin_m, 3, 0.1)[0].gaussian.xx == Approx(0.01));
}

TEST_CASE("particle: the vector loops agree with the formulas in double precision") {
    const std::vector<Vec3> points_m{{0, 0}, {0.3, 0.1}, {-1, 2}, {4, 0}};
    const Vec3 anchor_m{6, 8, 2};
    Likelihood ranges{.ranges = {{anchor_m, 10.1}}, .height_m = 0.5, .noise_m = 0.2, .nlos_excess_m = 2.0};
    Likelihood one_sided = ranges;
    one_sided.nlos_shares = {0.25};
    const Likelihood mixture{.mixture = {{0.4, PlanarGaussian::round({}, 0.5)}, {0.6, {{1, 1}, 4, 1, 2}}}};
    std::vector<double> a(4), b(4), c(4);
    log_likelihoods(ranges, points_m, a);
    log_likelihoods(one_sided, points_m, b);
    log_likelihoods(mixture, points_m, c);
    for (std::size_t i = 0; i < points_m.size(); ++i) {
        const auto [x, y, unused] = points_m[i];
        const double z = (10.1 - distance(anchor_m, {x, y, 0.5})) / 0.2;
        const double tail =
            (z > 0 ? 1 - 1 / (2 + z * z) : 1 / (2 + z * z)) * 10 / std::pow(10 + std::max(z, 0.0), 2);
        CHECK(a[i] == Approx(-z * z / 2).margin(1e-3));
        CHECK(b[i] ==
              Approx(std::log(0.75 * std::exp(-z * z / 2) / std::sqrt(2 * std::numbers::pi) + 0.25 * tail))
                  .margin(1e-4));
        const double wide = (2 * (x - 1) * (x - 1) - 2 * (x - 1) * (y - 1) + 4 * (y - 1) * (y - 1)) / 7;
        CHECK(c[i] == Approx(std::log(0.4 / 0.25 * std::exp(-2 * (x * x + y * y)) +
                                      0.6 / std::sqrt(7) * std::exp(-wide / 2)))
                          .margin(1e-4));
    }
}

TEST_CASE("particle: a cloud gives the Kalman posterior of a linear problem") {
    ParticleCloud cloud(GENERATE(500U, 501U, 4096U), 1);
    const PlanarGaussian prior = PlanarGaussian::round({}, 1.0);
    const PlanarGaussian proposal = GENERATE(true, false) ? prior : PlanarGaussian{{0.5, 0.1}, 1.5, 0.3, 2.0};
    cloud.draw(proposal);
    // A far anchor measures x = 1 with variance 1, so x has mean 1/2 and variance 1/2.
    cloud.weigh({.ranges = {{{-1000, 0}, 1001.0}}, .noise_m = 1.0});
    cloud.reweigh(proposal, prior);
    const PlanarGaussian posterior = cloud.summarise().gaussian;
    CHECK(distance(posterior.mean_m, {0.5, 0}) < 0.01);
    CHECK(posterior.xx == Approx(0.5).margin(0.02));
    CHECK(posterior.yy == Approx(1.0).margin(0.03));
}

TEST_CASE("particle: weights too small for a double still point the way") {
    ParticleCloud cloud(500, 1);
    cloud.draw(PlanarGaussian::round({}, 1.0));
    cloud.weigh({.ranges = {{{100, 0}, 1.0}}, .noise_m = 0.01});  // exp(-5e7)
    const auto summary = cloud.summarise();
    CHECK(summary.gaussian.mean_m.x > 2.5);
    CHECK(summary.effective_count == Approx(1.0));
}

TEST_CASE("particle: every method finds a standing tag, at UTM coordinates too") {
    const char* method = any_method();
    const Vec3 origin_m = GENERATE(Vec3{}, Vec3{500'000, 5'400'000, 300});
    EstimatorSetup setup{.tag_height_m = origin_m.z + 1};
    for (std::size_t i = 0, count = GENERATE(3U, 4U); i < count; ++i) {
        setup.anchors_m.push_back(origin_m + square[i]);
    }
    CAPTURE(method, origin_m.x, setup.anchors_m.size());
    const Truth truth = standing_at(origin_m + Vec3{6, 3, 1});
    const auto estimates = run_estimator(method, setup, measure(setup.anchors_m, truth, 50));
    CHECK(estimates.size() == 50);
    CHECK(rms_error_m(estimates, truth) < 0.06);
    CHECK(estimates.back().position_m.z == origin_m.z + 1);
}

TEST_CASE("particle: one seed gives one answer, and another seed another") {
    const auto samples = measure(square, standing_at({6, 3}), 5);
    const auto last = [&](std::uint64_t seed) {
        return run_estimator("pf-mixture", {.anchors_m = square, .seed = seed}, samples).back().position_m;
    };
    CHECK(last(1) == last(1));
    CHECK_FALSE(last(1) == last(2));
}

TEST_CASE("particle: wild ranges move nothing and are marked unused") {
    const char* method = any_method();
    const double wild_m = GENERATE(37.0, -4500.0, 1e300, std::numeric_limits<double>::infinity());
    CAPTURE(method, wild_m);
    const Truth truth = standing_at({6, 3});
    const auto samples = measure(square, truth, 30, [&](auto anchor, auto round, double range_m) {
        return anchor == 1 && round % 10 == 0 ? wild_m : range_m;
    });
    std::vector<Innovation> log;
    CHECK(rms_error_m(run_estimator(method, {.anchors_m = square}, samples, &log), truth) < 0.06);
    REQUIRE(log.size() == 120);
    CHECK((!log[1].used && !log[41].used && log[0].used));
}

TEST_CASE("particle: blocked anchors mislead only the Gaussian likelihood") {
    const Truth truth = standing_at({6, 3});
    const auto samples = measure(octagon, truth, 40, [](auto anchor, auto, double range_m) {
        return range_m + (anchor == 0 ? 1.5 : anchor == 1 ? 0.8 : 0.0);
    });
    const EstimatorSetup setup{.anchors_m = octagon};
    std::vector<Innovation> log;
    const double gaussian_m = rms_error_m(run_estimator("pf-gaussian", setup, samples), truth);
    CHECK(gaussian_m > 0.4);
    CHECK(rms_error_m(run_estimator("pf-cda", setup, samples), truth) < gaussian_m / 3);
    CHECK(rms_error_m(run_estimator("pf-mixture", setup, samples, &log), truth) < 0.03);
    for (std::size_t i = log.size() - 8; i < log.size(); ++i) {
        CHECK(log[i].used == (log[i].anchor > 1));
    }
}

TEST_CASE("particle: pf-mixture learns the noise from a first guess far off either way") {
    EstimatorSetup setup{.anchors_m = octagon};
    setup.parameters.set("pf.spread", GENERATE("0.01", "3"));
    Tracker tracker(make_pf_mixture(setup), octagon.size());
    for (const Sample& sample : measure(octagon, standing_at({6, 3}), 400)) {
        tracker.add(sample, [](const Estimate&) {});
    }
    CHECK(tracker.estimator().learnt().at(0).value == Approx(0.03).epsilon(0.2));
}

TEST_CASE("particle: rounds with one valid range each still give fixes") {
    const char* method = any_method();
    const bool moving = GENERATE(false, true);
    CAPTURE(method, moving);
    const Truth truth = moving ? on_circle : standing_at({6, 3});
    const auto samples = measure(square, truth, 200, [](auto anchor, auto round, double range_m) {
        return anchor == round % 4 ? range_m : no_value;
    });
    const auto estimates = run_estimator(method, {.anchors_m = square, .moving = moving}, samples);
    CHECK(estimates.size() == 198);
    // cda alone does not allow for the 0.18 m travelled, on average, since the older ranges.
    CHECK(rms_error_m(estimates, truth, 5.0) < (!moving ? 0.06 : method == std::string("cda") ? 0.3 : 0.18));
}

TEST_CASE("particle: anchors in a line give a stated ambiguity, or keep to the declared side") {
    const char* method = any_method();
    CAPTURE(method);
    EstimatorSetup setup{.anchors_m = GENERATE(std::vector<Vec3>{{0, 0}, {5, 0}, {10, 0}, {15, 0}},
                                               std::vector<Vec3>{{0, 0}, {10, 0}})};
    const Truth truth = standing_at({6, GENERATE(-4.0, 4.0)});
    const auto samples = measure(setup.anchors_m, truth, 30);
    CHECK(run_estimator(method, setup, samples).back().ambiguous);
    setup.side_m = truth(0);
    const auto estimates = run_estimator(method, setup, samples);
    CHECK_FALSE(estimates.back().ambiguous);
    CHECK(rms_error_m(estimates, truth) < 0.1);
}

TEST_CASE("particle: too few anchors give no fix") {
    const char* method = any_method();
    CHECK(run_estimator(method, {.anchors_m = {{0, 0}}}, measure({{0, 0}}, standing_at({3, 4}), 5)).empty());
    const auto two_of_four = measure(square, standing_at({3, 4}), 5, [](auto anchor, auto, double range_m) {
        return anchor < 2 ? range_m : no_value;
    });
    CHECK(run_estimator(method, {.anchors_m = square}, two_of_four).empty());
    CHECK(run_estimator(method, {}, two_of_four).empty());
}

TEST_CASE("particle: calibration is applied, and the height solved when asked") {
    const char* method = any_method();
    CAPTURE(method);
    const std::vector<Vec3> anchors_m{{0, 0, 0}, {10, 0, 6}, {10, 10, 0}, {0, 10, 6}, {5, 5, 8}};
    const Truth truth = standing_at({6, 3, 1.5});
    const auto samples =
        measure(anchors_m, truth, 40, [](auto, auto, double range_m) { return 1.1 * range_m + 0.4; });
    const EstimatorSetup setup{.anchors_m = anchors_m,
                               .height = {.solve = true},
                               .calibration = {"affine", std::vector(5, AnchorCalibration{0.1, 0.4})}};
    CHECK(distance(run_estimator(method, setup, samples).back().position_m, truth(0)) < 0.1);
}

TEST_CASE("particle: filters track a run, and find an unknown heading from odometry") {
    const char* method = GENERATE("pf-gaussian", "pf-cda", "pf-mixture");
    const bool odometry = GENERATE(false, true);
    CAPTURE(method, odometry);
    const auto estimates = run_estimator(method, {.anchors_m = square, .moving = true},
                                         measure(square, on_circle, 200, {}, odometry));
    CHECK(estimates.size() == 200);
    CHECK(rms_error_m(estimates, on_circle, 3.0) <
          (odometry && method == std::string("pf-mixture") ? 0.025 : 0.06));
    const Estimate& last = estimates.back();
    if (odometry) {
        CHECK(std::abs(wrap_angle(last.heading_rad - 0.2 * last.time_s - std::numbers::pi / 2)) < 0.08);
    } else {
        CHECK(std::isnan(last.heading_rad));
    }
}

TEST_CASE("particle: filters recover from a wrong start and from being carried off") {
    const char* method = GENERATE("pf-gaussian", "pf-cda", "pf-mixture");
    const bool odometry = GENERATE(false, true);
    CAPTURE(method, odometry);
    const Truth carried = [](double time_s) {
        return on_circle(time_s) + (time_s > 20.01 ? Vec3{1.5, -2} : Vec3{});
    };
    const EstimatorSetup setup{.anchors_m = square, .moving = true, .start = Pose{{1, 9}, -1.0}};
    auto estimates = run_estimator(method, setup, measure(square, carried, 200, {}, odometry));
    CHECK(rms_error_m(estimates, carried, 25.0) < 0.08);
    estimates.resize(99);
    CHECK(rms_error_m(estimates, carried, 10.0) < 0.08);
}
