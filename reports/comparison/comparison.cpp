#include "reports/comparison/comparison.h"

#include <algorithm>
#include <map>

#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include "estimators/statistics/statistics.h"
#include "fixtures/base/text.h"
#include "fixtures/base/version.h"
#include "reports/verdict/metrics.h"
#include "reports/writers/writers.h"

namespace rangerig {
namespace {

using Subject = Limit::Subject;
using Quantity = Comparison::Quantity;
/// One session's figure at each placement.
using ByPlacement = std::map<std::string, Measured>;

/// Null wherever the path leads nowhere, so that any shape of JSON is safe to read.
const Json& member(const Json& json, std::initializer_list<std::string> path) {
    static const Json nothing;
    const Json* at = &json;
    for (const std::string& key : path) {
        const auto found = at->find(key);
        at = found == at->end() ? &nothing : &*found;
    }
    return *at;
}

double number(const Json& json, const std::string& key) {
    const Json& value = member(json, {key});
    return value.is_number() ? value.get<double>() : no_value;
}

std::string text(const Json& json, std::initializer_list<std::string> path) {
    const Json& value = member(json, path);
    return value.is_string() ? value.get<std::string>() : "";
}

Measured measured(const Json& json, const std::string& metric) {
    return {number(json, metric), number(json, metric + "_uncertainty")};
}

Json parsed(const ComparedReport& report) {
    bool too_deep = false;
    Json json = Json::parse(
        report.json,
        [&](int depth, Json::parse_event_t, Json&) {
            too_deep = too_deep || depth > 32;
            return !too_deep;
        },
        false);
    if (too_deep || !member(json, {"estimators"}).is_object() || text(json, {"verdict"}).empty()) {
        throw InputError({report.name},
                         "this is not a report.json of rangerig's. Make one with run, analyze or evaluate.");
    }
    if (number(json, "format") != 1.0) {
        throw InputError({report.name}, "this report is not of format 1. Compare it with a newer rangerig.");
    }
    return json;
}

Comparison::Session session_of(const std::string& name, const Json& json) {
    Comparison::Session session{name,
                                text(json, {"source"}),
                                text(json, {"verdict"}),
                                text(json, {"id"}),
                                text(json, {"started"}),
                                std::string(trim(text(json, {"particulars", "unit"}) + " " +
                                                 text(json, {"particulars", "serial_number"}))),
                                text(json, {"calibration", "model"})};
    for (const Json& warning : member(json, {"warnings"})) {
        const std::string code = text(warning, {"code"});
        if (std::find(session.warnings.begin(), session.warnings.end(), code) == session.warnings.end()) {
            session.warnings.push_back(code);
        }
    }
    return session;
}

/// The keys of one object in any of the reports, in order of first appearance.
std::vector<std::string> names_under(const std::vector<Json>& reports,
                                     std::initializer_list<std::string> path) {
    Json names = Json::object();
    for (const Json& report : reports) {
        for (const auto& item : member(report, path).items()) {
            names[item.key()] = nullptr;
        }
    }
    std::vector<std::string> keys;
    for (const auto& item : names.items()) {
        keys.push_back(item.key());
    }
    return keys;
}

class Comparer {
public:
    Comparer(const std::vector<Json>& reports, Comparison& comparison)
        : reports_(reports), comparison_(comparison) {}

    /// Figures of independent sessions: the uncertainties of the two add in quadrature.
    void add(Subject subject, const std::string& name, const std::string& metric,
             std::initializer_list<std::string> path) {
        Quantity quantity{subject, name, metric};
        for (std::size_t i = 0; i < reports_.size(); ++i) {
            const Measured now = quantity.values.emplace_back(measured(member(reports_[i], path), metric));
            const Measured first = quantity.values.front();
            const bool comparable = i > 0 && (!metric.ends_with("_offset") || is_affine(i) == is_affine(0));
            quantity.changes.push_back(
                comparable ? Measured{now.value - first.value, std::hypot(now.uncertainty, first.uncertainty)}
                           : Measured{});
        }
        keep(std::move(quantity));
    }

