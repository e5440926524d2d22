#include "reports/evaluation/evaluation.h"

#include <algorithm>

#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include "fixtures/base/text.h"
#include "reports/accuracy/accuracy.h"
#include "reports/accuracy/error_scores.h"
#include "reports/accuracy/settings.h"
#include "reports/evaluation/evaluation_sections.h"
#include "reports/evaluation/rigid.h"
#include "reports/verdict/verdict.h"

namespace rangerig {
namespace {

constexpr EstimatorKind scored_track{
    .name = "estimate", .summary = "The given track", .needs = {.position = true}};

void check_plan(const Plan& plan) {
    for (const Limit& limit : plan.limits) {
        if (limit.subject != Limit::Subject::estimator ||
            (limit.name != "all" && limit.name != scored_track.name)) {
            throw InputError(limit.where,
                             fmt::format("this limit is on \"{}\", but evaluate scores only the given track. "
                                         "Write \"estimator: estimate\" or \"estimator: all\".",
                                         printable(limit.name)));
        }
    }
    check_limit_metrics(plan);
}

Recording recording_of(EvaluationInput& input) {
    Recording recording{.origin = input.estimate_name + " and " + input.truth_name,
                        .plan = std::move(input.plan)};
    Segment& run = recording.segments.emplace_back(Segment{
        .step = {.kind = StepKind::move, .name = "track", .setup = "clear"}, .truth = input.truth.poses});
    for (const TimedPose& pose : input.estimate.poses) {
        run.samples.push_back({pose.time_s + input.offset_s, Position{pose.pose.position_m}});
    }
    run.start_s = run.samples.front().time_s;
    run.end_s = std::max(run.samples.back().time_s, run.truth.back().time_s);
    // The digest must tell apart two reports that differ only by these.
    recording.plan.files.overrides.push_back(
        fmt::format("align={} interval={}", input.align, input.interval_m.value_or(0.0)));
    return recording;
}

/// The estimate, moved by the alignment if one is asked for, with its errors.
Track matched_track(const EvaluationInput& input, const Segment& run, RigidMotion& alignment) {
    std::vector<std::optional<Pose>> truths;
    std::vector<Vec3> estimate_m;
    std::vector<Vec3> truth_m;
    for (const Sample& sample : run.samples) {
        if (const auto& truth = truths.emplace_back(truth_at(run, sample.time_s))) {
            estimate_m.push_back(sample.as<Position>()->position_m);
            truth_m.push_back(truth->position_m);
        }
    }
    if (truth_m.empty()) {
        throw InputError(
            {input.estimate_name},
            fmt::format(
                "no estimate has truth at its time: the estimate runs from {:.3f} to {:.3f} s and the "
                "truth from {:.3f} to {:.3f} s. If their clocks differ, give --offset SECONDS.",
                run.start_s, run.samples.back().time_s, run.truth.front().time_s, run.truth.back().time_s));
    }
    if (input.align) {
        const auto best = best_alignment(estimate_m, truth_m);
        if (!best) {
            throw InputError({input.estimate_name},
                             "tracks that stand still cannot be aligned. Leave out --align.");
        }
        alignment = *best;
    }
    Track track{.segment = &run};
    for (std::size_t i = 0; i < truths.size(); ++i) {
        const Vec3 at_m = alignment(run.samples[i].as<Position>()->position_m);
        track.estimates.push_back(
            {{.time_s = run.samples[i].time_s, .position_m = at_m},
             truths[i] ? at_m - truths[i]->position_m : Vec3{no_value, no_value, no_value}});
    }
    return track;
}

void add_relative_scores(const RelativeErrors& relative, const Plan& plan, EstimatorScores& scores) {
    Grouped errors_m = in_stretches(relative.errors_m);
    // Both ends of an interval carry the reference's own error.
    const double survey_m = std::numbers::sqrt2 * plan.site.survey_uncertainty_m;
    const std::vector<Score> more{{"relative_count", {static_cast<double>(errors_m.size()), 0.0}, false},
                                  {"relative_mean", with_survey(errors_m.mean(), survey_m)},
                                  {"relative_rms", with_survey(errors_m.rms(), survey_m)},
                                  {"relative_max", with_survey(errors_m.percentile(1.0), survey_m)}};
    for (Scores* scope : {&scores.overall, &scores.runs.front(), &scores.setups.front()}) {
        scope->metrics.insert(scope->metrics.end(), more.begin(), more.end());
    }
}

void warn(const EvaluationInput& input, const Recording& recording, Report& report) {
    const Segment& run = recording.segments.front();
    if (input.truth.has_z != input.estimate.has_z) {
        report.warnings.push_back(
            {"no-height", fmt::format("{} has no z, which is taken as 0, so the other track's height "
                                      "counts as error. Use the horizontal figures.",
                                      input.truth.has_z ? input.estimate_name : input.truth_name)});
    }
    if (input.estimate.rows_without_position > 0) {
        report.warnings.push_back(
            {"no-fix", fmt::format("{} rows of {} have no position and are left out.",
                                   input.estimate.rows_without_position, input.estimate_name)});
    }
    const double from_s = run.truth.front().time_s;
    const double to_s = run.truth.back().time_s;
    const double covered =
        (std::min(to_s, run.samples.back().time_s) - std::max(from_s, run.start_s)) / (to_s - from_s);
    if (covered < recording.plan.parameters.number(least_matched_share)) {
        report.warnings.push_back(
            {"short-estimate", fmt::format("The estimate spans only {} of the truth's time; the "
                                           "errors say nothing of the rest.",
                                           percent(covered, 0))});
    }
}

void state_method(const EvaluationInput& input, const RigidMotion& alignment, const RelativeErrors& relative,
                  Report& report) {
    Json& json = (*report.data)["evaluation"];
    json["truth"] = input.truth_name;
    json["estimate"] = input.estimate_name;
    json["offset"] = input.offset_s;
    json["relative_interval"] = relative.interval_m;
    json["relative_frame"] = relative.in_own_frames ? "body" : "site";
    json["alignment"] = nullptr;
    const Vec3 shift_m = alignment.translation_m;
    if (input.align) {
        json["alignment"]["rotation"] = alignment.rotation;
        json["alignment"]["translation"] = std::array{shift_m.x, shift_m.y, shift_m.z};
        report.warnings.push_back(
            {"aligned", fmt::format("The estimate was turned by {}° and moved by {} m to fit the truth "
                                    "best. That hides any constant bias.",
                                    fixed(degrees(alignment.angle_rad()), 2), fixed(length(shift_m), 3))});
    }
    report.methods.push_back(fmt::format(
        "The estimate was {}{}. Relative error is that of the displacement over each {:g} m of the "
        "estimate's path, taken {}.",
        input.align ? "aligned to the truth by a least-squares rotation and translation, without scale"
                    : "not aligned to the truth",
        input.offset_s == 0.0 ? "" : fmt::format(", and {} s was added to its times", input.offset_s),
        relative.interval_m,
        relative.in_own_frames ? "in each track's own frame at the start of the interval"
                               : "in the site's frame, since a track has no orientations"));
}

}  // namespace

Evaluation evaluate(EvaluationInput input) {
    check_plan(input.plan);
    if (input.truth.poses.empty() || input.estimate.poses.empty()) {
        throw InputError({input.truth.poses.empty() ? input.truth_name : input.estimate_name},
                         "the track has no positions.");
    }
    Evaluation result{.recording = recording_of(input)};
    const Recording& recording = result.recording;
    Report& report = result.report;
    report.title = recording.plan.name.empty() ? input.estimate_name + " against " + input.truth_name
                                               : recording.plan.name;

    RigidMotion alignment;
    std::vector<Track> tracks;
    const Track& track = tracks.emplace_back(matched_track(input, recording.segments.front(), alignment));
    const RelativeErrors relative = relative_errors(track, input.estimate, input.truth, input.interval_m);
    const Analysis analysis{.recording = recording, .estimators = {&scored_track}};
    std::vector<EstimatorScores> scores = score_estimators(analysis, tracks, Errors::spatial);
    add_relative_scores(relative, recording.plan, scores.front());

    warn(input, recording, report);
    report_scores(analysis, scores, Errors::spatial, report);
    state_method(input, alignment, relative, report);
    add_evaluation_sections(track, relative, scores.front().overall, report);
    judge(recording, report);
    return result;
}

}  // namespace rangerig
