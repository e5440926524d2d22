#include "reports/accuracy/accuracy.h"

#include <functional>

#include <catch2/catch.hpp>

#include "estimators/statistics/statistics.h"
#include "fixtures/base/random.h"
#include "reports/verdict/metrics.h"
#include "reports/verdict/verdict.h"

using namespace rangerig;
using Catch::Contains;

namespace {

/// Steps at which a unit reports its own position ten times a second, with errors that the test chooses.
struct Bench {
    Recording recording;
    EstimatorKind kind = estimator_kind("device");

    Segment& place(const std::string& name, Vec3 point_m, int count,
                   const std::function<Vec3(int)>& error_m) {
        Segment& segment = recording.segments.emplace_back(
            Segment{.step = {.name = name, .target = name, .position_m = point_m, .setup = "clear"},
                    .end_s = 0.1 * (count - 1)});
        for (int i = 0; i < count; ++i) {
            segment.samples.push_back({0.1 * i, Position{point_m + error_m(i)}});
        }
        return segment;
    }

    [[nodiscard]] std::vector<Track> tracks(const Analysis& analysis) const {
        std::vector<Track> all;
        for (const Segment& segment : recording.segments) {
            if (!segment.samples.empty()) {
                all.push_back(run_track(analysis, 0, segment, analysis.setup_for(segment.step)));
            }
        }
        return all;
    }

    [[nodiscard]] EstimatorScores scores(Errors errors = Errors::horizontal) const {
        const Analysis analysis{.recording = recording, .estimators = {&kind}};
        return score_estimators(analysis, tracks(analysis), errors).front();
    }

    Report judged(const std::string& metric, double most) {
        recording.plan.limits = {{.name = "device", .metric = metric, .max = most}};
        const Analysis analysis{.recording = recording, .estimators = {&kind}};
        Report report;
        report_accuracy(analysis, tracks(analysis), report);
        judge(recording, report);
        return report;
    }
};

auto steady(double x_m, double y_m = 0.0, double z_m = 0.0) {
    return [=](int) { return Vec3{x_m, y_m, z_m}; };
}

/// The share of trials in which the interval holds the true value.
double coverage(double truth, const std::function<Measured(Random&)>& trial) {
    constexpr int trials = 300;
    Random random(1);
    int held = 0;
    for (int i = 0; i < trials; ++i) {
        const Measured measured = trial(random);
        held += std::abs(measured.value - truth) <= measured.uncertainty ? 1 : 0;
    }
    return held / double{trials};
}

}  // namespace

TEST_CASE("accuracy: errors of 1 to 20 m give the textbook figures") {
    Bench bench;
    bench.place("P1", {500'000, 4'000'000, 1}, 20, [](int i) {
        return Vec3{0.6 * (i + 1), 0.8 * (i + 1), 7};
    });
    const EstimatorScores scores = bench.scores();
    const Scores& all = scores.overall;
    CHECK(all["count"].value == 20);
    CHECK(all["mean"].value == Approx(10.5));
    CHECK(all["rms"].value == Approx(std::sqrt(21.0 * 41.0 / 6.0)));
    CHECK(all["ce50"].value == Approx(10));
    CHECK(all["median"].value == Approx(10.5));
    CHECK(all["ce75"].value == Approx(15));
    CHECK(all["ce95"].value == Approx(19));
    CHECK(all["max"].value == Approx(20));
    CHECK(all["sd"].value == Approx(std::sqrt(33.25)));
    CHECK(all["bias"].value == Approx(10.5));
    CHECK(all.bias_m.x == Approx(6.3));
    CHECK(all.covariance_m2[0].y == Approx(0.48 * 33.25));
    CHECK(scores.placements[0]["final_error"].value == Approx(20));
    CHECK(all["update_rate"].value == Approx(10));
    CHECK(std::isnan(all["latency"].value));
    CHECK(std::isnan(all["nees"].value));
}

TEST_CASE("accuracy: every metric is in the catalogue, and every value has an uncertainty") {
    Bench bench;
    bench.place("P1", {}, 30, steady(3, 4, -12));
    const Errors errors = GENERATE(Errors::with_height, Errors::spatial);
    const EstimatorScores scores = bench.scores(errors);
    CHECK(scores.overall["rms"].value == Approx(errors == Errors::spatial ? 13 : 5));
    CHECK(scores.overall[errors == Errors::spatial ? "horizontal_ce95" : "se95"].value ==
          Approx(errors == Errors::spatial ? 5 : 13));
    CHECK(scores.overall["ve95"].value == Approx(12));
    for (const Scores* scope : {&scores.overall, &scores.placements.front()}) {
        for (const Score& score : scope->metrics) {
            INFO(score.metric);
            CHECK(find_metric(Limit::Subject::estimator, "device", score.metric) != nullptr);
            CHECK((std::isnan(score.measured.value) || score.measured.uncertainty >= 0.0));
        }
    }
}