    /// The mean over the placements that all sessions share. What is particular to a point, its multipath
    /// and its survey, cancels in the difference there, so this sees smaller changes than `add` can.
    void add_paired(Subject subject, const std::string& name, const std::string& metric,
                    const std::vector<ByPlacement>& sessions) {
        std::vector<std::string> shared;
        for (const auto& entry : sessions.front()) {
            if (std::all_of(sessions.begin(), sessions.end(), [&](const ByPlacement& session) {
                    return session.contains(entry.first) && std::isfinite(session.at(entry.first).value);
                })) {
                shared.push_back(entry.first);
            }
        }
        if (shared.size() < 3) {
            return;
        }
        const auto count = static_cast<double>(shared.size());
        const auto mean_of = [&](const std::vector<double>& values) {
            return Measured{mean(values),
                            student_t_95(count - 1.0) * std::sqrt(sample_variance(values) / count)};
        };
        Quantity quantity{subject, name, metric};
        for (const ByPlacement& session : sessions) {
            std::vector<double> values;
            std::vector<double> changes;
            std::vector<double> noises;
            for (const std::string& placement : shared) {
                const Measured now = session.at(placement);
                const Measured first = sessions.front().at(placement);
                values.push_back(now.value);
                changes.push_back(now.value - first.value);
                noises.push_back(std::hypot(now.uncertainty, first.uncertainty));
            }
            // A few differences can agree by chance better than their own noise allows.
            Measured change = mean_of(changes);
            change.uncertainty = std::fmax(change.uncertainty, root_mean_square(noises) / std::sqrt(count));
            quantity.changes.push_back(quantity.values.empty() ? Measured{} : change);
            quantity.values.push_back(mean_of(values));
        }
        keep(std::move(quantity));
    }

    /// That model splits an error between scale and offset; the others give each of them all of it.
    [[nodiscard]] bool is_affine(std::size_t session) const {
        return comparison_.sessions[session].model == "affine";
    }

private:
    void keep(Quantity quantity) {
        if (std::any_of(quantity.values.begin(), quantity.values.end(),
                        [](Measured m) { return std::isfinite(m.value); })) {
            comparison_.quantities.push_back(std::move(quantity));
        }
    }

