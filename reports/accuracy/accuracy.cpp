#include "reports/accuracy/accuracy.h"

#include <algorithm>

#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include "reports/accuracy/sections.h"
#include "reports/accuracy/settings.h"

namespace rangerig {
namespace {

Json vector_json(Vec3 v, Errors errors) {
    Json json = Json::array({v.x, v.y});
    if (errors != Errors::horizontal) {
        json.push_back(v.z);
    }
    return json;
}

Json scores_json(const Scores& scores, Errors errors) {
    Json json = Json::object();
    auto& members = json.get_ref<Json::object_t&>();
    members.reserve(2 * scores.metrics.size() + 3);
    for (const Score& score : scores.metrics) {
        const std::string key(score.metric);
        if (key.ends_with("count")) {
            members.emplace_back(key, static_cast<std::uint64_t>(score.measured.value));
        } else {
            members.emplace_back(key, score.measured.value);
            members.emplace_back(key + "_uncertainty", score.measured.uncertainty);
        }
    }
    json["bias_vector"] = vector_json(scores.bias_m, errors);
    for (std::size_t row = 0; row < (errors == Errors::horizontal ? 2U : 3U); ++row) {
        json["covariance"].push_back(vector_json(scores.covariance_m2.at(row), errors));
    }
    json["doubt"] = scores.doubt.empty() ? Json() : Json(scores.doubt);
    return json;
}

Json json_by_name(const std::vector<Scores>& all, Errors errors) {
    Json json = Json::object();
    // The names are unique, and looking each up in an ordered object would take quadratic time.
    auto& members = json.get_ref<Json::object_t&>();
    members.reserve(all.size());
    for (const Scores& scores : all) {
        members.emplace_back(scores.name, scores_json(scores, errors));
    }
    return json;
}

void add_json(const EstimatorScores& scores, Errors errors, Json& estimator) {
    Json own = Json::object();
    own.get_ref<Json::object_t&>().reserve(8);
    own["overall"] = scores_json(scores.overall, errors);
    own["placements"] = json_by_name(scores.placements, errors);
    own["runs"] = json_by_name(scores.runs, errors);
    own["setups"] = json_by_name(scores.setups, errors);
    if (estimator.is_object()) {
        own.update(estimator, true);  // what other analyses have said of this estimator
    }
    estimator = std::move(own);
}

void add_figures(const EstimatorScores& estimator, Report& report) {
    const auto add = [&](const Scores& scores, const std::string& placement, const std::string& setup) {
        for (const Score& score : scores.metrics) {
            report.figures.push_back({.name = estimator.name,
                                      .metric = std::string(score.metric),
                                      .placement = placement,
                                      .setup = setup,
                                      .value = score.measured.value,
                                      .uncertainty = score.measured.uncertainty,
                                      .doubt = score.of_errors ? scores.doubt : ""});
        }
    };
    add(estimator.overall, "", "");
    for (const auto* steps : {&estimator.placements, &estimator.runs}) {
        for (const Scores& step : *steps) {
            add(step, step.name, "");
        }
    }
    for (const Scores& setup : estimator.setups) {
        add(setup, "", setup.name);
    }
}

void state_method(const Analysis& analysis, const std::vector<EstimatorScores>& all, Errors errors,
                  Report& report) {
    const Plan& plan = analysis.recording.plan;
    const auto any = [&](const auto& holds) { return std::any_of(all.begin(), all.end(), holds); };
    std::string text = fmt::format(
        "An error is the {} distance from an estimate to the truth, which no estimator is told. Percentiles "
        "are order "
        "statistics of rank ceil(pN), and variances divide by N.",
        errors == Errors::spatial ? "3-D" : "horizontal");
    if (any([&](const auto& e) {
            return !e.placements.empty() && analysis.estimators[e.estimator]->settles;
        })) {
        text += fmt::format(
            " A filter starts afresh at each placement, and the first {:g} % of its estimates there are "
            "left out as settling.",
            100.0 * plan.parameters.number(settling_share));
    }
    if (any([](const auto& e) { return !e.runs.empty(); })) {
        text +=
            " On a run the truth is interpolated to each estimate's time, but not across a gap or beyond its "
            "ends.";
    }
    report.methods.push_back(text);
    report.methods.push_back(
        fmt::format("Uncertainties of errors are half the width of a 95 % interval, by the jackknife with "
                    "Student's t. {} {}",
                    any([](const auto& e) { return e.by_points; })
                        ? "Over three or more points, the points are the independent units, so the interval "
                          "covers other points like "
                          "these; for fewer it covers a repeat there, from stretches of time long enough to "
                          "be independent."
                        : "The independent units are stretches of time, so the interval covers a repeat of "
                          "this test, not other "
                          "points or paths.",
                    std::isfinite(plan.site.survey_uncertainty_m)
                        ? "The survey's uncertainty is added in full, in quadrature."
                        : "The survey's uncertainty was not stated and is not included."));
    if (plan.decision_rule == DecisionRule::guard_band && !std::isfinite(plan.site.survey_uncertainty_m)) {
        report.warnings.push_back({"no-survey-uncertainty",
                                   "The guard bands leave out the survey, whose uncertainty is "
                                   "not stated. Set site.survey_uncertainty."});
    }
}

}  // namespace

void report_scores(const Analysis& analysis, const std::vector<EstimatorScores>& all, Errors errors,
                   Report& report) {
    std::vector<const EstimatorScores*> ran;
    for (const EstimatorScores& scores : all) {
        add_figures(scores, report);
        add_json(scores, errors, (*report.data)["estimators"][scores.name]);
        if (scores.setups.empty()) {
            continue;
        }
        ran.push_back(&scores);
        if (!scores.overall.doubt.empty()) {
            report.warnings.push_back(
                {"doubtful-accuracy", fmt::format("The errors of {} cannot pass a limit: {}.", scores.name,
                                                  scores.overall.doubt)});
        }
    }
    if (!ran.empty()) {
        state_method(analysis, all, errors, report);
        add_accuracy_sections(analysis, ran, errors, report);
    }
}

void report_accuracy(const Analysis& analysis, const std::vector<Track>& tracks, Report& report) {
    const Errors errors = analysis.recording.plan.height.solve ? Errors::with_height : Errors::horizontal;
    report_scores(analysis, score_estimators(analysis, tracks, errors), errors, report);
}

std::vector<Parameter> accuracy_parameters() {
    return {settling_share, settling_radius, least_matched_share, least_estimates};
}

}  // namespace rangerig
