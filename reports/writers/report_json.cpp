#include <nlohmann/json.hpp>

#include "fixtures/base/version.h"
#include "reports/verdict/metrics.h"
#include "reports/verdict/verdict.h"
#include "reports/writers/formats.h"
#include "reports/writers/writers.h"

namespace rangerig {
namespace {

Json text_or_null(const std::string& text) {
    return text.empty() ? Json() : Json(text);
}

Json check_json(const Check& check) {
    const Figure& figure = check.figure;
    Json json;
    json["name"] = check.name;
    json[std::string(subject_name(figure.subject))] = figure.name;
    json["metric"] = figure.metric;
    json["placement"] = text_or_null(figure.placement);
    json["setup"] = text_or_null(figure.setup);
    json["value"] = figure.value;
    json["uncertainty"] = figure.uncertainty;
    json["unit"] = unit_of(figure);
    json["min"] = check.limit.min.value_or(no_value);
    json["max"] = check.limit.max.value_or(no_value);
    json["verdict"] = verdict_name(check.verdict);
    json["reason"] = text_or_null(check.reason);
    return json;
}

}  // namespace

std::string json_text(const Json& json) {
    return json.dump(1, ' ', false, Json::error_handler_t::replace) + "\n";
}

std::string report_json(const Recording& recording, const Report& report, const Identity& identity) {
    Json json = Json::object();
    // An ordered object copies its members when it grows.
    json.get_ref<Json::object_t&>().reserve(32 + report.data->size());
    json["format"] = 1;
    json["source"] = source_name(recording.source);
    json["verdict"] = verdict_name(report.verdict);
    json["title"] = report.title;
    json["id"] = identity.id;
    json["sha256"] = identity.sha256;
    json["version"] = program_version();
    json["started"] = text_or_null(recording.started_utc);
    json["ended"] = text_or_null(recording.ended_utc);
    json["seed"] = recording.seed ? Json(*recording.seed) : Json();
    json["finished"] = unfinished_parts(recording).empty();
    json["decision_rule"] = rule_name(recording.plan.decision_rule);
    json["particulars"] = recording.plan.particulars;
    json["doubts"] = report.doubts;
    for (const char* list : {"checks", "warnings", "incidents", "links"}) {
        json[list] = Json::array();
    }
    for (const Check& check : report.checks) {
        json["checks"].push_back(check_json(check));
    }
    for (const Warning& warning : report.warnings) {
        json["warnings"].push_back({{"code", warning.code}, {"message", warning.message}});
    }
    for (const Incident& incident : recording.incidents) {
        json["incidents"].push_back({{"time", incident.time_s},
                                     {"kind", incident.kind},
                                     {"step", text_or_null(incident.step)},
                                     {"detail", incident.detail}});
    }
    json["calibration"] = {{"model", "none"}, {"anchors", Json::object()}};
    json["estimators"] = Json::object();
    for (const auto& [key, value] : report.data->get_ref<const Json::object_t&>()) {
        if (key == "calibration" && value.is_object()) {
            json[key].update(value);
        } else if (!value.is_null() || !json.contains(key)) {
            json[key] = value;
        }
    }
    json["statement_of_method"] = report.methods;
    return json_text(json);
}

}  // namespace rangerig