    const std::vector<Json>& reports_;
    Comparison& comparison_;
};

void compare_anchors(const std::vector<Json>& reports, Comparer& comparer) {
    std::map<std::string, std::vector<ByPlacement>> range_errors;
    for (std::size_t i = 0; i < reports.size(); ++i) {
        for (const Json& link : member(reports[i], {"links"})) {
            auto& sessions = range_errors.try_emplace(text(link, {"anchor"}), reports.size()).first->second;
            sessions[i][text(link, {"placement"})] = {number(link, "mean_range") - number(link, "true_range"),
                                                      normal_95 * number(link, "standard_error")};
        }
    }
    // What each session measured, not `calibration`, which may be one given file in all of them.
    for (const std::string& name : names_under(reports, {"anchors"})) {
        for (const char* metric : {"frequency_offset", "range_offset", "noise", "success_rate"}) {
            comparer.add(Subject::anchor, name, metric, {"anchors", name});
        }
        if (range_errors.contains(name)) {
            comparer.add_paired(Subject::anchor, name, "paired_range_error", range_errors[name]);
        }
    }
    for (const std::string& name : names_under(reports, {"pairs", "anchors"})) {
        comparer.add(Subject::anchor, name + " (pairs)", "range_offset", {"pairs", "anchors", name});
    }
}

void compare_estimators(const std::vector<Json>& reports, Comparer& comparer) {
    for (const std::string& name : names_under(reports, {"estimators"})) {
        for (const char* metric : {"rms", "ce95", "final_rms", "relative_rms", "availability"}) {
            comparer.add(Subject::estimator, name, metric, {"estimators", name, "overall"});
        }
        std::vector<ByPlacement> errors(reports.size());
        for (std::size_t i = 0; i < reports.size(); ++i) {
            for (const auto& item : member(reports[i], {"estimators", name, "placements"}).items()) {
                errors[i][item.key()] = measured(item.value(), "mean");
            }
        }
        comparer.add_paired(Subject::estimator, name, "paired_mean", errors);
    }
}

Json quantity_json(const Quantity& quantity) {
    Json json;
    json[std::string(subject_name(quantity.subject))] = quantity.name;
    json["metric"] = quantity.metric;
    json["drift"] = quantity.drifted();
    for (std::size_t i = 0; i < quantity.values.size(); ++i) {
        json["sessions"].push_back({{"value", quantity.values[i].value},
                                    {"uncertainty", quantity.values[i].uncertainty},
                                    {"change", quantity.changes[i].value},
                                    {"change_uncertainty", quantity.changes[i].uncertainty},
                                    {"drift", quantity.drifted(i)}});
    }
    return json;
}

}  // namespace

bool Comparison::Quantity::drifted(std::size_t session) const {
    // The margin keeps rounding in noiseless data from counting.
    return std::abs(changes[session].value) > changes[session].uncertainty + 1e-9;
}

bool Comparison::Quantity::drifted() const {
    for (std::size_t session = 1; session < changes.size(); ++session) {
        if (drifted(session)) {
            return true;
        }
    }
    return false;
}

bool Comparison::simulated() const {
    return std::any_of(sessions.begin(), sessions.end(),
                       [](const Session& session) { return session.source == "simulated"; });
}

std::size_t Comparison::drifts() const {
    return static_cast<std::size_t>(
        std::count_if(quantities.begin(), quantities.end(), [](const Quantity& q) { return q.drifted(); }));
}

Comparison compare(const std::vector<ComparedReport>& reports) {
    if (reports.size() < 2) {
        throw InputError("compare needs two or more sessions; the first is the baseline.");
    }
    Comparison comparison;
    std::vector<Json> all;
    for (const ComparedReport& report : reports) {
        comparison.sessions.push_back(session_of(report.name, all.emplace_back(parsed(report))));
    }
    Comparer comparer(all, comparison);
    compare_anchors(all, comparer);
    for (const Metric& metric : metric_catalogue()) {
        if (const std::string sensor(metric.sensor); !sensor.empty()) {
            comparer.add(Subject::sensor, sensor, std::string(metric.name), {"sensors", sensor});
        }
    }
    compare_estimators(all, comparer);
    for (std::size_t i = 0; i < all.size(); ++i) {
        const std::string& name = comparison.sessions[i].name;
        if (comparer.is_affine(i) != comparer.is_affine(0)) {
            comparison.warnings.push_back(
                {"different-models",
                 fmt::format("Only one of {} and {} has the affine model, so their "
                             "offsets are not compared. Analyse both with the same --model.",
                             reports[0].name, name)});
        }
        if (member(all[i], {"finished"}) == false) {
            comparison.warnings.push_back({"unfinished", name + " is an unfinished session."});
        }
    }
    return comparison;
}

std::string comparison_json(const Comparison& comparison) {
    Json json{{"format", 1},
              {"version", program_version()},
              {"simulated", comparison.simulated()},
              {"drifts", comparison.drifts()}};
    for (const char* list : {"sessions", "figures", "warnings"}) {
        json[list] = Json::array();
    }
    for (const Comparison::Session& session : comparison.sessions) {
        json["sessions"].push_back({{"name", session.name},
                                    {"id", session.id},
                                    {"source", session.source},
                                    {"verdict", session.verdict},
                                    {"model", session.model}});
    }
    for (const Quantity& quantity : comparison.quantities) {
        json["figures"].push_back(quantity_json(quantity));
    }
    for (const Warning& warning : comparison.warnings) {
        json["warnings"].push_back({{"code", warning.code}, {"message", warning.message}});
    }
    return json_text(json);
}

}  // namespace rangerig
