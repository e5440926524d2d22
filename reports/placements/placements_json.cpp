#include <nlohmann/json.hpp>

#include "reports/placements/findings.h"

namespace rangerig {
namespace {

void add_ranges(Json& entry, const RangeSummary& ranges, double distance_m) {
    entry["true_range"] = distance_m;
    entry["mean_range"] = ranges.mean_m;
    entry["standard_error"] = ranges.standard_error_m;
    entry["noise"] = ranges.noise_m;
    entry["valid"] = ranges.valid;
    entry["failed"] = ranges.failed;
    entry["wild"] = ranges.wild;
}

void add_measured(Json& entry, const std::string& key, const Measured& measured) {
    entry[key] = measured.value;
    entry[key + "_uncertainty"] = measured.uncertainty;
}

Json links_json(const Findings& findings) {
    Json links = Json::array();
    for (const Placement& placement : findings.placements.all) {
        for (const Link& link : placement.links) {
            Json& entry = links.emplace_back();
            entry["placement"] = placement.name();
            entry["anchor"] = findings.anchor_name(link.anchor);
            entry["frequency_offset"] = link.frequency_offset();
            add_ranges(entry, link, link.distance_m);
            entry["obstructed"] = link.obstructed;
            entry["outlier"] = link.outlier;
        }
    }
    return links;
}

Json calibration_json(const Findings& findings) {
    const StatedCalibration& stated = findings.calibration;
    Json json;
    json["model"] = stated.applied.model;
    json["requested_model"] = findings.plan().calibration_model;
    json["source"] = findings.origin == Findings::Origin::file         ? "file"
                     : findings.origin == Findings::Origin::pairs      ? "pairs"
                     : findings.origin == Findings::Origin::placements ? "placements"
                                                                       : "none";
    json["in_sample"] = findings.in_sample;
    json["anchors"] = Json::object();
    for (std::size_t i = 0; i < stated.anchors.size(); ++i) {
        const StatedCalibration::Anchor& anchor = stated.anchors[i];
        const AnchorCalibration line =
            anchor.calibrated ? stated.applied.of(i) : AnchorCalibration{no_value, no_value};
        Json& entry = json["anchors"][findings.anchor_name(i)];
        add_measured(entry, "frequency_offset", {line.frequency_offset, anchor.frequency_offset_uncertainty});
        add_measured(entry, "range_offset", {line.range_offset_m, anchor.range_offset_uncertainty_m});
    }
    for (std::size_t i = 0; findings.fit && i < model_names.size(); ++i) {
        const std::string name(model_names[i]);
        const auto applied = findings.fit->held_out_models.find(name);
        json["candidates"][name]["held_out_range_rms"] = findings.fit->cross_validated_m[i];
        json["candidates"][name]["applied_at_points"] =
            applied != findings.fit->held_out_models.end() ? applied->second : 0;
    }
    if (const auto& robust = stated.applied.robust) {
        json["robust"]["common_scale"] = robust->common_scale;
        json["robust"]["long_tolerance"] = robust->long_tolerance;
        Json& shared = json["robust"]["shared"];
        if (robust->shared) {
            shared["frequency_offset"] = robust->shared->frequency_offset;
            shared["range_offset"] = robust->shared->range_offset_m;
        }
    }
    return json;
}

Json pairs_json(const Findings& findings) {
    Json json;
    for (std::size_t i = 0; i < findings.pairs.solution.nodes.size(); ++i) {
        const NodeOffset& node = findings.pairs.solution.nodes[i];
        Json& entry = json["anchors"][findings.anchor_name(i)];
        add_measured(entry, "range_offset", {node.offset_m, node.uncertainty_m});
        entry["antenna_delay"] = node.delay_s();
    }
    for (const PairLink& link : findings.pairs.links) {
        Json& entry = json["links"].emplace_back();
        entry["from"] = findings.anchor_name(link.from);
        entry["to"] = findings.anchor_name(link.to);
        add_ranges(entry, link, link.distance_m);
    }
    return json;
}

}  // namespace

void add_placements_json(const Findings& findings, Report& report) {
    Json& data = *report.data;
    data["links"] = links_json(findings);
    data["calibration"] = calibration_json(findings);
    for (std::size_t i = 0; i < findings.anchors.size(); ++i) {
        const AnchorFigures& figures = findings.anchors[i];
        Json& entry = data["anchors"][findings.anchor_name(i)];
        add_measured(entry, "frequency_offset", figures.frequency_offset);
        add_measured(entry, "range_offset", figures.range_offset_m);
        add_measured(entry, "noise", figures.noise_m);
        add_measured(entry, "success_rate", figures.success_rate);
        entry["valid"] = figures.valid;
        entry["failed"] = figures.failed;
        entry["wild"] = figures.wild;
    }
    if (!findings.pairs.links.empty()) {
        data["pairs"] = pairs_json(findings);
    }
}

}  // namespace rangerig
