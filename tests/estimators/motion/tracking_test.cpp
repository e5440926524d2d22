#include <algorithm>

#include <catch2/catch.hpp>

#include "estimators/catalog.h"
#include "estimators/tracker.h"
#include "fixtures/base/random.h"
#include "tests/support/properties.h"

using namespace rangerig;

namespace {

/// A robot on a circle of 2 m at 0.5 m/s, whose heading therefore wraps every 25 s. The sensors are written
/// out here, apart from the simulated bench.
struct Drive {
    std::vector<Vec3> anchors_m{{-4, -3, 2.5}, {4, -3, 2}, {4, 3, 2.5}, {-4, 3, 2}};
    Vec3 origin_m;
    double duration_s = 120.0;
    double noise_m = 0.03;
    double range_scale = 1.0;
    double gyro_bias_rad_s = 0.0;
    double turn_scale = 1.0;
    bool compass = false;

    [[nodiscard]] Pose pose(double time_s) const {
        const double angle_rad = 0.25 * time_s;
        return {origin_m + Vec3{2.0 * std::cos(angle_rad), 2.0 * std::sin(angle_rad), 0.3},
                wrap_angle(angle_rad + radians(90.0))};
    }

    [[nodiscard]] EstimatorSetup setup() const {
        EstimatorSetup told{.anchors_m = anchors_m, .tag_height_m = 0.3, .moving = true, .start = pose(0.0)};
        for (Vec3& anchor : told.anchors_m) {
            anchor = anchor + origin_m;
        }
        return told;
    }

    [[nodiscard]] std::vector<Sample> samples() const {
        Random random(7);
        RoundCounter rounds;
        std::vector<Sample> all;
        for (std::uint32_t i = 1; 0.1 * i < duration_s + 0.05; ++i) {
            const auto anchor = static_cast<std::uint32_t>(i % anchors_m.size());
            const double ranged_s = 0.1 * i - 0.07;
            const double distance_m = distance(pose(ranged_s).position_m, anchors_m[anchor] + origin_m);
            all.push_back({ranged_s, Range{anchor, rounds.round_of(anchor),
                                           random.normal(range_scale * distance_m, noise_m)}});
            all.push_back(
                {0.1 * i, Odometry{random.normal(0.05, 0.0005),
                                   random.normal(0.025 * turn_scale + 0.1 * gyro_bias_rad_s, 0.0003), 0.1}});
            if (compass) {
                all.push_back({0.1 * i, Heading{wrap_angle(random.normal(pose(0.1 * i).heading_rad, 0.02))}});
            }
        }
        return all;
    }
};

struct Result {
    std::vector<Estimate> estimates;
    std::vector<Innovation> innovations;
    std::vector<LearntValue> values;

    [[nodiscard]] double rms_m(const Drive& drive, double from_s = 0.0) const {
        double sum = 0.0;
        double count = 0.0;
        for (const Estimate& estimate : estimates) {
            if (estimate.time_s >= from_s) {
                sum += std::pow(
                    horizontal_length(estimate.position_m - drive.pose(estimate.time_s).position_m), 2.0);
                ++count;
            }
        }
        return std::sqrt(sum / count);
    }
    [[nodiscard]] double learnt(std::string_view name) const {
        const auto found = std::find_if(values.begin(), values.end(),
                                        [&](const LearntValue& each) { return each.name == name; });
        return found != values.end() ? found->value : no_value;
    }
};

Result follow(std::string_view name, const EstimatorSetup& setup, const std::vector<Sample>& samples) {
    Result result;
    Tracker tracker(estimator_kind(name).make(setup), setup.anchors_m.size());
    tracker.estimator().log_innovations(&result.innovations);
    const auto keep = [&](const Estimate& estimate) { result.estimates.push_back(estimate); };
    for (const Sample& sample : samples) {
        tracker.add(sample, keep);
    }
    tracker.finish(keep);
    result.values = tracker.estimator().learnt();
    return result;
}

template <class Kind>
void drop(std::vector<Sample>& samples, double from_s, double to_s) {
    std::erase_if(samples, [&](const Sample& sample) {
        return sample.as<Kind>() != nullptr && sample.time_s > from_s && sample.time_s < to_s;
    });
}

template <class Kind, class Change>
void alter(std::vector<Sample>& samples, double from_s, double to_s, Change&& change) {
    for (Sample& sample : samples) {
        if (auto* value = std::get_if<Kind>(&sample.value);
            value != nullptr && sample.time_s > from_s && sample.time_s < to_s) {
            change(*value);
        }
    }
}

bool sound(const Estimate& estimate) {
    const Covariance& p = estimate.covariance;
    return std::isfinite(length(estimate.position_m)) && p.xx > 0.0 && p.xx * p.yy > p.xy * p.xy &&
           !(std::abs(estimate.heading_rad) > std::numbers::pi);
}

/// Four ranges good to 0.03 m fix a position to about 0.04 m; the filters must do better than one fix.
double good_enough_m(std::string_view name) {
    return name == "etoa" ? 0.06 : 0.03;
}

}  // namespace