TEST_CASE("accuracy: only an estimator with memory has its first tenth left out") {
    Bench bench;
    bench.place("P1", {}, 100, [](int i) { return Vec3{i < 10 ? 5.0 : 1.0, 0, 0}; });
    CHECK(bench.scores().overall["mean"].value == Approx(1.4));
    bench.kind.settles = true;
    CHECK(bench.scores().overall["mean"].value == Approx(1.0));
    CHECK(bench.scores().overall["count"].value == 90);
    CHECK(bench.scores().overall["settling_time"].value == Approx(1.0));
    bench.recording.plan.parameters.set("accuracy.settling_share", "0.5");
    CHECK(bench.scores().overall["count"].value == 50);
}

TEST_CASE("accuracy: points are the independent units, and the survey adds in quadrature") {
    Bench bench;
    const int samples = GENERATE(20, 500);
    for (int i = 1; i <= 5; ++i) {
        bench.place("P" + std::to_string(i), {1.0 * i, 0, 0}, samples, steady(0.1 * i));
    }
    // The t interval of 0.1 ... 0.5, however many samples each point has.
    const double between_m = 2.776445 * std::sqrt(0.025 / 5.0);
    CHECK(bench.scores().overall["mean"].uncertainty == Approx(between_m));
    CHECK(bench.scores().overall["final_mean"].uncertainty == Approx(between_m));
    bench.recording.plan.site.survey_uncertainty_m = 0.05;
    CHECK(bench.scores().overall["mean"].uncertainty == Approx(std::hypot(between_m, 1.959964 * 0.05)));
    CHECK(bench.scores().placements[0]["final_error"].uncertainty == Approx(1.959964 * 0.05));

    SECTION("measuring the same points again under another setup adds no units") {
        const double before_m = bench.scores().overall["mean"].uncertainty;
        for (int i = 1; i <= 5; ++i) {
            bench.place("P" + std::to_string(i) + "+screen", {1.0 * i, 0, 0}, samples, steady(0.1 * i))
                .step.setup = "screen";
        }
        CHECK(bench.scores().overall["mean"].uncertainty == Approx(before_m));
        REQUIRE(bench.scores().setups.size() == 2);
        CHECK(bench.scores().setups[1]["count"].value == 5 * samples);
    }
}

TEST_CASE("accuracy: a percentile's jackknife equals that of leaving each group out in turn") {
    Random random(3);
    const double share = GENERATE(0.5, 0.95, 1.0);
    Grouped grouped;
    std::vector<double> all;
    std::vector<std::vector<double>> without(5);
    for (int i = 0; i < 203; ++i) {
        const std::size_t group = random.index(5);
        const double value = 10.0 * (random.exponential(1.0) + 0.5 * static_cast<double>(group * group));
        grouped.add(value, group);
        all.push_back(value);
        for (std::size_t other = 0; other < 5; ++other) {
            if (other != group) {
                without[other].push_back(value);
            }
        }
    }
    std::vector<double> replicates;
    replicates.reserve(without.size());
    for (const auto& values : without) {
        replicates.push_back(percentile(values, share));
    }
    std::vector<double> shares_below;
    shares_below.reserve(without.size());
    for (const auto& values : without) {
        const auto below =
            std::ranges::count_if(values, [&](double value) { return value < percentile(all, share); });
        shares_below.push_back(static_cast<double>(below) / static_cast<double>(values.size()));
    }
    const auto half_width = [](const std::vector<double>& figures) {
        return 2.776445 * std::sqrt(4.0 * variance(figures));
    };
    double reach = 0.0;
    for (const double side : share < 1.0 ? std::vector{-1.0, 1.0} : std::vector<double>{}) {
        const double log_odds =
            std::log(share / (1.0 - share)) + side * half_width(shares_below) / (share * (1.0 - share));
        reach = std::max(
            reach, std::abs(percentile(all, 1.0 / (1.0 + std::exp(-log_odds))) - percentile(all, share)));
    }
    CHECK(grouped.percentile(share).uncertainty ==
          Approx(std::max({half_width(replicates), reach, grouped.mean().uncertainty})));
}

