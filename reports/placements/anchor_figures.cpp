#include <algorithm>

#include <fmt/core.h>

#include "estimators/statistics/statistics.h"
#include "reports/placements/findings.h"

namespace rangerig {
namespace {

constexpr std::size_t least_ranges = 10;

/// Counts, success rate and pooled noise.
AnchorFigures tally(const std::vector<const RangeSummary*>& links) {
    AnchorFigures figures;
    double squares_m2 = 0.0;
    double count = 0.0;
    double noise_variance = 0.0;
    for (const RangeSummary* link : links) {
        figures.valid += link->valid;
        figures.failed += link->failed;
        figures.wild += link->wild;
        if (std::isfinite(link->noise_m)) {
            const double link_squares_m2 = static_cast<double>(link->sound()) * link->noise_m * link->noise_m;
            squares_m2 += link_squares_m2;
            count += static_cast<double>(link->sound());
            // A normal sample's variance has the relative variance 2 / (n - 1).
            noise_variance +=
                2.0 * link_squares_m2 * link_squares_m2 / std::max(link->effective_count - 1.0, 1.0);
        }
    }
    const double noise_m = std::sqrt(squares_m2 / count);
    figures.noise_m = {
        noise_m, noise_m == 0.0 ? 0.0 : normal_95 * noise_m * std::sqrt(noise_variance) / (2.0 * squares_m2)};
    if (const auto attempts = static_cast<double>(figures.valid + figures.failed); attempts > 0.0) {
        const double share = static_cast<double>(figures.valid) / attempts;
        figures.success_rate = {share, share_uncertainty(share, attempts)};
    }
    return figures;
}

AnchorFigures tally(const std::vector<const Link*>& links) {
    AnchorFigures figures = tally(std::vector<const RangeSummary*>(links.begin(), links.end()));
    figures.frozen = std::any_of(links.begin(), links.end(), [](const Link* link) { return link->frozen; });
    return figures;
}

std::vector<const Link*> links_to(std::size_t anchor, const std::vector<const Placement*>& placements) {
    std::vector<const Link*> links;
    for (const Placement* placement : placements) {
        if (const Link* link = placement->link_to(anchor)) {
            links.push_back(link);
        }
    }
    return links;
}

/// The mean over links. One link's interval comes from sampling and survey; more links' also from their
/// scatter.
Measured mean_over(const std::vector<double>& values, const std::vector<double>& deviations) {
    const auto count = static_cast<double>(values.size());
    const double known = normal_95 * root_mean_square(deviations) / std::sqrt(count);
    return {mean(values), count > 1.0 ? std::fmax(known, student_t_95(count - 1.0) *
                                                             std::sqrt(sample_variance(values) / count))
                                      : known};
}

/// Within a placement or a setup there is no line to fit, so each offset takes the whole error.
AnchorFigures measure_links(const std::vector<const Link*>& links, double survey_m) {
    AnchorFigures figures = tally(links);
    std::vector<double> errors_m;
    std::vector<double> deviations_m;
    std::vector<double> ratios;
    std::vector<double> ratio_deviations;
    for (const Link* link : links) {
        if (link->valid > 0) {
            errors_m.push_back(link->mean_m - link->distance_m);
            deviations_m.push_back(std::hypot(link->standard_error_m, std::sqrt(2.0) * survey_m));
        }
        if (std::isfinite(link->frequency_offset())) {
            ratios.push_back(link->frequency_offset());
            ratio_deviations.push_back(deviations_m.back() / link->distance_m);
        }
    }
    figures.range_offset_m = mean_over(errors_m, deviations_m);
    figures.frequency_offset = mean_over(ratios, ratio_deviations);
    return figures;
}

void add_figures(const Figure& scope, const AnchorFigures& figures, Report& report) {
    std::string doubt;
    if (figures.frozen) {
        doubt = "its range was frozen";
    } else if (figures.valid > 0 && figures.valid < least_ranges) {
        doubt =
            fmt::format("too little data: {} valid ranges, where {} are needed", figures.valid, least_ranges);
    }
    for (const auto& [metric, measured] : {std::pair{"frequency_offset", figures.frequency_offset},
                                           {"range_offset", figures.range_offset_m},
                                           {"noise", figures.noise_m},
                                           {"success_rate", figures.success_rate}}) {
        Figure& figure = report.figures.emplace_back(scope);
        figure.subject = Limit::Subject::anchor;
        figure.metric = metric;
        figure.value = measured.value;
        figure.uncertainty = measured.uncertainty;
        figure.doubt = doubt;
    }
}

}  // namespace

std::vector<AnchorFigures> measure_anchors(const Placements& placements, const Training& training,
                                           Model model) {
    std::vector<const Placement*> all;
    for (const Placement& placement : placements.all) {
        all.push_back(&placement);
    }
    // An offset that the model lacks is measured all the same, beside the one that the model has.
    const Model for_scale = has_scale(model) ? model : has_offset(model) ? Model::affine : Model::scale;
    const Model for_offset = has_offset(model) ? model : has_scale(model) ? Model::affine : Model::offset;
    std::vector<AnchorFigures> anchors;
    for (std::size_t anchor = 0; anchor < placements.survey.anchors_m.size(); ++anchor) {
        const std::vector<const Link*> links = links_to(anchor, all);
        AnchorFigures& figures = anchors.emplace_back(tally(links));
        if (links.empty()) {
            figures.success_rate = {0.0, 0.0};
        }
        if (const AnchorFit fit = training.fit(anchor, for_scale); has_scale(fit.model)) {
            figures.frequency_offset = {fit.line.frequency_offset, fit.frequency_offset_uncertainty};
        }
        AnchorFit fit = training.fit(anchor, for_offset);
        fit = has_offset(fit.model) ? fit : training.fit(anchor, Model::offset);
        if (has_offset(fit.model)) {
            figures.range_offset_m = {fit.line.range_offset_m, fit.range_offset_uncertainty_m};
        }
    }
    return anchors;
}

std::vector<AnchorFigures> measure_anchors(const AnchorPairs& pairs) {
    std::vector<std::vector<const RangeSummary*>> links(pairs.solution.nodes.size());
    for (const PairLink& link : pairs.links) {
        links[link.from].push_back(&link);
        links[link.to].push_back(&link);
    }
    std::vector<AnchorFigures> anchors;
    for (std::size_t i = 0; i < links.size(); ++i) {
        AnchorFigures& figures = anchors.emplace_back(tally(links[i]));
        figures.range_offset_m = {pairs.solution.nodes[i].offset_m, pairs.solution.nodes[i].uncertainty_m};
        if (links[i].empty()) {
            figures.success_rate = {0.0, 0.0};
        }
    }
    return anchors;
}

void add_anchor_figures(const Findings& findings, Report& report) {
    const std::vector<Limit>& limits = findings.plan().limits;
    // Placements times anchors can be very many, and only limits read these.
    const bool by_placement = std::any_of(limits.begin(), limits.end(), [](const Limit& limit) {
        return limit.subject == Limit::Subject::anchor && !limit.placement.empty();
    });
    std::map<std::string, std::vector<const Placement*>> setups;
    for (const Placement& placement : findings.placements.all) {
        setups[placement.segment->step.setup].push_back(&placement);
    }
    const double survey_m = findings.placements.survey.uncertainty_m;
    for (std::size_t anchor = 0; anchor < findings.anchors.size(); ++anchor) {
        const std::string& name = findings.anchor_name(anchor);
        add_figures({.name = name}, findings.anchors[anchor], report);
        for (const auto& [setup, placements] : setups) {
            if (!setup.empty()) {
                add_figures({.name = name, .setup = setup},
                            measure_links(links_to(anchor, placements), survey_m), report);
            }
        }
        for (std::size_t i = 0; by_placement && i < findings.placements.all.size(); ++i) {
            const Placement& placement = findings.placements.all[i];
            add_figures({.name = name, .placement = placement.name()},
                        measure_links(links_to(anchor, {&placement}), survey_m), report);
        }
    }
}

}  // namespace rangerig
