// RFID proximity on a grid of tags, over a sweep of the detection range.
#include <array>

#include "estimators/statistics/statistics.h"
#include "fixtures/base/random.h"
#include "reports/studies/scoring.h"
#include "reports/studies/study.h"

namespace rangerig {
namespace {

struct Entrant {
    const char* label;
    const char* estimator;
    bool told_start;
};

constexpr std::array<Entrant, 4> entrants{{{"proximity", "proximity", false},
                                           {"proximity-kf", "proximity-kf", false},
                                           {"proximity-dr", "proximity-dr", true},
                                           {"proximity-dr, start unknown", "proximity-dr", false}}};
constexpr std::size_t steps = 25;
constexpr std::size_t reaches = 20;
constexpr double shortest_reach_m = 8.0;

struct Conditions {
    const char* name;
    double reach_spread;
    double detection;
    double published_unfiltered_m;
    double published_filtered_m;
};

constexpr std::array<Conditions, 6> cases{{{"sd 10 %", 0.1, 1.0, 2.35, 1.13},
                                           {"sd 20 %", 0.2, 1.0, 2.86, 1.36},
                                           {"sd 30 %", 0.3, 1.0, 3.39, 1.64},
                                           {"80 % detected", 0.1, 0.8, 3.36, 1.74},
                                           {"70 % detected", 0.1, 0.7, 3.94, 1.97},
                                           {"60 % detected", 0.1, 0.6, 4.79, 2.41}}};

const EstimatorSetup& tag_grid() {
    static const EstimatorSetup setup = [] {
        EstimatorSetup grid{.moving = true};
        for (int y = -100; y <= 100; y += 10) {
            for (int x = -100; x <= 300; x += 10) {
                grid.tags_m.push_back({static_cast<double>(x), static_cast<double>(y)});
            }
        }
        return grid;
    }();
    return setup;
}

struct Drive {
    std::vector<Vec3> truth_m;  ///< at 0, 1, 2 ... s
    std::vector<Sample> samples;
};

Drive drive(const Conditions& conditions, double reach_m, Random& random) {
    constexpr double step_m = 10.0;
    const std::vector<Vec3>& tags_m = tag_grid().tags_m;
    const double deviation_m = conditions.reach_spread * reach_m;
    Drive run;
    Vec3 position_m;
    double heading_rad = radians(10.0);
    double measured_rad = random.normal(heading_rad, radians(1.0));
    run.samples.push_back({0.0, Heading{measured_rad}});
    for (std::size_t step = 0; step < steps; ++step) {
        const auto time_s = static_cast<double>(step);
        Odometry odometry;
        if (step > 0) {
            const double turn_rad = random.normal(0.0, radians(1.0));
            position_m = position_m + step_m * Vec3{std::cos(heading_rad + turn_rad / 2.0),
                                                    std::sin(heading_rad + turn_rad / 2.0)};
            heading_rad += turn_rad;
            odometry = {random.normal(step_m, 0.02 * step_m),
                        random.normal(heading_rad, radians(1.0)) - measured_rad, 1.0};
            measured_rad += odometry.turn_rad;
        }
        run.truth_m.push_back(position_m);
        for (std::uint32_t tag = 0; tag < tags_m.size(); ++tag) {
            const double distance_m = horizontal_length(tags_m[tag] - position_m);
            if (distance_m < reach_m + 5.0 * deviation_m &&
                distance_m <= random.normal(reach_m, deviation_m) && random.chance(conditions.detection)) {
                run.samples.push_back({time_s, TagSighting{tag}});
            }
        }
        run.samples.push_back({time_s, odometry});
    }
    return run;
}

/// Divides by n - 1, as the publication does.
double rmse_m(const std::vector<Estimate>& estimates, const std::vector<Vec3>& truth_m) {
    double squares_m2 = 0.0;
    for (const Estimate& estimate : estimates) {
        squares_m2 +=
            std::pow(distance(estimate.position_m, truth_m[static_cast<std::size_t>(estimate.time_s)]), 2);
    }
    return estimates.size() < 2 ? no_value
                                : std::sqrt(squares_m2 / static_cast<double>(estimates.size() - 1));
}

struct RfidOutcome {
    std::array<std::array<double, entrants.size()>, cases.size()> swept_m{};
    std::array<std::array<double, reaches>, entrants.size()> first_case_m{};
};

RfidOutcome rfid_trial(std::uint64_t seed) {
    RfidOutcome outcome;
    Random random(seed);
    EstimatorSetup started = tag_grid();
    started.start = Pose{};
    for (std::size_t c = 0; c < cases.size(); ++c) {
        std::array<std::array<double, reaches>, entrants.size()> errors_m{};
        for (std::size_t r = 0; r < reaches; ++r) {
            const Drive run = drive(cases[c], shortest_reach_m + static_cast<double>(r), random);
            for (std::size_t e = 0; e < entrants.size(); ++e) {
                errors_m[e][r] =
                    rmse_m(estimates_of(entrants[e].estimator, entrants[e].told_start ? started : tag_grid(),
                                        run.samples),
                           run.truth_m);
            }
        }
        for (std::size_t e = 0; e < entrants.size(); ++e) {
            outcome.swept_m[c][e] = mean(finite_only(errors_m[e]));
        }
        outcome.first_case_m = c == 0 ? errors_m : outcome.first_case_m;
    }
    return outcome;
}

Plate sweep_plate(const std::vector<RfidOutcome>& outcomes) {
    Chart chart{.x = {"Mean detection range (m)"}, .y = {.label = "RMS error (m)", .low = 0.0}};
    for (std::size_t e = 0; e < entrants.size(); ++e) {
        Series& series =
            chart.series.emplace_back(Series{entrants[e].label, Series::Style::line, static_cast<int>(e)});
        for (std::size_t r = 0; r < reaches; ++r) {
            const Interval error_m = mean_interval(
                column(outcomes, [&](const RfidOutcome& outcome) { return outcome.first_case_m[e][r]; }));
            series.points.push_back({shortest_reach_m + static_cast<double>(r), error_m.value});
            series.half_widths.push_back(error_m.high - error_m.value);
        }
    }
    return {"Error against detection range, at sd 10 %, with 95 % intervals.", {std::move(chart)}};
}

}  // namespace

Study rfid_sweep_study(const StudyOptions& options) {
    Study study{.name = "rfid-sweep",
                .title = "RFID proximity with dead reckoning",
                .publication = "the simulation of Kim, Heo, Sohn and Yun",
                .scenario =
                    "A vehicle crosses a 10 m grid of tags at 10 m a step. Each trial makes one run for "
                    "every mean detection range from 8 to 27 m and averages their RMS errors. A case gives "
                    "that range's standard deviation, or the share of tags in range that answer.",
                .trials = options.trials.value_or(100),
                .seed = options.seed,
                .remarks = {"The publication has one filtered column, which stands here beside both of our "
                            "filters. proximity-kf is its filter as stated; proximity-dr predicts with "
                            "measured speed and heading instead."},
                .open_settings = {
                    {"The unfiltered fix", "The centroid of the tags seen"},
                    {"A run", "25 steps from the origin; the heading wanders by 1° a step"},
                    {"Dead reckoning", "Speed measured to 2 % and heading to 1°"},
                    {"The first state",
                     "proximity-dr is told where the run starts, as the published P0 = I implies; its second "
                     "row shows it without. proximity-kf starts from its first fix with an unknown velocity"},
                    {"A step with no tag", "Gives no fix, and counts only for proximity-dr"}}};
    const auto outcomes = run_trials(study.trials, options, rfid_trial);
    for (std::size_t c = 0; c < cases.size(); ++c) {
        for (std::size_t e = 0; e < entrants.size(); ++e) {
            const Interval error_m = mean_interval(
                column(outcomes, [&](const RfidOutcome& outcome) { return outcome.swept_m[c][e]; }));
            study.findings.push_back(
                {cases[c].name, entrants[e].label, "rms", error_m,
                 e == 0 ? cases[c].published_unfiltered_m : cases[c].published_filtered_m});
        }
    }
    study.sections.push_back({.title = "The sweep", .blocks = {sweep_plate(outcomes)}});
    return study;
}

}  // namespace rangerig