TEST_CASE("motion: each estimator follows a circle, in local and in UTM coordinates") {
    const std::string name = GENERATE("dead-reckoning", "etoa", "etoa-ukf", "fusion");
    const Drive drive{.origin_m = GENERATE(Vec3{}, Vec3{500'000.0, 4'100'000.0, 0.0})};
    CAPTURE(name);
    const Result result = follow(name, drive.setup(), drive.samples());
    CHECK(result.rms_m(drive) < (name == "dead-reckoning" ? 0.06 : good_enough_m(name)));
    CHECK(result.innovations.size() == 1200);
    CHECK(result.estimates.size() >= (name.starts_with("etoa") ? 299 : 1200));
    for (const Estimate& estimate : result.estimates) {
        REQUIRE(sound(estimate));
        REQUIRE(std::abs(wrap_angle(estimate.heading_rad - drive.pose(estimate.time_s).heading_rad)) < 0.2);
    }
}

TEST_CASE("motion: a compass holds dead reckoning's heading against a gyro's bias") {
    const Drive drive{.gyro_bias_rad_s = 0.005, .compass = true};
    std::vector<Sample> samples = drive.samples();
    alter<Heading>(samples, 50.0, 52.0, [](Heading& near_iron) { near_iron.heading_rad += 1.0; });
    EstimatorSetup setup = drive.setup();
    CHECK(follow("dead-reckoning", setup, samples).rms_m(drive) < 0.1);
    setup.parameters.set("motion.compass", "false");
    CHECK(follow("dead-reckoning", setup, samples).rms_m(drive) > 0.5);
}

TEST_CASE("motion: the calibrations are applied") {
    const Drive drive{.range_scale = 1.1, .gyro_bias_rad_s = 0.02, .turn_scale = 1.05, .compass = true};
    std::vector<Sample> samples = drive.samples();
    alter<Heading>(samples, 0.0, 200.0, [](Heading& compass) { compass.heading_rad += 0.1; });
    EstimatorSetup setup = drive.setup();
    setup.inertial = {0.02, 1.05, {0.1}};
    setup.calibration.anchors.assign(4, {.frequency_offset = 0.1});
    CHECK(follow("dead-reckoning", setup, samples).rms_m(drive) < 0.06);
    CHECK(follow("etoa", setup, samples).rms_m(drive) < 0.06);
    const Result fused = follow("fusion", setup, samples);
    CHECK(fused.learnt("range_scale") == Approx(1.0).margin(0.01));
    CHECK(fused.innovations.front().range_m == samples.front().as<Range>()->range_m);
}

TEST_CASE("motion: fusion learns the range noise, the range scale and the gyro's bias") {
    const Drive drive{.duration_s = 300.0,
                      .noise_m = GENERATE(0.005, 0.05, 0.5),
                      .range_scale = 1.06,
                      .gyro_bias_rad_s = 0.004};
    EstimatorSetup setup = drive.setup();
    // On a circle a wrong turn scale looks just like a bias.
    setup.parameters.set("fusion.turn_scale_sd", "0");
    const Result result = follow("fusion", setup, drive.samples());
    CHECK(result.learnt("range_noise") == Approx(drive.noise_m).epsilon(0.2));
    CHECK(result.learnt("range_scale") + result.learnt("range_offset") / 5.5 == Approx(1.06).margin(0.01));
    CHECK(result.learnt("gyro_bias") == Approx(0.004).margin(0.001));
    CHECK(result.learnt("recoveries") == 0.0);
    CHECK(result.rms_m(drive, 30.0) < 0.8 * drive.noise_m);
}

TEST_CASE("motion: fusion learns the turn scale") {
    const Drive drive{.turn_scale = 1.05};
    EstimatorSetup setup = drive.setup();
    setup.parameters.set("fusion.gyro_bias_sd", "0");
    CHECK(follow("fusion", setup, drive.samples()).learnt("turn_scale") == Approx(1.05).margin(0.005));
}

TEST_CASE("motion: the pose is found, and found again") {
    const std::string name = GENERATE("etoa", "etoa-ukf", "fusion");
    CAPTURE(name);
    const Drive drive;
    EstimatorSetup setup = drive.setup();
    std::vector<Sample> samples = drive.samples();
    double found_by_s = 20.0;
    SECTION("with no start") {
        setup.start.reset();
    }
    SECTION("with no heading") {
        setup.start->heading_rad = no_value;
    }
    SECTION("from a wrong start") {
        setup.start = Pose{{-3.0, 2.0, 0.3}, -1.0};
    }
    SECTION("facing the wrong way") {
        setup.start->heading_rad += 3.0;
    }
    SECTION("after being carried off") {
        alter<Odometry>(samples, 40.0, 50.0, [](Odometry& odometry) { odometry = {0.0, 0.0, 0.1}; });
        drop<Range>(samples, 40.0, 50.0);
        found_by_s = 70.0;
    }
    SECTION("after a minute without ranges, on slipping wheels") {
        alter<Odometry>(samples, 20.0, 80.0, [](Odometry& odometry) { odometry.turn_rad *= 1.2; });
        drop<Range>(samples, 20.0, 80.0);
        found_by_s = 100.0;
    }
    SECTION("after the odometry dropped out") {
        drop<Odometry>(samples, 40.0, 50.0);
        found_by_s = 70.0;
    }
    CHECK(follow(name, setup, samples).rms_m(drive, found_by_s) < good_enough_m(name));
}

TEST_CASE("motion: dead reckoning takes only its start from the ranges") {
    const Drive drive{.compass = GENERATE(false, true)};
    EstimatorSetup setup = drive.setup();
    setup.start.reset();
    std::vector<Sample> samples = drive.samples();
    const Result whole = follow("dead-reckoning", setup, samples);
    CHECK(whole.rms_m(drive) < 0.15);
    drop<Range>(samples, 40.0, 200.0);
    CHECK(distance(follow("dead-reckoning", setup, samples).estimates.back().position_m,
                   whole.estimates.back().position_m) < 0.001);
    drop<Range>(samples, 0.0, 200.0);
    CHECK(follow("dead-reckoning", setup, samples).estimates.empty());
}

TEST_CASE("motion: lost odometry frames lose no motion") {
    const std::string name = GENERATE("dead-reckoning", "etoa", "etoa-ukf", "fusion");
    CAPTURE(name);
    const Drive drive{.duration_s = 60.0};
    std::vector<Sample> samples = drive.samples();
    drop<Odometry>(samples, 30.05, 32.95);
    alter<Odometry>(samples, 32.95, 33.05, [](Odometry& caught_up) { caught_up = {1.5, 0.75, 3.0}; });
    // The arc is 0.035 m longer than its chord.
    CHECK(follow(name, drive.setup(), samples).rms_m(drive, 35.0) <
          (name == "dead-reckoning" ? 0.08 : good_enough_m(name)));
}

TEST_CASE("motion: a wild range is rejected, and its size makes no difference") {
    const std::string name = GENERATE("etoa", "etoa-ukf", "fusion");
    CAPTURE(name);
    const Drive drive;
    const auto with = [&](double wild_m) {
        std::vector<Sample> samples = drive.samples();
        for (const double time_s : {0.1, 30.0, 60.1, 60.2}) {
            alter<Range>(samples, time_s, time_s + 0.1, [&](Range& range) { range.range_m = wild_m; });
        }
        return follow(name, drive.setup(), samples);
    };
    const Result failed = with(no_value);
    for (const double wild_m : {30.0, -4500.0, 1e300}) {
        CAPTURE(wild_m);
        const Result wild = with(wild_m);
        CHECK(std::count_if(wild.innovations.begin(), wild.innovations.end(), [&](const Innovation& each) {
                  return each.range_m == wild_m && !each.used;
              }) == 4);
        CHECK(wild.rms_m(drive) == Approx(failed.rms_m(drive)).margin(0.001));
    }
}

TEST_CASE("motion: two links that stay blocked do not pull the track") {
    const std::string name = GENERATE("etoa", "etoa-ukf", "fusion");
    CAPTURE(name);
    const Drive drive;
    std::vector<Sample> samples = drive.samples();
    alter<Range>(samples, 30.0, 90.0, [](Range& range) {
        range.range_m += range.anchor == 0 ? 0.9 : range.anchor == 1 ? 1.3 : 0.0;
    });
    CHECK(follow(name, drive.setup(), samples).rms_m(drive) < good_enough_m(name));
}

TEST_CASE("motion: fusion works without odometry, with a wrong north and with the height unknown") {
    Drive drive{.compass = true};
    EstimatorSetup setup = drive.setup();
    std::vector<Sample> samples = drive.samples();
    SECTION("no odometry") {
        drop<Odometry>(samples, 0.0, 200.0);
        setup.start.reset();
        const Result result = follow("fusion", setup, samples);
        CHECK(result.rms_m(drive, 5.0) < 0.07);
        CHECK(result.estimates.size() > 1180);
        CHECK(std::isnan(result.learnt("gyro_bias")));
    }
    SECTION("wrong north") {
        alter<Heading>(samples, 0.0, 200.0, [](Heading& compass) { compass.heading_rad += 2.0; });
        CHECK(follow("fusion", setup, samples).rms_m(drive) < 0.03);
    }
    SECTION("height") {
        setup.tag_height_m = 0.0;
        setup.height = {true, HeightRule::Side::below};
        const Result result = follow("fusion", setup, samples);
        CHECK(result.rms_m(drive, 20.0) < 0.03);
        CHECK(result.estimates.back().position_m.z == Approx(0.3).margin(0.15));
    }
}

TEST_CASE("motion: few anchors, anchors in a line, and many") {
    const std::string name = GENERATE("etoa", "etoa-ukf", "fusion");
    CAPTURE(name);
    Drive drive;
    SECTION("two") {
        drive.anchors_m.resize(2);
    }
    SECTION("in a line") {
        drive.anchors_m = {{-4, -4, 2}, {0, -4, 2}, {4, -4, 2}};
    }
    SECTION("nineteen") {
        drive.anchors_m.clear();
        for (int i = 0; i < 19; ++i) {
            drive.anchors_m.push_back({6.0 * std::cos(2.4 * i), 5.0 * std::sin(2.4 * i), 2.5});
        }
    }
    CHECK(follow(name, drive.setup(), drive.samples()).rms_m(drive) < (name == "fusion" ? 0.04 : 0.1));
}

TEST_CASE("motion: estimates stay finite and positive definite on any input") {
    CHECK(testing::holds("sound estimates", [](std::uint64_t seed) {
        Random random(seed);
        const auto any_size = [&] {
            return random.chance(0.2) ? 0.0 : random.normal() * std::pow(10.0, random.uniform(-3.0, 2.5));
        };
        EstimatorSetup setup{.moving = true};
        setup.anchors_m.resize(1 + random.index(8));
        for (Vec3& anchor : setup.anchors_m) {
            anchor = {any_size(), any_size(), 0.0};
        }
        if (random.chance(0.7)) {
            setup.start = {setup.anchors_m[0], random.chance(0.5) ? any_size() : no_value};
        }
        std::vector<Sample> samples;
        RoundCounter rounds;
        double time_s = 0.0;
        for (int i = 0; i < 150; ++i) {
            time_s += std::abs(any_size());
            const auto anchor = static_cast<std::uint32_t>(random.index(setup.anchors_m.size()));
            samples.push_back(
                {time_s, random.chance(0.6) ? Measurement(Range{anchor, rounds.round_of(anchor), any_size()})
                         : random.chance(0.7)
                             ? Measurement(Odometry{any_size(), any_size(), std::abs(any_size())})
                             : Measurement(Heading{any_size()})});
        }
        for (const std::string name : {"dead-reckoning", "etoa", "etoa-ukf", "fusion"}) {
            const Result result = follow(name, setup, samples);
            RC_LOG() << name;
            RC_ASSERT(std::all_of(result.estimates.begin(), result.estimates.end(), sound));
        }
    }));
}
