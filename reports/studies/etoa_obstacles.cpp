// Ultrasonic tracking past two screens, with blocked ranges replaced by dead reckoning.
#include <algorithm>
#include <array>
#include <set>

#include "estimators/statistics/statistics.h"
#include "fixtures/bench/simulate.h"
#include "fixtures/plan/load.h"
#include "reports/analyze.h"
#include "reports/studies/scoring.h"
#include "reports/studies/study.h"

namespace rangerig {
namespace {

constexpr std::array etoa_estimators{"least-squares", "dead-reckoning", "etoa", "etoa-ukf", "fusion"};
constexpr std::size_t trilateration = 0;
constexpr std::size_t etoa = 2;
constexpr std::size_t etoa_ukf = 3;

using ByEstimator = std::array<double, etoa_estimators.size()>;

struct EtoaOutcome {
    ByEstimator standing_rms_m{};
    ByEstimator clear_rms_m{};
    ByEstimator screened_rms_m{};
    ByEstimator screened_max_m{};
    double blocked_share = no_value;
};

double blocked_share_of(const Site& site, const Segment& run) {
    std::set<std::uint32_t> rounds;
    std::set<std::uint32_t> blocked;
    for (const Sample& sample : run.samples) {
        const auto* range = sample.as<Range>();
        if (const auto truth = range != nullptr ? truth_at(run, sample.time_s) : std::nullopt) {
            rounds.insert(range->round);
            if (site.blocked(truth->position_m, site.anchors[range->anchor].position_m, run.step.obstacles)) {
                blocked.insert(range->round);
            }
        }
    }
    return static_cast<double>(blocked.size()) / static_cast<double>(rounds.size());
}

Analysis analysis_of(const Recording& recording) {
    return prepare_analysis(recording, {}, {.ranges = true, .odometry = true});
}

EtoaOutcome outcome_of(const Recording& recording) {
    const Analysis analysis = analysis_of(recording);
    EtoaOutcome outcome;
    for (const Segment& segment : recording.segments) {
        const bool standing = segment.step.kind == StepKind::still;
        if (!standing && segment.step.kind != StepKind::move) {
            continue;
        }
        EstimatorSetup setup = analysis.setup_for(segment.step);
        setup.moving = true;  // a standing robot is tracked without being told that it stands
        for (std::size_t e = 0; e < etoa_estimators.size(); ++e) {
            const std::vector<double> errors_m = scored_errors_m(run_track(analysis, e, segment, setup));
            ByEstimator& rms_m = standing                         ? outcome.standing_rms_m
                                 : segment.step.obstacles.empty() ? outcome.clear_rms_m
                                                                  : outcome.screened_rms_m;
            rms_m[e] = root_mean_square(errors_m);
            if (!segment.step.obstacles.empty()) {
                outcome.screened_max_m[e] = percentile(errors_m, 1.0);
            }
        }
        if (!segment.step.obstacles.empty()) {
            outcome.blocked_share = blocked_share_of(recording.plan.site, segment);
        }
    }
    return outcome;
}

Plate etoa_plate(const Recording& recording) {
    const Analysis analysis = analysis_of(recording);
    const Segment& run =
        *std::find_if(recording.segments.begin(), recording.segments.end(),
                      [](const Segment& segment) { return !segment.step.obstacles.empty(); });
    std::vector<Vec3> truth_m;
    for (const TimedPose& truth : run.truth) {
        truth_m.push_back(truth.pose.position_m);
    }
    Plate plate{.caption = "The first trial's run past the screens.", .across = 2};
    for (const std::size_t e : {trilateration, std::size_t{1}, etoa, etoa_ukf}) {
        std::vector<Vec3> track_m;
        for (const ScoredEstimate& scored :
             run_track(analysis, e, run, analysis.setup_for(run.step)).estimates) {
            track_m.push_back(scored.estimate.position_m);
        }
        plate.panels.emplace_back(
            SiteMap{.title = etoa_estimators[e],
                    .series = {path_series("True path", Series::Style::dashed, Series::truth, truth_m),
                               path_series("Estimates", Series::Style::dots, 0, track_m)},
                    .obstacles = run.step.obstacles,
                    .show_points = false});
    }
    return plate;
}

}  // namespace

Study etoa_obstacles_study(const StudyOptions& options) {
    const Plan plan =
        parse_plan({.name = "ultrasonic-obstacles",
                    .text = template_text("ultrasonic-obstacles"),
                    .overrides = {"estimators=[least-squares, dead-reckoning, etoa, etoa-ukf, fusion]",
                                  "site.points={centre: [2, 1.25]}", "steps.1.still=centre"}});
    Study study{
        .name = "etoa-obstacles",
        .title = "Ultrasonic ranging under obstacles",
        .publication = "the ETOA method of Kang (Chosun University)",
        .scenario =
            "Each trial is one session of the ultrasonic-obstacles template: a robot under four beacons in a "
            "room of 4.0 by 2.5 m stands at the centre, calibrates its gyro and compass, and drives two laps "
            "in the clear room and two past two screens.",
        .trials = options.trials.value_or(100),
        .seed = options.seed,
        .site = plan.site,
        .remarks =
            {"The published figures are round ones, measured on hardware: about 5 cm standing and 1 cm with "
             "the unscented filter, at most about 40 cm under obstacles, and an error at least halved. The "
             "reduction is against least-squares, and the largest error is the mean of each run's largest.",
             "Dead reckoning does well here because the session calibrates the gyro and the compass first, "
             "is told the start, and lasts only two laps; unlike the others, its error has no bound. fusion "
             "is our own estimator, and not part of the publication."},
        .open_settings = {
            {"The path",
             "Two laps of the rectangle (0.8, 0.6) to (3.2, 1.9) at 0.1 m/s, turning on the spot; receiver "
             "0.2 m up"},
            {"The screens", "From y = 0.75 to 1.75, at x = 1.1 and x = 2.9"},
            {"A blocked range", "0.2 to 1.5 m long, uniformly"},
            {"Gyro and wheels", "Bias 0.1 °/s and noise 0.3 °/s; distance 1 % long with 2 % noise"},
            {"The thresholds",
             "Centred on the range that dead reckoning predicts, at least three noise deviations wide, and "
             "widening while a beacon stays rejected"}}};
    const auto outcomes = run_trials(study.trials, options,
                                     [&](std::uint64_t seed) { return outcome_of(simulate(plan, seed)); });
    const auto pick = [&](ByEstimator EtoaOutcome::*figure, std::size_t e) {
        return column(outcomes, [&](const EtoaOutcome& outcome) { return (outcome.*figure)[e]; });
    };
    auto& findings = study.findings;
    findings.push_back({"Standing", etoa_estimators[trilateration], "rms",
                        rms_interval(pick(&EtoaOutcome::standing_rms_m, trilateration)), 0.05});
    findings.push_back({"Standing", etoa_estimators[etoa_ukf], "rms",
                        rms_interval(pick(&EtoaOutcome::standing_rms_m, etoa_ukf)), 0.01});
    for (const auto& [scenario, figure] : {std::pair("Clear room", &EtoaOutcome::clear_rms_m),
                                           std::pair("Screens", &EtoaOutcome::screened_rms_m)}) {
        for (std::size_t e = 0; e < etoa_estimators.size(); ++e) {
            findings.push_back({scenario, etoa_estimators[e], "rms", rms_interval(pick(figure, e))});
        }
    }
    findings.push_back({"Screens", etoa_estimators[etoa], "max",
                        mean_interval(pick(&EtoaOutcome::screened_max_m, etoa)), 0.40});
    findings.push_back({"Screens", etoa_estimators[etoa], "rms_reduction_share",
                        rms_reduction(pick(&EtoaOutcome::screened_rms_m, etoa),
                                      pick(&EtoaOutcome::screened_rms_m, trilateration)),
                        0.5});
    findings.push_back(
        {"Screens", "", "blocked_share",
         mean_interval(column(outcomes, [](const EtoaOutcome& outcome) { return outcome.blocked_share; })),
         0.66});
    study.sections.push_back(
        {.title = "One run", .blocks = {etoa_plate(simulate(plan, trial_seed(options.seed, 0)))}});
    return study;
}

}  // namespace rangerig
