#include <nlohmann/json.hpp>

#include "reports/runs/findings.h"

namespace rangerig::runs {
namespace {

Json links_json(const Site& site, const StepSurvey& survey) {
    Json links = Json::array();
    for (std::size_t anchor = 0; anchor < survey.links.size(); ++anchor) {
        const LinkSurvey& link = survey.links[anchor];
        if (link.valid + link.failed > 0) {
            links.push_back({{"anchor", site.anchors[anchor].name},
                             {"valid", link.valid},
                             {"failed", link.failed},
                             {"blocked_share", link.blocked_share()},
                             {"clear_error", link.when_clear.median_m},
                             {"clear_spread", link.when_clear.spread_m},
                             {"blocked_error", link.when_blocked.median_m},
                             {"blocked_spread", link.when_blocked.spread_m}});
        }
    }
    return links;
}

Json outcome_json(const Outcome& outcome) {
    Json json{{"rms", outcome.rms_m},
              {"clear_rms", outcome.clear_rms_m},
              {"cost", outcome.rms_m - outcome.clear_rms_m}};
    if (const GateCounts& gate = outcome.gate; gate.blocked + gate.clear > 0) {
        json["blocked_ranges"] = gate.blocked;
        json["nlos_detection"] = gate.detection();
        json["clear_ranges"] = gate.clear;
        json["nlos_false_alarm"] = gate.false_alarm();
    }
    return json;
}

}  // namespace

void add_runs_json(const Analysis& analysis, std::span<const Run> runs, Report& report) {
    Json& list = (*report.data)["runs"];
    for (const Run& run : runs) {
        const Segment& segment = run.segment();
        list.push_back({{"name", segment.step.name},
                        {"path", segment.step.target},
                        {"setup", segment.step.setup},
                        {"duration", segment.timed ? segment.end_s - segment.start_s : no_value},
                        {"length", true_length_m(segment)},
                        {"links", links_json(analysis.recording.plan.site, run.survey)}});
    }
}

void add_obstacles_json(const Analysis& analysis, const std::vector<Comparison>& comparisons,
                        Report& report) {
    for (const Figure& figure : report.figures) {
        if (figure.metric.starts_with("nlos_")) {
            Json& estimator = (*report.data)["estimators"][figure.name];
            const char* steps = estimator["runs"].contains(figure.placement) ? "runs" : "placements";
            Json& place = !figure.placement.empty() ? estimator[steps][figure.placement]
                          : !figure.setup.empty()   ? estimator["setups"][figure.setup]
                                                    : estimator["overall"];
            place[figure.metric] = figure.value;
        }
    }
    for (const Comparison& comparison : comparisons) {
        for (const SetupStep& step : comparison.steps) {
            const Step& planned = step.survey.segment->step;
            Json outcomes = Json::object();
            for (const Outcome& outcome : step.outcomes) {
                outcomes[std::string(analysis.estimators[outcome.estimator]->name)] = outcome_json(outcome);
            }
            (*report.data)["obstacles"].push_back(
                {{"placement", planned.name},
                 {"target", comparison.target},
                 {"setup", planned.setup},
                 {"obstacles", planned.obstacles},
                 {"blocked_round_share", step.survey.blocked_round_share},
                 {"links", links_json(analysis.recording.plan.site, step.survey)},
                 {"estimators", std::move(outcomes)}});
        }
    }
}

}  // namespace rangerig::runs
