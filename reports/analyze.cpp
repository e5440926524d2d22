#include "reports/analyze.h"

#include <algorithm>
#include <iterator>

#include <fmt/core.h>

#include "fixtures/base/text.h"
#include "reports/accuracy/accuracy.h"
#include "reports/inertial/inertial.h"
#include "reports/methods/methods.h"
#include "reports/placements/placements.h"
#include "reports/runs/runs.h"
#include "reports/verdict/verdict.h"

namespace rangerig {
namespace {

bool has_limit(const Plan& plan, const EstimatorKind& kind) {
    return std::any_of(plan.limits.begin(), plan.limits.end(), [&](const Limit& limit) {
        return limit.subject == Limit::Subject::estimator && limit.name == kind.name;
    });
}

std::vector<const EstimatorKind*> choose_estimators(const Plan& plan, const Inputs& at_placements,
                                                    const Inputs& on_runs) {
    std::vector<const EstimatorKind*> chosen;
    for (const std::string& name : plan.estimators) {
        chosen.push_back(&estimator_kind(name));
    }
    if (!chosen.empty()) {
        return chosen;
    }
    for (const EstimatorKind& kind : estimator_kinds()) {
        if ((kind.default_at_placements && at_placements.cover(kind.needs)) ||
            (kind.default_on_runs && on_runs.cover(kind.needs)) || has_limit(plan, kind)) {
            chosen.push_back(&kind);
        }
    }
    return chosen;
}

/// They serve only to choose estimators, so the samples are not searched if the plan names its own.
Inputs inputs_of_steps(const Recording& recording, StepKind kind) {
    Inputs all;
    for (const Segment& segment : recording.segments) {
        if (segment.step.kind == kind && recording.plan.estimators.empty()) {
            all.add(inputs_of(segment));
        }
    }
    return all;
}

void warn_of_idle_estimators(const Analysis& analysis, const std::vector<Track>& tracks, Report& report) {
    for (std::size_t i = 0; i < analysis.estimators.size() && !analysis.recording.segments.empty(); ++i) {
        if (std::none_of(tracks.begin(), tracks.end(),
                         [&](const Track& track) { return track.estimator == i; })) {
            report.warnings.push_back({"idle-estimator", fmt::format("{} was not run: no step gave it the "
                                                                     "measurements that it needs.",
                                                                     analysis.estimators[i]->name)});
        }
    }
}

}  // namespace

std::vector<Parameter> all_parameters() {
    std::vector<Parameter> all = estimator_parameters();
    const std::vector<Parameter> scoring = accuracy_parameters();
    all.insert(all.end(), scoring.begin(), scoring.end());
    return all;
}

void check_analysis_settings(const Plan& plan) {
    const Config* listed = plan.tree.find("estimators");
    for (std::size_t i = 0; i < plan.estimators.size(); ++i) {
        const bool located = listed != nullptr && i < listed->children.size();
        estimator_kind(plan.estimators[i], located ? listed->children[i].where : SourceLocation{});
    }
    for (const Limit& limit : plan.limits) {
        if (limit.subject == Limit::Subject::estimator && limit.name != "all") {
            estimator_kind(limit.name, limit.where);
        }
    }
    plan.parameters.check(all_parameters());
    check_limit_metrics(plan);
}

Analysis prepare_analysis(const Recording& recording, const Inputs& at_placements, const Inputs& on_runs) {
    Analysis analysis{.recording = recording,
                      .estimators = choose_estimators(recording.plan, at_placements, on_runs)};
    if (!recording.calibration_name.empty()) {
        analysis.given_calibration = parse_yaml(recording.calibration_text, recording.calibration_name);
        if (analysis.given_calibration.entries().empty()) {
            analysis.given_calibration.fail("the calibration file is empty.");
        }
    }
    analysis.inertial = inertial_calibration(analysis);
    analysis.radio_map = radio_map_of(recording);
    return analysis;
}

Report analyze(const Recording& recording) {
    check_analysis_settings(recording.plan);
    Analysis analysis = prepare_analysis(recording, inputs_of_steps(recording, StepKind::place),
                                         inputs_of_steps(recording, StepKind::move));
    Report report;
    report.title = recording.plan.name.empty() ? recording.origin : recording.plan.name;
    report.warnings = recording.warnings;

    std::vector<Track> tracks = report_placements(analysis, report);
    report_inertial(analysis, report);
    std::vector<Track> runs = report_runs(analysis, report);
    std::move(runs.begin(), runs.end(), std::back_inserter(tracks));
    report_accuracy(analysis, tracks, report);
    report_obstacles(analysis, tracks, report);
    report_methods(analysis, tracks, report);
    warn_of_idle_estimators(analysis, tracks, report);
    judge(recording, report);
    return report;
}

}  // namespace rangerig
