#include "reports/evaluation/evaluation_sections.h"

#include <fmt/core.h>

#include "reports/writers/svg/scale.h"

namespace rangerig {
namespace {

using Axis3 = double Vec3::*;

/// From above, unless the track lies in an upright plane of its frame, as a camera's does.
Plate track_plate(const Track& track) {
    svg::Extent x;
    svg::Extent y;
    svg::Extent z;
    for (const TimedPose& truth : track.segment->truth) {
        x.include(truth.pose.position_m.x);
        y.include(truth.pose.position_m.y);
        z.include(truth.pose.position_m.z);
    }
    const bool upright =
        z.span() > 3.0 * std::min(x.span(), y.span()) && z.span() > 0.2 * std::max(x.span(), y.span());
    const Axis3 across = upright && y.span() > x.span() ? &Vec3::y : &Vec3::x;
    const Axis3 up = upright ? &Vec3::z : &Vec3::y;
    Series truth{.label = "Truth", .style = Series::Style::dashed, .colour = Series::truth};
    Series estimate{.label = "Estimate"};
    for (const TimedPose& pose : track.segment->truth) {
        truth.points.push_back({pose.pose.position_m.*across, pose.pose.position_m.*up});
    }
    for (const ScoredEstimate& scored : track.estimates) {
        estimate.points.push_back({scored.estimate.position_m.*across, scored.estimate.position_m.*up});
    }
    SiteMap map{.series = {std::move(estimate), std::move(truth)}};
    if (upright) {
        map.other_plane = {across == &Vec3::x ? "x (m)" : "y (m)", "z (m)"};
    }
    return {upright ? "Both tracks, in the plane in which they move." : "Both tracks, from above.",
            {std::move(map)}};
}

Plate error_plate(const Track& track, double start_s) {
    Chart size{.x = {.label = "Time (s)"},
               .y = {.label = "3-D error (m)", .low = 0.0},
               .series = {{.label = "3-D"}}};
    Chart parts{
        .x = size.x,
        .y = {.label = "Estimate less truth (m)"},
        .series = {{.label = "x", .colour = 1}, {.label = "y", .colour = 2}, {.label = "z", .colour = 3}}};
    for (const ScoredEstimate& scored : track.estimates) {
        const double time_s = scored.estimate.time_s - start_s;
        size.series[0].points.push_back({time_s, length(scored.error_m)});
        parts.series[0].points.push_back({time_s, scored.error_m.x});
        parts.series[1].points.push_back({time_s, scored.error_m.y});
        parts.series[2].points.push_back({time_s, scored.error_m.z});
    }
    return {"Absolute error against time since the first estimate.", {std::move(size), std::move(parts)}};
}

}  // namespace

void add_evaluation_sections(const Track& track, const RelativeErrors& relative, const Scores& scores,
                             Report& report) {
    const double start_s = track.estimates.front().estimate.time_s;
    report.sections.push_back({Chapter::map, "The track", {track_plate(track), error_plate(track, start_s)}});
    const Measured rms_m = scores["relative_rms"];
    Table table{.caption = fmt::format("Relative error over {:g} m (m)", relative.interval_m),
                .columns = {"Intervals", "Mean", "RMS", "Max"},
                .rows = {{std::to_string(relative.errors_m.size()), fixed(scores["relative_mean"].value, 3),
                          fixed(rms_m.value, 3) + " ± " + fixed(rms_m.uncertainty, 3),
                          fixed(scores["relative_max"].value, 3)}},
                .text_columns = 0};
    report.summary.push_back(table);
    table.caption += ".";
    Chart chart{.x = {.label = "Time (s)"}, .y = {.label = "Relative error (m)", .low = 0.0}, .series = {{}}};
    for (std::size_t i = 0; i < relative.errors_m.size(); ++i) {
        chart.series[0].points.push_back({relative.times_s[i] - start_s, relative.errors_m[i]});
    }
    report.sections.push_back(
        {Chapter::runs,
         "Relative error",
         {std::move(table), Plate{"The error of each interval's motion.", {std::move(chart)}}}});
}

}  // namespace rangerig
