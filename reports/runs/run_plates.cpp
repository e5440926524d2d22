#include "reports/runs/run_plates.h"

#include <algorithm>
#include <numeric>

#include <fmt/core.h>

#include "estimators/statistics/statistics.h"

namespace rangerig::runs {
namespace {

constexpr std::size_t most_range_panels = 6;
constexpr std::size_t most_bands = 200;
/// Errors this many times the best estimator's would flatten its line, so the better ones get a panel too.
constexpr double close_up_ratio = 4.0;

std::string name_of(const Analysis& analysis, const Track& track) {
    return std::string(analysis.estimators[track.estimator]->name);
}

std::string time_label(const Segment& segment) {
    return segment.timed ? "Time (s)" : "Row";
}

/// A line is broken where estimates are missing for longer than this.
double longest_step_s(const Track& track) {
    std::vector<double> steps_s;
    for (std::size_t i = 1; i < track.estimates.size(); ++i) {
        steps_s.push_back(track.estimates[i].estimate.time_s - track.estimates[i - 1].estimate.time_s);
    }
    return std::fmax(10.0 * median(std::move(steps_s)), 2.0);
}

template <class PointOf>
Series line_of(const Analysis& analysis, const Track& track, PointOf&& point_of) {
    Series series{.label = name_of(analysis, track), .colour = static_cast<int>(track.estimator)};
    const double longest_s = longest_step_s(track);
    double before_s = no_value;
    for (const ScoredEstimate& scored : track.estimates) {
        const Xy point = point_of(scored);
        if (scored.estimate.time_s - before_s > longest_s) {
            series.points.push_back({point.x, no_value});
        }
        series.points.push_back(point);
        before_s = scored.estimate.time_s;
    }
    // A few estimates, far apart in time, make no line.
    const Segment& segment = *track.segment;
    if (segment.timed &&
        segment.end_s - segment.start_s > 10.0 * static_cast<double>(track.estimates.size())) {
        series.style = Series::Style::markers;
    }
    return series;
}

SiteMap map_of(const Analysis& analysis, const Track& track, const std::string& title) {
    const Segment& segment = *track.segment;
    const double rms_m = rms_error_m(track);
    SiteMap map{.title = std::isnan(rms_m) ? title : fmt::format("{}: {} m RMS", title, fixed(rms_m, 3)),
                .obstacles = segment.step.obstacles,
                .show_points = false};
    if (!segment.truth.empty()) {
        Series truth{.label = "Truth", .colour = Series::truth};
        for (const TimedPose& pose : segment.truth) {
            truth.points.push_back({pose.pose.position_m.x, pose.pose.position_m.y});
        }
        map.series.push_back(std::move(truth));
    }
    map.series.push_back(line_of(analysis, track, [](const ScoredEstimate& scored) {
        return Xy{scored.estimate.position_m.x, scored.estimate.position_m.y};
    }));
    return map;
}

int across_for(std::size_t panels) {
    return panels <= 1 ? 1 : panels <= 6 ? 2 : 3;
}

/// The anchors with most blocked or rejected ranges, in the site's order.
std::vector<std::size_t> anchors_to_show(const Run& run, const Track* gated) {
    std::vector<std::size_t> troubles;
    std::vector<std::size_t> anchors;
    for (const LinkSurvey& link : run.survey.links) {
        if (link.valid > 0) {
            anchors.push_back(troubles.size());
        }
        troubles.push_back(link.blocked);
    }
    for (std::size_t i = 0; gated != nullptr && i < gated->innovations.size(); ++i) {
        troubles[gated->innovations[i].anchor] += gated->innovations[i].used ? 0 : 1;
    }
    std::stable_sort(anchors.begin(), anchors.end(),
                     [&](std::size_t a, std::size_t b) { return troubles[a] > troubles[b]; });
    anchors.resize(std::min(anchors.size(), most_range_panels));
    std::sort(anchors.begin(), anchors.end());
    return anchors;
}

/// Wild ranges are drawn at the edge of the rest, so that they do not flatten the plot.
void clamp_wild(Series& used, Series& rejected) {
    std::vector<double> ranges_m;
    for (const Xy& point : used.points.empty() ? rejected.points : used.points) {
        ranges_m.push_back(point.y);
    }
    const double top_m = 2.0 * std::abs(percentile(std::move(ranges_m), 0.95)) + 1.0;
    for (Series* series : {&used, &rejected}) {
        for (Xy& point : series->points) {
            point.y = std::clamp(point.y, -0.1 * top_m, top_m);
        }
    }
}

Chart range_chart(const Analysis& analysis, const Run& run, const Track* gated, std::size_t anchor) {
    const Site& site = analysis.recording.plan.site;
    const Segment& segment = run.segment();
    Chart chart{.title = site.anchors[anchor].name, .x = {time_label(segment)}, .y = {"Range (m)"}};
    Series truth{.label = "True distance", .colour = Series::faint};
    Series used{.label = gated != nullptr ? "Used" : "Range", .style = Series::Style::dots};
    Series rejected{.label = "Rejected", .style = Series::Style::crosses, .colour = Series::alarm};
    bool was_blocked = false;
    double before_s = 0.0;
    for (const Sample& sample : segment.samples) {
        const auto* range = sample.as<Range>();
        if (range == nullptr || range->anchor != anchor) {
            continue;
        }
        const double time_s = sample.time_s - segment.start_s;
        const auto sight = sight_at(site, segment, anchor, sample.time_s);
        const bool blocked = sight && sight->blocked;
        // A band's edges lie halfway between a clear ranging and a blocked one.
        if (blocked && !was_blocked) {
            chart.bands.push_back({0.5 * (before_s + time_s), time_s, "Blocked"});
        } else if (was_blocked) {
            chart.bands.back().to = blocked ? time_s : 0.5 * (before_s + time_s);
        }
        was_blocked = blocked;
        before_s = time_s;
        if (gated == nullptr && !range->failed()) {
            used.points.push_back({time_s, range->range_m});
        }
    }
    constexpr int truth_points = 1500;
    for (int i = 0; i <= truth_points && !segment.truth.empty(); ++i) {
        const double time_s = (segment.end_s - segment.start_s) * i / truth_points;
        const auto sight = sight_at(site, segment, anchor, segment.start_s + time_s);
        truth.points.push_back({time_s, sight ? sight->distance_m : no_value});
    }
    for (std::size_t i = 0; gated != nullptr && i < gated->innovations.size(); ++i) {
        if (const Innovation& each = gated->innovations[i]; each.anchor == anchor) {
            (each.used ? used : rejected).points.push_back({each.time_s - segment.start_s, each.range_m});
        }
    }
    clamp_wild(used, rejected);
    chart.bands.resize(chart.bands.size() > most_bands ? 0 : chart.bands.size());
    for (Series* series : {&truth, &used, &rejected}) {
        if (!series->points.empty()) {
            chart.series.push_back(std::move(*series));
        }
    }
    return chart;
}

}  // namespace

std::string Run::title() const {
    return segment().step.name == "run" ? "the run" : '"' + segment().step.name + '"';
}

const Track* Run::best() const {
    const Track* found = nullptr;
    double least_m = no_value;
    for (const Track& track : tracks) {
        const double rms_m = rms_error_m(track);
        if (!track.estimates.empty() && (std::isnan(least_m) || rms_m < least_m)) {
            found = &track;
            least_m = rms_m;
        }
    }
    return found;
}

const Track* Run::gated(const Analysis& analysis) const {
    const Track* found = nullptr;
    for (const Track& track : tracks) {
        const bool settled = found != nullptr && name_of(analysis, *found) == "fusion";
        if (analysis.estimators[track.estimator]->gates && !track.innovations.empty() && !settled) {
            found = &track;
        }
    }
    return found;
}

Plate tracks_plate(const Analysis& analysis, const Run& run) {
    Plate plate{.caption = fmt::format("Each estimator's track on {}.", run.title())};
    for (const Track& track : run.tracks) {
        if (!track.estimates.empty()) {
            plate.panels.emplace_back(map_of(analysis, track, name_of(analysis, track)));
        }
    }
    plate.across = across_for(plate.panels.size());
    return plate;
}

Plate errors_plate(const Analysis& analysis, const Run& run) {
    const Segment& segment = run.segment();
    std::vector<std::pair<double, const Track*>> ranked;
    for (const Track& track : run.tracks) {
        if (const double rms_m = rms_error_m(track); !std::isnan(rms_m)) {
            ranked.emplace_back(rms_m, &track);
        }
    }
    // The worst is drawn first, so that it hides no other.
    std::stable_sort(ranked.begin(), ranked.end(),
                     [](const auto& a, const auto& b) { return a.first > b.first; });
    Chart all{.x = {time_label(segment)}, .y = {"Horizontal error (m)", 0.0}};
    Chart closer = all;
    for (const auto& [rms_m, track] : ranked) {
        all.series.push_back(line_of(analysis, *track, [&](const ScoredEstimate& scored) {
            return Xy{scored.estimate.time_s - segment.start_s, horizontal_length(scored.error_m)};
        }));
        if (rms_m <= close_up_ratio * ranked.back().first) {
            closer.series.push_back(all.series.back());
        }
    }
    Plate plate{.caption = fmt::format("Error against time on {}.", run.title())};
    if (closer.series.size() < all.series.size()) {
        all.title = "All estimators";
        closer.title = "The better ones, enlarged";
        plate.panels.emplace_back(std::move(all));
    }
    if (!closer.series.empty()) {
        plate.panels.emplace_back(std::move(closer));
    }
    return plate;
}

Plate ranges_plate(const Analysis& analysis, const Run& run) {
    const Track* gated = run.gated(analysis);
    Plate plate{.caption = fmt::format("Uncorrected ranges on {}", run.title())};
    plate.caption +=
        gated != nullptr ? fmt::format(", with those that {} rejected.", name_of(analysis, *gated)) : ".";
    for (const std::size_t anchor : anchors_to_show(run, gated)) {
        plate.panels.emplace_back(range_chart(analysis, run, gated, anchor));
    }
    if (run.survey.most_blocked > 0) {
        plate.caption += " Shading marks where an obstacle stands between the true position and the anchor.";
    }
    const auto heard = std::count_if(run.survey.links.begin(), run.survey.links.end(),
                                     [](const LinkSurvey& link) { return link.valid > 0; });
    if (static_cast<std::size_t>(heard) > plate.panels.size()) {
        plate.caption +=
            fmt::format(" These are the {} of {} anchors with most trouble.", plate.panels.size(), heard);
    }
    plate.across = across_for(plate.panels.size());
    return plate;
}

Plate range_errors_plate(const Analysis& analysis, const Run& run) {
    // Errors this many spreads from the median are drawn at that edge.
    constexpr double most_spreads = 8.0;
    const Site& site = analysis.recording.plan.site;
    Plate plate{
        .caption = fmt::format(
            "Range error against true distance on {}. A slope is an error of scale, and a shift an offset.",
            run.title())};
    for (const std::size_t anchor : anchors_to_show(run, run.gated(analysis))) {
        const RangeErrors& errors = run.survey.links[anchor].when_clear;
        if (run.survey.most_blocked > 0 || errors.count < 2) {
            continue;
        }
        const double reach_m = std::max(most_spreads * errors.spread_m, 0.05);
        Series dots{.style = Series::Style::dots};
        for (const Sample& sample : run.segment().samples) {
            const auto* range = sample.as<Range>();
            if (range == nullptr || range->anchor != anchor || range->failed()) {
                continue;
            }
            if (const auto sight = sight_at(site, run.segment(), anchor, sample.time_s)) {
                dots.points.push_back(
                    {sight->distance_m, std::clamp(range->range_m - sight->distance_m,
                                                   errors.median_m - reach_m, errors.median_m + reach_m)});
            }
        }
        plate.panels.emplace_back(Chart{site.anchors[anchor].name,
                                        {"True distance (m)"},
                                        {"Range error (m)"},
                                        {std::move(dots)},
                                        {Level{}}});
    }
    plate.across = across_for(plate.panels.size());
    return plate;
}

Plate overview_plate(const Analysis& analysis, std::span<const Run> runs) {
    Plate plate{.caption = "Each run's best track.", .across = 3};
    for (const Run& run : runs) {
        if (const Track* track = run.best()) {
            plate.panels.emplace_back(map_of(analysis, *track, run.segment().step.name));
        }
    }
    return plate;
}

}  // namespace rangerig::runs