TEST_CASE("accuracy: intervals hold the true figure about 95 % of the time") {
    // Circular normal errors of unit deviation have an RMS of sqrt(2) and a CE95 of 2.4477.
    const auto correlated = [](const char* metric, double rho) {
        return [=](Random& random) {
            Bench bench;
            Vec3 error_m{random.normal(), random.normal()};
            bench.place("P1", {}, 400, [&](int) {
                return error_m = rho * error_m +
                                 std::sqrt(1.0 - rho * rho) * Vec3{random.normal(), random.normal()};
            });
            return bench.scores().overall[metric];
        };
    };
    CHECK(coverage(std::sqrt(2.0), correlated("rms", 0.0)) == Approx(0.95).margin(0.04));
    CHECK(coverage(std::sqrt(2.0), correlated("rms", 0.9)) == Approx(0.95).margin(0.05));
    CHECK(coverage(2.4477, correlated("ce95", 0.5)) == Approx(0.95).margin(0.06));
    CHECK(
        coverage(std::sqrt(2.0), [](Random& random) {
            Bench bench;
            for (int i = 0; i < 8; ++i) {
                bench.place(std::to_string(i), {1.0 * i, 0, 0}, 10, steady(random.normal(), random.normal()));
            }
            return bench.scores().overall["rms"];
        }) == Approx(0.95).margin(0.05));
    // A running mean is a filter that never forgets; its true error is the bias of 1 m.
    CHECK(coverage(1.0, [](Random& random) {
              Bench bench;
              bench.kind.settles = true;
              Vec3 sum_m;
              bench.place("P1", {}, 300, [&](int i) {
                  sum_m = sum_m + Vec3{random.normal(1.0, 0.3), random.normal(0.0, 0.3)};
                  return (1.0 / (i + 1)) * sum_m;
              });
              return bench.scores().overall["mean"];
          }) == Approx(0.95).margin(0.05));
}

TEST_CASE("accuracy: a placement without a fix keeps the errors from passing") {
    Bench bench;
    bench.place("P1", {}, 50, steady(0.01));
    CHECK(bench.judged("rms", 0.1).verdict == Verdict::pass);
    const int reports_of_no_fix = GENERATE(0, 50);
    bench.place("P2", {1, 0, 0}, reports_of_no_fix, steady(no_value));
    for (const char* metric : {"rms", "final_max", "final_error"}) {
        const Report report = bench.judged(metric, 0.1);
        CHECK(report.verdict == Verdict::inconclusive);
        CHECK_THAT(report.checks.back().reason, Contains("no fix at P2"));
    }
    CHECK(bench.scores().overall["availability"].value == Approx(0.5));
}

TEST_CASE("accuracy: a handful of estimates is too little data") {
    Bench bench;
    bench.place("P1", {}, 3, steady(0.01));
    CHECK_THAT(bench.judged("rms", 0.1).checks[0].reason, Contains("too little data"));
}

TEST_CASE("accuracy: availability counts silence, and timing needs times") {
    Bench bench;
    Segment& segment = bench.place("P1", {}, 100, [](int i) {
        return Vec3{i % 10 == 9 ? no_value : 0.0, 0, 0};
    });
    for (Sample& sample : segment.samples) {
        sample.delay_s = 0.025;
    }
    CHECK(bench.scores().overall["availability"].value == Approx(0.9));
    CHECK(bench.scores().overall["latency"].value == Approx(0.025));
    segment.samples.erase(segment.samples.begin() + 20, segment.samples.begin() + 60);
    CHECK(bench.scores().overall["availability"].value == Approx(0.54));
    segment.timed = false;
    for (const char* metric : {"update_rate", "latency", "settling_time"}) {
        CHECK(std::isnan(bench.scores().overall[metric].value));
    }
}

TEST_CASE("accuracy: NEES weighs the error by the estimator's own covariance") {
    Bench bench;
    bench.place("P1", {}, 1, steady(1, 2));
    const Analysis analysis{.recording = bench.recording, .estimators = {&bench.kind}};
    std::vector<Track> tracks = bench.tracks(analysis);
    tracks[0].estimates[0].estimate.covariance = {.xx = 2, .xy = 1, .yy = 2};
    // The inverse is [2 -1; -1 2] / 3.
    CHECK(score_estimators(analysis, tracks, Errors::horizontal)[0].overall["nees"].value == Approx(2.0));
}

TEST_CASE("accuracy: truth is interpolated, but not across a gap or past its ends") {
    Bench bench;
    Segment& run = bench.place("run", {}, 100, [](int i) { return Vec3{0.1 * i, 0.03, 0}; });
    run.step.kind = StepKind::move;
    for (int i = 0; i <= 50; ++i) {
        run.truth.push_back({0.2 * i, {{0.2 * i, 0, 0}, i % 2 == 0 ? 3.0 : -3.0}});
    }
    CHECK(truth_at(run, 0.25)->position_m.x == Approx(0.25));
    CHECK(std::abs(truth_at(run, 0.1)->heading_rad) == Approx(std::numbers::pi));
    CHECK_FALSE(truth_at(run, -0.01));
    CHECK_FALSE(truth_at(run, 10.01));
    CHECK(bench.judged("rms", 0.031).verdict == Verdict::pass);

    run.truth.erase(run.truth.begin() + 11, run.truth.begin() + 30);
    CHECK(truth_at(run, 2.0));
    CHECK_FALSE(truth_at(run, 2.1));
    CHECK(bench.scores().overall["matched_share"].value == Approx(0.61));
    CHECK_THAT(bench.judged("rms", 0.031).checks[0].reason, Contains("61 % on run"));

    run.truth_from_marks = true;
    CHECK(bench.judged("rms", 0.031).verdict == Verdict::pass);
}
