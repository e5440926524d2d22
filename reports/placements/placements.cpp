#include "reports/placements/placements.h"

#include <algorithm>
#include <iterator>
#include <set>
#include <thread>

#include <fmt/core.h>

#include "estimators/ranging/ranging.h"
#include "fixtures/base/text.h"
#include "reports/parallel.h"
#include "reports/placements/findings.h"

namespace rangerig {
namespace {

using Origin = Findings::Origin;

// Live work shares a thread with acquisition, so it looks at the latest placements and their first ranges.
constexpr std::size_t live_slip_placements = 16;
constexpr std::size_t live_slip_ranges = 50;
constexpr std::size_t live_calibration_placements = 30;
constexpr std::size_t live_calibration_ranges = 500;

CalibrationRequest request_of(const Plan& plan, bool robust) {
    CalibrationRequest request{.robust = robust, .deviation_m = range_deviation_m(plan.parameters)};
    if (const auto* named = std::find(model_names.begin(), model_names.end(), plan.calibration_model);
        named != model_names.end()) {
        request.model = static_cast<Model>(named - model_names.begin());
    }
    return request;
}

bool runs_robust(const Analysis& analysis) {
    return std::any_of(analysis.estimators.begin(), analysis.estimators.end(),
                       [](const EstimatorKind* kind) { return kind->make == make_robust; });
}

bool applies_calibration(const Analysis& analysis) {
    return std::any_of(analysis.estimators.begin(), analysis.estimators.end(),
                       [](const EstimatorKind* kind) { return kind->calibrated; });
}

/// The last `most` placements that `keep` accepts, oldest first.
template <class Keep>
std::vector<Placement> latest_placements(const Recording& recording, std::size_t most,
                                         std::size_t most_ranges, Keep keep) {
    std::vector<Placement> placements;
    for (auto segment = recording.segments.rbegin();
         segment != recording.segments.rend() && placements.size() < most; ++segment) {
        if (segment->step.kind == StepKind::place && keep(segment->step)) {
            placements.push_back(summarise_placement(recording.plan, *segment, most_ranges));
        }
    }
    std::reverse(placements.begin(), placements.end());
    return placements;
}

bool pairs_serve(const Plan& plan, const AnchorPairs& pairs, std::size_t points) {
    const std::string source = plan.parameters.word(calibration_source_parameter);
    return pairs.solved() && plan.calibration_model != "none" &&
           (source == "pairs" || points < (source == "auto" ? 2U : 1U));
}

/// Fits all the placements, which gives the anchors' figures whatever calibration is then applied.
StatedCalibration fit_placements(Findings& findings, bool for_use) {
    Placements& placements = findings.placements;
    const CalibrationRequest request = request_of(findings.plan(), for_use);
    const Training training(placements.survey, placements.point_set());
    PlacementFit& fit = findings.fit.emplace(PlacementFit{
        .model = request.model ? *request.model : training.choose_model(), .errors = training.errors()});
    for (std::size_t i = 0; i < model_names.size(); ++i) {
        fit.cross_validated_m[i] = training.cross_validated_m(static_cast<Model>(i));
    }
    findings.anchors = measure_anchors(placements, training, fit.model);

    StatedCalibration stated{training.calibration(request)};
    std::set<std::pair<std::size_t, std::size_t>> outliers;
    for (std::size_t anchor = 0; anchor < fit.errors.size(); ++anchor) {
        const AnchorFit& own = fit.anchors.emplace_back(training.fit(anchor, fit.model));
        // A line too absurd to apply was replaced, and its uncertainties are not the replacement's.
        const bool applied = own.line.frequency_offset == stated.applied.of(anchor).frequency_offset;
        stated.anchors.push_back({own.points > 0, applied ? own.frequency_offset_uncertainty : no_value,
                                  applied ? own.range_offset_uncertainty_m : no_value});
        for (const RangeError& link : fit.errors[anchor]) {
            if (link.outlier && fit.model != Model::ratio) {
                outliers.emplace(link.point, anchor);
            }
        }
    }
    for (Placement& placement : placements.all) {
        stated.fitted_on.push_back(fingerprint_of(placement));
        for (Link& link : placement.links) {
            link.outlier = !link.obstructed && outliers.contains({placement.point, link.anchor});
        }
    }
    return stated;
}

void check_given_calibration(Findings& findings, Report& report) {
    const Recording& recording = findings.analysis.recording;
    const std::string file = printable(recording.calibration_name);
    const std::set<std::string> fitted_on(findings.calibration.fitted_on.begin(),
                                          findings.calibration.fitted_on.end());
    std::vector<std::string> seen;
    for (const Placement& placement : findings.placements.all) {
        if (!findings.placements.points[placement.point].links.empty() &&
            fitted_on.contains(fingerprint_of(placement))) {
            seen.push_back(placement.name());
        }
    }
    findings.in_sample = !seen.empty();
    if (findings.in_sample) {
        report.warnings.push_back(
            {"in-sample", fmt::format("{} was fitted on the very ranges of {}, so the calibrated estimators' "
                                      "errors there are in-sample and flatter the hardware. "
                                      "Leave out --calibration to have each point held out.",
                                      file, list_names(seen, 6))});
    }
    std::vector<std::string> lacking;
    for (std::size_t i = 0; i < findings.calibration.anchors.size(); ++i) {
        if (!findings.calibration.anchors[i].calibrated) {
            lacking.push_back(findings.anchor_name(i));
        }
    }
    if (!lacking.empty()) {
        report.warnings.push_back(
            {"uncalibrated-anchor", fmt::format("{} has nothing for {}, whose ranges are used as they are.",
                                                file, list_names(lacking))});
    }
    if (findings.analysis.given_calibration.text_or("source", "") == "simulated" &&
        recording.source == Source::hardware) {
        report.warnings.push_back(
            {"simulated-calibration",
             fmt::format("{} comes from the simulated bench and says nothing of this hardware.", file)});
    }
}

void calibrate(Findings& findings, Report& report) {
    const Plan& plan = findings.plan();
    const std::size_t points = findings.placements.points_heard();
    const std::optional<StatedCalibration> given =
        read_calibration(findings.analysis.given_calibration, plan.site);
    findings.origin = given                                       ? Origin::file
                      : pairs_serve(plan, findings.pairs, points) ? Origin::pairs
                      : points > 0                                ? Origin::placements
                                                                  : Origin::none;
    if (!findings.placements.all.empty()) {
        findings.calibration = fit_placements(findings, findings.origin == Origin::placements);
    } else {
        findings.anchors = measure_anchors(findings.pairs);
    }
    if (given) {
        findings.calibration = *given;
        check_given_calibration(findings, report);
        return;
    }
    if (findings.origin == Origin::pairs) {
        findings.calibration = calibration_from_pairs(findings.pairs, plan);
    }
    if (findings.origin == Origin::none) {
        findings.calibration.applied = {};
        return;
    }
    if (plan.calibration_model == "none") {
        return;
    }
    findings.in_sample = findings.origin == Origin::placements && points == 1;
    if (findings.in_sample) {
        report.warnings.push_back({"in-sample",
                                   "With a single surveyed point nothing can be held out: the calibrated "
                                   "estimators are scored on the ranges that calibrated them, "
                                   "so their errors are in-sample and flatter the hardware. Measure at a "
                                   "second point, or give --calibration."});
    }
    const auto& anchors = findings.calibration.anchors;
    if (std::any_of(anchors.begin(), anchors.end(), [](const auto& anchor) { return anchor.calibrated; })) {
        report.calibration_yaml += calibration_yaml(findings.calibration, plan.site);
        report.files.push_back({"calibration.h", calibration_header(findings.calibration, plan.site,
                                                                    findings.analysis.recording.source)});
    }
}

std::vector<Track> run_placements(Findings& findings) {
    const Analysis& analysis = findings.analysis;
    std::map<const Segment*, const RangeCalibration*> calibrations;
    HeldOut held;
    if (findings.origin == Origin::placements && !findings.in_sample && applies_calibration(analysis)) {
        held = hold_out_points(findings.placements.survey, findings.placements.point_set(),
                               request_of(findings.plan(), runs_robust(analysis)));
        findings.fit->held_out_groups = held.groups;
        for (const RangeCalibration& calibration : held.calibrations) {
            ++findings.fit->held_out_models[calibration.model];
        }
        for (const Placement& placement : findings.placements.all) {
            calibrations[placement.segment] = &held.calibrations[placement.point];
        }
    }
    // Each estimator starts afresh at each placement, so the number of threads changes no result.
    const std::vector<Segment>& segments = analysis.recording.segments;
    std::vector<std::vector<Track>> by_segment(segments.size());
    for_each_index(segments.size(), std::thread::hardware_concurrency(), [&](std::size_t index) {
        const Segment& segment = segments[index];
        if (segment.step.kind != StepKind::place) {
            return;
        }
        EstimatorSetup setup = analysis.setup_for(segment.step);
        if (const auto found = calibrations.find(&segment); found != calibrations.end()) {
            setup.calibration = *found->second;
        }
        for (const std::size_t estimator : analysis.estimators_for(StepKind::place, inputs_of(segment))) {
            by_segment[index].push_back(run_track(analysis, estimator, segment, setup));
        }
    });
    std::vector<Track> tracks;
    for (std::vector<Track>& own : by_segment) {
        std::move(own.begin(), own.end(), std::back_inserter(tracks));
    }
    return tracks;
}

void add_warnings(const Findings& findings, Report& report) {
    const std::vector<Warning>& earlier = findings.analysis.recording.warnings;
    for (const Warning& warning : slip_warnings(findings.plan(), findings.placements, false)) {
        if (std::find(earlier.begin(), earlier.end(), warning) == earlier.end()) {
            report.warnings.push_back(warning);
        }
    }
    std::vector<std::string> counts;
    for (std::size_t i = 0; i < findings.anchors.size(); ++i) {
        if (findings.anchors[i].wild > 0) {
            counts.push_back(fmt::format("{} of {} to {}", findings.anchors[i].wild,
                                         findings.anchors[i].valid, findings.anchor_name(i)));
        }
    }
    if (!counts.empty()) {
        report.warnings.push_back(
            {"wild-ranges",
             fmt::format("Ranges more than {} m from the rest of their link are counted as wild, and left "
                         "out of its mean and of the calibration: {}.",
                         findings.plan().parameters.number(wild_range_parameter), list_names(counts, 6))});
    }
}

}  // namespace

std::vector<Track> report_placements(Analysis& analysis, Report& report) {
    const Recording& recording = analysis.recording;
    constexpr std::size_t all = std::numeric_limits<std::size_t>::max();
    Findings findings{
        analysis,
        {recording.plan, latest_placements(recording, all, all, [](const Step&) { return true; })},
        solve_anchor_pairs(recording)};
    calibrate(findings, report);
    analysis.calibration = findings.calibration.applied;
    std::vector<Track> tracks = run_placements(findings);

    add_warnings(findings, report);
    add_anchor_figures(findings, report);
    add_placements_json(findings, report);
    add_offset_sections(findings, report);
    report_pairs(findings, report);
    add_track_sections(findings, tracks, report);
    add_calibration_section(findings, report);
    report_geometry(findings, report);
    return tracks;
}

RangeCalibration live_calibration(const Analysis& analysis, const Step& step) {
    const Plan& plan = analysis.recording.plan;
    if (const auto given = read_calibration(analysis.given_calibration, plan.site)) {
        return given->applied;
    }
    if (!applies_calibration(analysis)) {
        return {};
    }
    const Placements others(plan, latest_placements(analysis.recording, live_calibration_placements,
                                                    live_calibration_ranges, [&](const Step& earlier) {
                                                        return step.kind != StepKind::place ||
                                                               distance(earlier.position_m, step.position_m) >
                                                                   1e-3;
                                                    }));
    if (const AnchorPairs pairs = solve_anchor_pairs(analysis.recording);
        pairs_serve(plan, pairs, others.points_heard())) {
        return calibration_from_pairs(pairs, plan).applied;
    }
    return Training(others.survey, others.point_set()).calibration(request_of(plan, runs_robust(analysis)));
}

std::vector<Warning> live_slips(const Analysis& analysis, const Segment& placement) {
    const Plan& plan = analysis.recording.plan;
    Placement current = summarise_placement(plan, placement, 10'000);
    if (placement.step.kind != StepKind::place || current.links.empty()) {
        return {};
    }
    std::vector<Placement> placements =
        latest_placements(analysis.recording, live_slip_placements, live_slip_ranges,
                          [&](const Step& earlier) { return earlier.name != placement.step.name; });
    placements.push_back(std::move(current));
    return slip_warnings(plan, {plan, std::move(placements)}, true);
}

std::vector<Warning> judge_geometry(const Plan& plan) {
    std::vector<Landmark> spots;
    std::set<std::string> named;
    bool ranging = !plan.site.anchors.empty();
    for (const Step& step : plan.steps) {
        ranging = ranging && (step.kind != StepKind::survey || !plan.estimators.empty());
        const auto path = step.kind == StepKind::move ? index_of(plan.site.paths, step.target) : std::nullopt;
        if (step.kind == StepKind::place && named.insert(step.target).second) {
            spots.push_back({step.target, step.position_m});
        }
        for (std::size_t i = 0; path && i < plan.site.paths[*path].waypoints.size(); ++i) {
            const Landmark& waypoint = plan.site.paths[*path].waypoints[i];
            if (named.insert(waypoint.name).second) {
                spots.push_back(waypoint);
            }
        }
    }
    const auto uses_ranges = [](const std::string& name) {
        const auto kind = index_of(estimator_kinds(), name);
        return kind && estimator_kinds()[*kind].needs.ranges;
    };
    ranging = ranging && (plan.estimators.empty()
                              ? plan.radio_map.empty()
                              : std::any_of(plan.estimators.begin(), plan.estimators.end(), uses_ranges));
    return ranging && !spots.empty() ? geometry_warnings(plan, plan.site.anchors, spots)
                                     : std::vector<Warning>{};
}

}  // namespace rangerig
