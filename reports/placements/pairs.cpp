#include <algorithm>

#include <fmt/core.h>

#include "estimators/ranging/ranging.h"
#include "fixtures/base/text.h"
#include "reports/placements/findings.h"

namespace rangerig {
namespace {

using NodePair = std::pair<std::uint32_t, std::uint32_t>;

std::vector<PairMean> both_directions(const std::vector<PairLink>& links, const Site& site) {
    std::map<NodePair, std::vector<const PairLink*>> directions;
    for (const PairLink& link : links) {
        if (link.valid > 0) {
            directions[std::minmax(link.from, link.to)].push_back(&link);
        }
    }
    const double survey_m = std::sqrt(2.0) * std::fmax(site.survey_uncertainty_m, 0.0);
    std::vector<PairMean> pairs;
    for (const auto& [nodes, ways] : directions) {
        const PairLink& there = *ways.front();
        const PairLink& back = *ways.back();
        const double sampling_m = ways.size() == 1
                                      ? there.standard_error_m
                                      : 0.5 * std::hypot(there.standard_error_m, back.standard_error_m);
        // Directions that disagree by more than their noise show how well the pair is really known.
        const double disagreement_m =
            ways.size() == 1 ? no_value : 0.5 * std::abs(there.core.range_m - back.core.range_m);
        pairs.push_back({nodes.first, nodes.second,
                         0.5 * (there.core.range_m + back.core.range_m) - there.distance_m,
                         std::hypot(survey_m, std::fmax(sampling_m, disagreement_m))});
    }
    return pairs;
}

Warning explain(const UnsolvableGroup& group, const Findings& findings) {
    const auto names = [&](const std::vector<std::uint32_t>& nodes) {
        std::vector<std::string> list;
        std::transform(nodes.begin(), nodes.end(), std::back_inserter(list),
                       [&](std::uint32_t node) { return findings.anchor_name(node); });
        return list_names(list);
    };
    const auto& larger = group.one_side.size() >= group.other_side.size() ? group.one_side : group.other_side;
    const std::string remedy = larger.size() > 1
                                   ? fmt::format("Also range {} to {}.", findings.anchor_name(larger[0]),
                                                 findings.anchor_name(larger[1]))
                                   : "Range both to a third node.";
    return {"unsolvable-pairs",
            fmt::format("Every pair runs between one side ({}) and another ({}), so any offset could belong "
                        "to either side and none can be "
                        "calibrated. The pairs must close a loop of odd length, such as a triangle. {}",
                        names(group.one_side), names(group.other_side), remedy)};
}

}  // namespace

bool AnchorPairs::solved() const {
    return std::any_of(solution.nodes.begin(), solution.nodes.end(),
                       [](const NodeOffset& node) { return std::isfinite(node.offset_m); });
}

AnchorPairs solve_anchor_pairs(const Recording& recording) {
    const std::vector<Landmark>& anchors = recording.plan.site.anchors;
    std::map<NodePair, std::vector<double>> ranges_m;
    for (const Segment& segment : recording.segments) {
        for (std::size_t i = 0; segment.step.kind == StepKind::pairs && i < segment.samples.size(); ++i) {
            const auto* range = segment.samples[i].as<PairRange>();
            if (range != nullptr && range->from != range->to &&
                std::max(range->from, range->to) < anchors.size()) {
                ranges_m[{range->from, range->to}].push_back(range->range_m);
            }
        }
    }
    AnchorPairs pairs;
    for (auto& [nodes, series_m] : ranges_m) {
        pairs.links.push_back({summarise_ranges(std::move(series_m), recording.plan.parameters), nodes.first,
                               nodes.second,
                               distance(anchors[nodes.first].position_m, anchors[nodes.second].position_m)});
    }
    if (!pairs.links.empty()) {
        pairs.solution = solve_pairs(anchors.size(), both_directions(pairs.links, recording.plan.site));
    }
    return pairs;
}

StatedCalibration calibration_from_pairs(const AnchorPairs& pairs, const Plan& plan) {
    StatedCalibration calibration{.applied = {.model = "offset"}};
    for (const NodeOffset& node : pairs.solution.nodes) {
        const bool solved = std::isfinite(node.offset_m);
        calibration.applied.anchors.push_back(
            {0.0, solved ? node.offset_m + plan.parameters.number(tag_offset_parameter) : 0.0});
        calibration.anchors.push_back({solved, no_value, node.uncertainty_m});
    }
    return calibration;
}

void report_pairs(const Findings& findings, Report& report) {
    const AnchorPairs& pairs = findings.pairs;
    if (pairs.links.empty()) {
        return;
    }
    for (const UnsolvableGroup& group : pairs.solution.unsolvable) {
        report.warnings.push_back(explain(group, findings));
    }
    const std::vector<NodeOffset>& nodes = pairs.solution.nodes;
    Table offsets{.caption = "Offsets from anchor pairs.",
                  .columns = {"Anchor", "Range offset (m)", "Antenna delay (ns)"},
                  .note =
                      "With 95 % intervals. The delay is transmit and receive together: twice the offset "
                      "over the speed of light in air."};
    for (std::size_t i = 0; i < nodes.size(); ++i) {
        offsets.rows.push_back(
            {findings.anchor_name(i), with_uncertainty({nodes[i].offset_m, nodes[i].uncertainty_m}, 3),
             with_uncertainty({1e9 * nodes[i].delay_s(), 1e9 * NodeOffset{nodes[i].uncertainty_m}.delay_s()},
                              3)});
    }
    Table ranges{.caption = "Ranges between anchors.",
                 .columns = {"From", "To", "Distance (m)", "Mean range (m)", "Residual (m)", "Noise (m)",
                             "Valid", "Failed"},
                 .text_columns = 2,
                 .note = "The residual is what both ends' offsets leave of the error."};
    for (const PairLink& link : pairs.links) {
        ranges.rows.push_back(
            {findings.anchor_name(link.from), findings.anchor_name(link.to), fixed(link.distance_m, 3),
             fixed(link.mean_m, 3),
             fixed(link.mean_m - link.distance_m - nodes[link.from].offset_m - nodes[link.to].offset_m, 3),
             fixed(link.noise_m, 3), std::to_string(link.valid), std::to_string(link.failed)});
    }
    const std::string use = findings.origin == Findings::Origin::pairs
                                ? fmt::format(
                                      "A range to the tag is corrected by its anchor's offset and by the "
                                      "tag's own, which pairs cannot measure and which is taken as {} m.",
                                      fixed(findings.plan().parameters.number(tag_offset_parameter), 3))
                                : "These offsets are not applied in this report.";
    report.summary.push_back(
        {.caption = "Offsets from anchor pairs", .columns = offsets.columns, .rows = offsets.rows});
    Section section{Chapter::offsets,
                    "Anchor-to-anchor calibration",
                    {Paragraph{"A range between two anchors reads long by the sum of their offsets, which "
                               "are solved by least squares over all pairs. " +
                               use},
                     std::move(offsets)}};
    if (ranges.rows.size() <= 20) {
        section.blocks.emplace_back(std::move(ranges));
    } else {
        report.sections.push_back({Chapter::appendix, "Anchor pairs", {std::move(ranges)}});
    }
    report.sections.push_back(std::move(section));
}

}  // namespace rangerig
