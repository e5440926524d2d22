// The site map, and the plots against iteration for a few placements.
#include <algorithm>
#include <utility>

#include <fmt/core.h>

#include "estimators/ranging/ranging.h"
#include "reports/document/line_outline.h"
#include "reports/placements/findings.h"

namespace rangerig {
namespace {

constexpr std::size_t most_shown = 6;
constexpr std::size_t most_anchors_shown = 6;
constexpr std::size_t most_cloud_points = 250;

/// One placement and its estimators' tracks.
struct Shown {
    const Segment* segment = nullptr;
    std::vector<const Track*> tracks;
    std::string title;
};

struct Selection {
    std::vector<Shown> all;
    std::vector<Shown> shown;
    std::string how;  ///< a sentence on how they were chosen, unless all are shown
};

Xy level(Vec3 position_m) {
    return {position_m.x, position_m.y};
}

Series series_for(const Analysis& analysis, const Track& track, Series::Style style) {
    return {std::string(analysis.estimators[track.estimator]->name), style,
            static_cast<int>(track.estimator)};
}

Selection select_placements(const Analysis& analysis, const std::vector<Track>& tracks) {
    Selection selection;
    auto next = tracks.begin();
    std::size_t judge = 0;
    for (const Segment& segment : analysis.recording.segments) {
        if (segment.step.kind == StepKind::place) {
            selection.all.push_back({&segment, {}, segment.step.name});
        }
        for (; next != tracks.end() && next->segment == &segment; ++next) {
            selection.all.back().tracks.push_back(&*next);
            judge = analysis.estimators[judge]->name == "robust" ? judge : next->estimator;
        }
    }
    std::vector<std::pair<double, std::size_t>> ranking;
    for (std::size_t i = 0; i < selection.all.size(); ++i) {
        for (const Track* track : selection.all[i].tracks) {
            if (track->estimator == judge && !track->estimates.empty()) {
                ranking.emplace_back(horizontal_length(track->estimates.back().error_m), i);
            }
        }
    }
    if (selection.all.size() <= most_shown || ranking.size() < 3) {
        selection.shown.assign(
            selection.all.begin(),
            selection.all.begin() + static_cast<std::ptrdiff_t>(std::min(selection.all.size(), most_shown)));
        selection.how = selection.all.size() > most_shown
                            ? fmt::format(" The first {} of the {} placements are shown.", most_shown,
                                          selection.all.size())
                            : "";
        return selection;
    }
    std::sort(ranking.begin(), ranking.end());
    for (const auto& [rank, label] :
         {std::pair{std::size_t{0}, "best"}, {ranking.size() / 2, "median"}, {ranking.size() - 1, "worst"}}) {
        selection.shown.push_back(selection.all[ranking[rank].second]);
        selection.shown.back().title += fmt::format(" ({})", label);
    }
    selection.how = fmt::format(
        " Of the {} placements, three are shown: those with the best, the median and the worst final error "
        "of {}.",
        selection.all.size(), analysis.estimators[judge]->name);
    return selection;
}

int panels_across(std::size_t panels) {
    return panels == 4 ? 2 : static_cast<int>(std::clamp<std::size_t>(panels, 1, 3));
}

void add_clouds(const Analysis& analysis, const Shown& placement, SiteMap& map) {
    for (const Track* track : placement.tracks) {
        Series& cloud =
            map.series.emplace_back(Series{"", Series::Style::dots, static_cast<int>(track->estimator)});
        const std::size_t stride = 1 + track->estimates.size() / most_cloud_points;
        for (std::size_t i = track->settling; i < track->estimates.size(); i += stride) {
            cloud.points.push_back(level(track->estimates[i].estimate.position_m));
        }
    }
    // A settled filter's cloud is smaller than a dot.
    for (const Track* track : placement.tracks) {
        if (!track->estimates.empty()) {
            map.series.push_back(series_for(analysis, *track, Series::Style::markers));
            map.series.back().points = {level(track->estimates.back().estimate.position_m)};
        }
    }
    for (const std::string& obstacle : placement.segment->step.obstacles) {
        if (std::find(map.obstacles.begin(), map.obstacles.end(), obstacle) == map.obstacles.end()) {
            map.obstacles.push_back(obstacle);
        }
    }
}

/// For many placements, where clouds would hide each other: a map for each estimator, with a line from each
/// point to its final estimate.
Plate error_maps(const Analysis& analysis, const std::vector<Track>& tracks) {
    Plate plate{.caption = "Each surveyed point, joined to the final estimate there."};
    for (std::size_t estimator = 0; estimator < analysis.estimators.size(); ++estimator) {
        Series lines{"", Series::Style::line, static_cast<int>(estimator)};
        Series finals{"", Series::Style::dots, static_cast<int>(estimator)};
        Series points{"Surveyed point", Series::Style::dots, Series::truth};
        for (const Track& track : tracks) {
            if (track.estimator == estimator) {
                points.points.push_back(level(track.segment->step.position_m));
            }
            if (track.estimator == estimator && !track.estimates.empty()) {
                finals.points.push_back(level(track.estimates.back().estimate.position_m));
                lines.points.insert(
                    lines.points.end(),
                    {points.points.back(), finals.points.back(), {finals.points.back().x, no_value}});
            }
        }
        if (!points.points.empty()) {
            plate.panels.emplace_back(SiteMap{.title = std::string(analysis.estimators[estimator]->name),
                                              .series = {lines, points, finals},
                                              .show_points = false});
        }
    }
    plate.across = plate.panels.size() > 1 ? 2 : 1;
    return plate;
}

Section map_section(const Analysis& analysis, const Selection& selection, const std::vector<Track>& tracks) {
    Section section{Chapter::map, "Site map"};
    SiteMap whole;
    const bool few = selection.all.size() <= 16;
    for (const Shown& placement : few ? selection.all : selection.shown) {
        add_clouds(analysis, placement, whole);
    }
    section.blocks.emplace_back(
        Plate{few ? "Anchors, surveyed points and the estimates at each. Markers show the final ones."
                  : "Anchors and surveyed points, with the estimates at the placements shown below.",
              {std::move(whole)}});
    if (tracks.empty()) {
        return section;
    }
    Plate close_ups{
        .caption = "The estimates in close-up, after settling. Markers show the final ones." + selection.how,
        .across = std::max(2, panels_across(selection.shown.size()))};
    for (const Shown& placement : selection.shown) {
        SiteMap map{.title = placement.title, .show_points = false, .close_up = true};
        add_clouds(analysis, placement, map);
        map.series.push_back({"Surveyed point",
                              Series::Style::crosses,
                              Series::truth,
                              {level(placement.segment->step.position_m)}});
        close_ups.panels.emplace_back(std::move(map));
    }
    section.blocks.emplace_back(std::move(close_ups));
    if (!few) {
        section.blocks.emplace_back(error_maps(analysis, tracks));
    }
    return section;
}

Chart range_chart(const Findings& findings, const Placement& placement, const std::string& title) {
    std::vector<const Link*> links;
    for (const Link& link : placement.links) {
        if (link.valid > 0) {
            links.push_back(&link);
        }
    }
    const bool all_anchors = findings.anchors.size() <= most_anchors_shown;
    if (!all_anchors) {
        std::stable_sort(links.begin(), links.end(),
                         [](const Link* a, const Link* b) { return a->distance_m < b->distance_m; });
        links.resize(std::min(links.size(), most_anchors_shown));
    }
    Chart chart{.title = title, .x = {"Iteration"}, .y = {"Range (m)"}};
    const double wild_m = findings.plan().parameters.number(wild_range_parameter);
    struct Trace {
        const Link* link;
        double reach_m;
        LineOutline ranges;
        double iteration = 0.0;
    };
    std::vector<Trace> traces;
    traces.reserve(links.size());
    std::vector<Trace*> by_anchor(findings.plan().site.anchors.size());
    for (const Link* link : links) {
        by_anchor[link->anchor] = &traces.emplace_back(
            Trace{link, std::fmax(wild_m, 6.0 * link->noise_m), LineOutline(link->valid)});
    }
    for (const Sample& sample : placement.segment->samples) {
        const auto* range = sample.as<Range>();
        if (range == nullptr || range->anchor >= by_anchor.size() || by_anchor[range->anchor] == nullptr) {
            continue;
        }
        Trace& trace = *by_anchor[range->anchor];
        trace.iteration += 1.0;
        if (std::abs(range->range_m - trace.link->mean_m) <= trace.reach_m) {
            trace.ranges.add({trace.iteration, range->range_m});
        }
    }
    for (Trace& trace : traces) {
        const Link& link = *trace.link;
        const int colour = static_cast<int>(all_anchors ? link.anchor : chart.series.size() / 2);
        chart.series.push_back({"",
                                Series::Style::dashed,
                                colour,
                                {{0.0, link.distance_m}, {trace.iteration, link.distance_m}}});
        chart.series.push_back({findings.anchor_name(link.anchor),
                                link.valid > 1 ? Series::Style::line : Series::Style::markers, colour,
                                trace.ranges.finish()});
    }
    return chart;
}

void add_range_section(const Findings& findings, const Selection& selection, Report& report) {
    const bool all_anchors = findings.anchors.size() <= most_anchors_shown;
    std::vector<Chart> charts;
    for (const Shown& shown : selection.shown) {
        for (const Placement& placement : findings.placements.all) {
            if (placement.segment == shown.segment) {
                charts.push_back(range_chart(findings, placement, shown.title));
            }
        }
    }
    if (charts.empty()) {
        return;
    }
    Section section{Chapter::ranges,
                    "Ranges",
                    {Paragraph{"Raw ranges, with each surveyed distance as a dashed line. Failed and wild "
                               "rangings are not drawn." +
                               selection.how}}};
    if (all_anchors) {
        section.blocks.emplace_back(Plate{"Ranges against iteration.",
                                          {charts.begin(), charts.end()},
                                          std::max(2, panels_across(charts.size()))});
    }
    // Each placement has other nearest anchors, and so needs its own legend.
    for (std::size_t i = 0; !all_anchors && i < charts.size(); ++i) {
        const std::string title = std::exchange(charts[i].title, "");
        section.blocks.emplace_back(
            Plate{fmt::format("Ranges against iteration at {}, to the {} nearest anchors.", title,
                              charts[i].series.size() / 2),
                  {charts[i]}});
    }
    report.sections.push_back(std::move(section));
}

Plate convergence_plate(const Analysis& analysis, const Shown& placement) {
    struct Quantity {
        const char* label;
        double (*of)(const ScoredEstimate&);
    };
    std::vector<Quantity> quantities{
        {"x error (m)", [](const ScoredEstimate& e) { return e.error_m.x; }},
        {"y error (m)", [](const ScoredEstimate& e) { return e.error_m.y; }},
        {"Position error (m)", [](const ScoredEstimate& e) { return horizontal_length(e.error_m); }},
        {"Common scale r", [](const ScoredEstimate& e) { return e.estimate.common_scale; }}};
    if (analysis.recording.plan.height.solve) {
        quantities.insert(quantities.begin() + 2,
                          {"z error (m)", [](const ScoredEstimate& e) { return e.error_m.z; }});
    }
    const auto settles = [&](const Track* track) { return analysis.estimators[track->estimator]->settles; };
    const bool filters_only = std::any_of(placement.tracks.begin(), placement.tracks.end(), settles);
    Plate plate{.caption = "Errors against iteration at " + placement.title + "."};
    for (const Quantity& quantity : quantities) {
        Chart chart{.title = quantity.label, .x = {"Iteration"}, .levels = {{.colour = Series::faint}}};
        for (const Track* track : placement.tracks) {
            Series series = series_for(
                analysis, *track, track->estimates.size() > 1 ? Series::Style::line : Series::Style::markers);
            const std::size_t count = settles(track) || !filters_only ? track->estimates.size() : 0;
            LineOutline outline(count);
            for (std::size_t i = 0; i < count; ++i) {
                if (const double value = quantity.of(track->estimates[i]); std::isfinite(value)) {
                    outline.add({static_cast<double>(i + 1), value});
                }
            }
            series.points = outline.finish();
            if (!series.points.empty()) {
                chart.series.push_back(std::move(series));
            }
        }
        if (!chart.series.empty()) {
            plate.panels.emplace_back(std::move(chart));
        }
    }
    plate.across = std::max(2, panels_across(plate.panels.size()));
    return plate;
}

}  // namespace

void add_track_sections(const Findings& findings, const std::vector<Track>& tracks, Report& report) {
    const Selection selection = select_placements(findings.analysis, tracks);
    if (selection.all.empty()) {
        return;
    }
    report.sections.push_back(map_section(findings.analysis, selection, tracks));
    add_range_section(findings, selection, report);
    Section section{Chapter::convergence,
                    "Errors against iteration",
                    {Paragraph{"Every estimator starts afresh at each placement, from its own first fix. "
                               "Errors are the estimate less the surveyed point." +
                               selection.how}}};
    for (const Shown& placement : selection.shown) {
        if (Plate plate = convergence_plate(findings.analysis, placement); !plate.panels.empty()) {
            section.blocks.emplace_back(std::move(plate));
        }
    }
    if (section.blocks.size() > 1) {
        report.sections.push_back(std::move(section));
    }
}

}  // namespace rangerig
