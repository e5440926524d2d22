#include <algorithm>

#include <fmt/core.h>

#include "fixtures/base/text.h"
#include "reports/placements/findings.h"

namespace rangerig {
namespace {

using Origin = Findings::Origin;

constexpr std::size_t most_residual_panels = 24;

std::string method_text(const Findings& findings) {
    const std::string& requested = findings.plan().calibration_model;
    if (findings.origin == Origin::file) {
        return fmt::format(
            "Ranges were calibrated with the file {} (model {}){}.",
            printable(findings.analysis.recording.calibration_name), findings.calibration.applied.model,
            findings.in_sample
                ? ", which was fitted on these very ranges, so the calibrated errors are in-sample"
                : "");
    }
    if (findings.origin == Origin::pairs) {
        return "Ranges were calibrated from ranges between the anchors, without the tag.";
    }
    if (requested == "none") {
        return "No calibration was applied to the ranges.";
    }
    if (findings.in_sample) {
        return fmt::format(
            "Ranges were calibrated with the model \"{}\" at the one point that is also scored, so the "
            "calibrated errors are in-sample.",
            findings.calibration.applied.model);
    }
    const std::size_t points = findings.placements.points.size();
    const std::size_t groups = findings.fit->held_out_groups;
    return fmt::format("Ranges were calibrated with the model {}. {}",
                       requested == "auto" ? "that cross-validation chose" : '"' + requested + '"',
                       groups > 0 && groups < points
                           ? fmt::format("The {} points were held out in {} groups: each is scored with a "
                                         "calibration fitted and chosen on the other groups.",
                                         points, groups)
                           : "Errors are leave-one-point-out: all placements at a point are scored with a "
                             "calibration fitted and chosen on the other points alone.");
}

Table candidate_table(const Findings& findings) {
    constexpr std::array<const char*, model_names.size()> fits{
        "Nothing", "A scale: the mean of the points' ratios", "A scale, by least squares", "An offset",
        "A scale and an offset"};
    const PlacementFit& fit = *findings.fit;
    Table table{
        .caption = "The calibration models side by side.",
        .columns = {"Model", "Fits for each anchor", "Held-out range error, RMS (m)"},
        .text_columns = 2,
        .note =
            "Each point's mean ranges are predicted from the other points, outliers apart. "
            "The model auto takes the best of none, scale, offset and affine, or a simpler one within a "
            "standard error or 3 % of it. The model in bold is the one fitted on all points."};
    if (!fit.held_out_models.empty()) {
        table.columns.emplace_back("Applied at points");
    }
    for (std::size_t i = 0; i < model_names.size(); ++i) {
        const std::string name(model_names[i]);
        const Tone tone = name == name_of(fit.model) ? Tone::strong : Tone::plain;
        table.rows.push_back({{name, tone}, {fits[i], tone}, {fixed(fit.cross_validated_m[i], 3), tone}});
        if (!fit.held_out_models.empty()) {
            table.rows.back().emplace_back(
                std::to_string(fit.held_out_models.contains(name) ? fit.held_out_models.at(name) : 0), tone);
        }
    }
    return table;
}

Plate residual_plate(const Findings& findings) {
    const PlacementFit& fit = *findings.fit;
    std::vector<Chart> charts;
    Xy low;
    Xy high;
    std::size_t heard = 0;
    for (std::size_t anchor = 0; anchor < fit.errors.size(); ++anchor) {
        if (fit.errors[anchor].empty() || ++heard > most_residual_panels) {
            continue;
        }
        Series kept{"Point", fit.errors[anchor].size() <= 30 ? Series::Style::markers : Series::Style::dots,
                    0};
        Series outliers{"Outlier", Series::Style::crosses, Series::alarm};
        for (const RangeError& link : fit.errors[anchor]) {
            const Xy point{link.distance_m, residual_m(link, findings.calibration.applied.of(anchor))};
            (link.outlier ? outliers : kept).points.push_back(point);
            low.y = std::min(low.y, point.y);
            high = {std::max(high.x, point.x), std::max(high.y, point.y)};
        }
        charts.push_back({.title = findings.anchor_name(anchor),
                          .series = {std::move(kept)},
                          .levels = {{.colour = Series::faint}}});
        if (!outliers.points.empty()) {
            charts.back().series.push_back(std::move(outliers));
        }
    }
    Plate plate{.caption = fmt::format(
                    "What the calibration leaves of each mean range's error, against distance{}.",
                    heard > charts.size() ? fmt::format(" (the first {} anchors)", charts.size()) : ""),
                .across = charts.size() > 9   ? 4
                          : charts.size() > 4 ? 3
                                              : 2};
    const double margin_m = std::max(0.08 * (high.y - low.y), 0.005);
    for (Chart& chart : charts) {
        chart.x = {"Distance (m)", 0.0, 1.05 * high.x};
        chart.y = {"Residual (m)", low.y - margin_m, high.y + margin_m};
        plate.panels.emplace_back(std::move(chart));
    }
    return plate;
}

std::string robust_text(const Findings& findings) {
    const RobustVariant& variant = *findings.calibration.applied.robust;
    std::string offsets =
        findings.calibration.applied.model == "none" ? "raw ranges" : "each anchor's own offsets";
    if (variant.shared) {
        offsets = variant.shared->frequency_offset == 0.0 && variant.shared->range_offset_m == 0.0
                      ? "raw ranges"
                      : fmt::format("one frequency offset ({}) and one range offset ({} m) for all anchors",
                                    fixed(variant.shared->frequency_offset, 4),
                                    fixed(variant.shared->range_offset_m, 3));
    }
    return fmt::format(
        "{}, the estimator \"robust\" uses {}, {} a common scale. A range loses weight once it reads long by "
        "{} standard deviations.",
        findings.origin == Origin::file ? "As the file gives it" : "As chosen on all points", offsets,
        variant.common_scale ? "with" : "without", variant.long_tolerance);
}

Table applied_table(const Findings& findings) {
    const StatedCalibration& calibration = findings.calibration;
    Table table{.caption = "The calibration that was applied.",
                .columns = {"Anchor", "Frequency offset", "Range offset (m)"}};
    for (std::size_t i = 0; i < calibration.anchors.size(); ++i) {
        const StatedCalibration::Anchor& anchor = calibration.anchors[i];
        const AnchorCalibration line =
            anchor.calibrated ? calibration.applied.of(i) : AnchorCalibration{no_value, no_value};
        table.rows.push_back(
            {findings.anchor_name(i),
             with_uncertainty({line.frequency_offset, anchor.frequency_offset_uncertainty}, 4),
             with_uncertainty({line.range_offset_m, anchor.range_offset_uncertainty_m}, 3)});
    }
    return table;
}

}  // namespace

void add_calibration_section(const Findings& findings, Report& report) {
    if (findings.origin == Origin::none) {
        return;
    }
    const std::string method = method_text(findings);
    report.methods.push_back(method);
    if (findings.origin == Origin::pairs && !findings.fit) {
        return;
    }
    Section section{Chapter::calibration, "Calibration", {Paragraph{method}}};
    if (findings.origin != Origin::placements) {
        section.blocks.emplace_back(applied_table(findings));
    }
    if (findings.fit && findings.placements.points_heard() > 1) {
        section.blocks.emplace_back(candidate_table(findings));
    }
    if (findings.placements.points_heard() > (findings.origin == Origin::placements ? 1U : 0U)) {
        section.blocks.emplace_back(residual_plate(findings));
    }
    const auto& estimators = findings.analysis.estimators;
    if (findings.calibration.applied.robust &&
        std::any_of(estimators.begin(), estimators.end(),
                    [](const EstimatorKind* kind) { return kind->name == "robust"; })) {
        section.blocks.emplace_back(Paragraph{robust_text(findings)});
    }
    report.sections.push_back(std::move(section));
}

}  // namespace rangerig
