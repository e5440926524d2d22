// Which RFID tags were read, where and from how far.
#include <algorithm>
#include <numeric>
#include <utility>

#include <fmt/core.h>

#include "estimators/proximity/sightings.h"
#include "estimators/statistics/statistics.h"
#include "fixtures/base/text.h"
#include "reports/methods/parts.h"

namespace rangerig {
namespace {

constexpr std::size_t most_timelines = 4;

struct Tally {
    std::vector<std::size_t> sightings;  ///< by tag
    std::vector<double> reaches_m;
    std::vector<Vec3> visited_m;  ///< where the reader truly was
    Series route{"True route", Series::Style::line, Series::truth};
    Table steps{.caption = "Readings in each step.",
                .columns = {"Step", "Sightings", "Tags seen", "Fixes", "Tags in a fix", "Longest gap (s)"}};
    Plate timelines{.caption = "Tags in each fix along the runs."};
};

void add_step(const Analysis& analysis, const Segment& segment, Tally& tally) {
    const auto& tags = analysis.recording.plan.site.tags;
    SightingWindow window(analysis.setup_for(segment.step));
    std::vector<TagFix> fixes;
    std::vector<std::uint32_t> seen;
    for (const Sample& sample : segment.samples) {
        if (const auto fix = window.add(sample)) {
            fixes.push_back(*fix);
        }
        if (const auto* sighting = sample.as<TagSighting>();
            sighting != nullptr && sighting->tag < tags.size()) {
            ++tally.sightings[sighting->tag];
            seen.push_back(sighting->tag);
            if (const auto truth_m = true_position_m(segment, sample.time_s)) {
                tally.reaches_m.push_back(horizontal_length(tags[sighting->tag].position_m - *truth_m));
            }
        }
    }
    if (const auto fix = window.close()) {
        fixes.push_back(*fix);
    }
    Series counts{.style = Series::Style::dots};
    double gap_s = 0.0;
    double previous_s = segment.start_s;
    double total = 0.0;
    for (const TagFix& fix : fixes) {
        counts.points.push_back({fix.time_s - segment.start_s, static_cast<double>(fix.tags)});
        gap_s = std::max(gap_s, fix.time_s - std::exchange(previous_s, fix.time_s));
        total += static_cast<double>(fix.tags);
    }
    const std::size_t sightings = seen.size();
    std::sort(seen.begin(), seen.end());
    tally.steps.rows.push_back({segment.step.name, std::to_string(sightings),
                                std::to_string(std::unique(seen.begin(), seen.end()) - seen.begin()),
                                std::to_string(fixes.size()),
                                fixed(total / static_cast<double>(fixes.size()), 1),
                                fixed(std::max(gap_s, segment.end_s - previous_s), 2)});

    if (segment.step.kind != StepKind::move) {
        tally.visited_m.push_back(segment.step.position_m);
        return;
    }
    for (const TimedPose& truth : segment.truth) {
        tally.visited_m.push_back(truth.pose.position_m);
        tally.route.points.push_back({truth.pose.position_m.x, truth.pose.position_m.y});
    }
    tally.route.points.push_back({no_value, no_value});
    if (tally.timelines.panels.size() < most_timelines) {
        tally.timelines.panels.emplace_back(Chart{.title = segment.step.name,
                                                  .x = {"Time (s)"},
                                                  .y = {.label = "Tags", .low = 0.0},
                                                  .series = {counts}});
    }
}

/// Tags that the reader came nearer to than it usually is at a sighting, and that never answered.
std::vector<std::size_t> silent_tags(const std::vector<Landmark>& tags, Tally& tally, double reach_m) {
    auto& visited_m = tally.visited_m;
    std::sort(visited_m.begin(), visited_m.end(), [](Vec3 a, Vec3 b) { return a.x < b.x; });
    std::vector<std::size_t> silent;
    for (std::size_t i = 0; i < tags.size() && std::isfinite(reach_m); ++i) {
        const Vec3 tag_m = tags[i].position_m;
        const auto from = std::partition_point(visited_m.begin(), visited_m.end(),
                                               [&](Vec3 p) { return p.x < tag_m.x - reach_m; });
        const auto to =
            std::partition_point(from, visited_m.end(), [&](Vec3 p) { return p.x <= tag_m.x + reach_m; });
        if (tally.sightings[i] == 0 &&
            std::any_of(from, to, [&](Vec3 p) { return horizontal_length(p - tag_m) < reach_m; })) {
            silent.push_back(i);
        }
    }
    return silent;
}

Chart reach_chart(const std::vector<double>& reaches_m, double longest_m) {
    constexpr std::size_t bins = 20;
    const double width_m = std::max(longest_m, 1e-3) / bins;
    Series bars{.style = Series::Style::bars};
    for (std::size_t i = 0; i < bins; ++i) {
        bars.points.push_back({(static_cast<double>(i) + 0.5) * width_m, 0.0});
    }
    for (const double reach_m : reaches_m) {
        bars.points[std::min(bins - 1, static_cast<std::size_t>(reach_m / width_m))].y += 1.0;
    }
    return {.x = {.label = "Distance across the floor from reader to tag (m)", .low = 0.0},
            .y = {.label = "Sightings", .low = 0.0},
            .series = {bars}};
}

}  // namespace

std::optional<TagReadings> report_tags(const Analysis& analysis, Report& report) {
    const auto& segments = analysis.recording.segments;
    const auto& tags = analysis.recording.plan.site.tags;
    if (tags.empty() || std::none_of(segments.begin(), segments.end(),
                                     [](const Segment& segment) { return inputs_of(segment).tags; })) {
        return std::nullopt;
    }
    Tally tally{.sightings = std::vector<std::size_t>(tags.size())};
    for (const Segment& segment : segments) {
        if (is_scored(segment)) {
            add_step(analysis, segment, tally);
        }
    }
    TagReadings readings{
        .sightings = std::accumulate(tally.sightings.begin(), tally.sightings.end(), std::size_t{0}),
        .median_reach_m = median(tally.reaches_m),
        .longest_reach_m = percentile(tally.reaches_m, 1.0)};
    Series seen{"Read", Series::Style::markers, 0};
    Series silent{"Passed closely, never read", Series::Style::crosses, Series::alarm};
    for (std::size_t i = 0; i < tags.size(); ++i) {
        if (tally.sightings[i] > 0) {
            seen.points.push_back({tags[i].position_m.x, tags[i].position_m.y});
        }
    }
    readings.tags_seen = seen.points.size();
    for (const std::size_t i : silent_tags(tags, tally, readings.median_reach_m)) {
        silent.points.push_back({tags[i].position_m.x, tags[i].position_m.y});
        readings.silent.push_back(tags[i].name);
    }
    SiteMap map{.series = {tally.route, seen}};
    if (!readings.silent.empty()) {
        map.series.push_back(silent);
        report.warnings.push_back(
            {"silent-tag", fmt::format("The reader came within {} m of {}, and read nothing. Check that each "
                                       "is there and has the address that the site gives.",
                                       fixed(readings.median_reach_m, 2), list_names(readings.silent))});
    }
    Section section{Chapter::methods, "RFID tags"};
    section.blocks.emplace_back(
        Paragraph{fmt::format("{} of the site's {} tags were read, in {} sightings. Half of the sightings "
                              "were from within {} m, and the farthest from {} m.",
                              readings.tags_seen, tags.size(), readings.sightings,
                              fixed(readings.median_reach_m, 2), fixed(readings.longest_reach_m, 2))});
    section.blocks.emplace_back(Plate{"The tags that were read.", {std::move(map)}});
    section.blocks.emplace_back(std::move(tally.steps));
    if (!tally.timelines.panels.empty()) {
        section.blocks.emplace_back(std::move(tally.timelines));
    }
    if (!tally.reaches_m.empty()) {
        section.blocks.emplace_back(
            Plate{"How far the reader reaches.", {reach_chart(tally.reaches_m, readings.longest_reach_m)}});
    }
    report.sections.push_back(std::move(section));
    return readings;
}

}  // namespace rangerig
