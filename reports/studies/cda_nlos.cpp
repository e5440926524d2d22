// Particle filtering with combinatorial data augmentation, under ranges that lack line of sight.
#include <array>

#include <fmt/core.h>

#include "fixtures/base/random.h"
#include "reports/methods/particle_plot.h"
#include "reports/studies/scoring.h"
#include "reports/studies/study.h"

namespace rangerig {
namespace {

constexpr std::array<std::string_view, 4> cda_estimators{"cda", "pf-gaussian", "pf-cda", "pf-mixture"};
constexpr std::array published_m{no_value, 2.23, 1.27, no_value};
constexpr std::size_t cda_baseline = 1;
constexpr std::array nlos_rates{0.3, 0.1, 0.5};  // the reference first

struct Scene {
    EstimatorSetup setup;
    std::vector<Sample> samples;
    Vec3 truth_m;
};

Scene scene_of(std::uint64_t seed, double nlos_rate) {
    constexpr std::uint32_t anchors = 10;
    Random random(seed);
    Scene scene{.setup = {.moving = true, .seed = seed}};
    for (std::uint32_t i = 0; i < anchors; ++i) {
        scene.setup.anchors_m.push_back({random.uniform(0, 100), random.uniform(0, 100)});
    }
    const Vec3 start_m{random.uniform(10, 90), random.uniform(10, 90)};
    const Vec3 move_m{random.normal(0, 5), random.normal(0, 5)};
    const Vec3 measured_m = move_m + Vec3{random.normal(0, 0.5), random.normal(0, 0.5)};
    scene.truth_m = start_m + move_m;
    scene.setup.start = Pose{start_m, std::atan2(measured_m.y, measured_m.x)};
    scene.setup.parameters.set("pf.spread", "3");
    scene.setup.parameters.set("pf-gaussian.noise", "0.5");
    scene.samples.push_back({1.0, Odometry{horizontal_length(measured_m), 0.0, 1.0}});
    for (std::uint32_t i = 0; i < anchors; ++i) {
        const double clear_m = random.normal(distance(scene.setup.anchors_m[i], scene.truth_m), 0.5);
        const double excess_m = random.exponential(5.0);
        scene.samples.push_back({1.0, Range{i, 0, clear_m + (random.chance(nlos_rate) ? excess_m : 0.0)}});
    }
    return scene;
}

using CdaErrors = std::array<std::array<double, cda_estimators.size()>, nlos_rates.size()>;

CdaErrors cda_trial(std::uint64_t seed) {
    CdaErrors errors_m{};
    for (std::size_t c = 0; c < nlos_rates.size(); ++c) {
        const Scene scene = scene_of(seed, nlos_rates[c]);
        for (std::size_t e = 0; e < cda_estimators.size(); ++e) {
            const auto estimates = estimates_of(cda_estimators[e], scene.setup, scene.samples);
            errors_m[c][e] =
                estimates.empty() ? no_value : horizontal_length(estimates.back().position_m - scene.truth_m);
        }
    }
    return errors_m;
}

Plate cda_plate(std::uint64_t seed) {
    const Scene scene = scene_of(seed, nlos_rates[0]);
    Plate plate{
        .caption =
            "The first trial's last draw of particles over each likelihood. Each panel has its own scale.",
        .across = 3};
    for (const std::string_view name : cda_estimators) {
        if (auto map = particle_plot(estimator_kind(name), scene.setup, scene.samples, 0.0, scene.truth_m)) {
            plate.panels.emplace_back(std::move(*map));
        }
    }
    return plate;
}

}  // namespace

Study cda_nlos_study(const StudyOptions& options) {
    Study study{
        .name = "cda-nlos",
        .title = "Particle filters under ranges without line of sight",
        .publication = "the particle filter with combinatorial data augmentation of Lee, Kim and Ko",
        .scenario =
            "In each trial ten anchors stand at random in a 100 m square, and the tag makes one move from a "
            "known start and ranges once to each.",
        .trials = options.trials.value_or(2000),
        .seed = options.seed,
        .remarks = {"The publication states neither its noise nor its share of blocked links, so the "
                    "reduction can be compared with it and the metres cannot. The cases with 10 % and 50 % "
                    "show how much rests on that choice.",
                    "Reductions are against pf-gaussian, which is told the noise of a clear range. "
                    "pf-mixture is our own, and is told nothing about the errors."},
        .open_settings = {
            {"Anchors and start", "Uniform in the square, and in its inner 80 m"},
            {"Move", "5 m on each axis (standard deviation), measured to 0.5 m"},
            {"Range noise", "0.5 m"},
            {"Blocked links", "Each with probability 0.3; long by an exponential amount with mean 5 m"},
            {"Particles", "Spread 3 m on each axis, as a stratified sample; at most 10 draws"},
            {"Mixture", "3 components, started on the median fix with growing widths"},
            {"Flat triples", "Left out when the triangle's height is under a tenth of its longest side"}}};
    const auto outcomes = run_trials(study.trials, options, cda_trial);
    Chart distribution{.x = {.label = "Error (m)", .low = 0.0, .high = 8.0},
                       .y = {.label = "Trials (%)", .low = 0.0, .high = 100.0}};
    for (std::size_t c = 0; c < nlos_rates.size(); ++c) {
        const std::string scenario = fmt::format("{:.0f} % blocked", 100.0 * nlos_rates[c]);
        const auto errors_of = [&](std::size_t e) {
            return column(outcomes, [&](const CdaErrors& errors) { return errors[c][e]; });
        };
        for (std::size_t e = 0; e < cda_estimators.size(); ++e) {
            const std::string name(cda_estimators[e]);
            const std::vector<double> errors_m = errors_of(e);
            study.findings.push_back(
                {scenario, name, "rms", rms_interval(errors_m), c == 0 ? published_m[e] : no_value});
            if (const std::size_t missing = errors_m.size() - finite_only(errors_m).size(); missing > 0) {
                study.remarks.push_back(
                    fmt::format("With {}, {} gave no fix in {} trials, which its figure leaves out.",
                                scenario, name, missing));
            }
            if (c == 0) {
                distribution.series.push_back(distribution_series(name, static_cast<int>(e), errors_m));
            }
        }
        for (std::size_t e = cda_baseline + 1; e < cda_estimators.size(); ++e) {
            study.findings.push_back({scenario, std::string(cda_estimators[e]), "rms_reduction_share",
                                      rms_reduction(errors_of(e), errors_of(cda_baseline)),
                                      c == 0 ? 1.0 - published_m[e] / published_m[cda_baseline] : no_value});
        }
    }
    study.sections.push_back({.title = "Errors and particles",
                              .blocks = {Plate{"Distribution of the error with 30 % of the links blocked.",
                                               {std::move(distribution)}},
                                         cda_plate(trial_seed(options.seed, 0))}});
    return study;
}

}  // namespace rangerig
