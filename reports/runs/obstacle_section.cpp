#include <algorithm>
#include <set>

#include <fmt/core.h>

#include "fixtures/base/text.h"
#include "reports/runs/findings.h"

namespace rangerig::runs {
namespace {

constexpr std::size_t most_maps = 6;
constexpr std::size_t most_rows = 60;

struct Tables {
    Table costs{
        .caption = "What the obstacles cost each estimator",
        .columns = {"Step", "Setup", "Estimator", "Clear (m)", "With obstacles (m)", "Cost (m)", "Ratio"},
        .text_columns = 3,
        .note =
            "Root mean square horizontal errors, beside those at the same point or on the same path without "
            "obstacles."};
    Table links{.caption = "The links that the obstacles block",
                .columns = {"Step", "Anchor", "Blocked", "Error, clear (m)", "Error, blocked (m)",
                            "Spread, blocked (m)"},
                .text_columns = 2,
                .note =
                    "A link is blocked when the straight line from the tag's true position to the anchor "
                    "passes through an obstacle. Errors are medians of uncorrected ranges."};
    Table gates{.caption = "How well each gate found the blocked ranges",
                .columns = {"Step", "Estimator", "Blocked ranges", "Found", "Clear ranges", "False alarms"},
                .text_columns = 2,
                .note = "The gates see only the measurements; geometry is used to score them."};
};

/// From the step itself where the link is sometimes clear, else from a step of the comparison where it is.
double clear_error_m(const Comparison& comparison, const SetupStep& step, std::size_t anchor) {
    double error_m = step.survey.links[anchor].when_clear.median_m;
    for (std::size_t i = 0; i < comparison.steps.size() && std::isnan(error_m); ++i) {
        error_m = comparison.steps[i].survey.links[anchor].when_clear.median_m;
    }
    return error_m;
}

void add_rows(const Analysis& analysis, const Comparison& comparison, const SetupStep& step, Tables& tables) {
    const Step& planned = step.survey.segment->step;
    for (const Outcome& outcome : step.outcomes) {
        const std::string name(analysis.estimators[outcome.estimator]->name);
        if (!planned.obstacles.empty()) {
            const double ratio = outcome.clear_rms_m > 0.0 ? outcome.rms_m / outcome.clear_rms_m : no_value;
            tables.costs.rows.push_back({planned.name,
                                         planned.setup,
                                         name,
                                         fixed(outcome.clear_rms_m, 3),
                                         fixed(outcome.rms_m, 3),
                                         fixed(outcome.rms_m - outcome.clear_rms_m, 3),
                                         {fixed(ratio, 1), ratio >= 2.0 ? Tone::strong : Tone::plain}});
        }
        if (const GateCounts& gate = outcome.gate; gate.blocked + gate.clear > 0) {
            tables.gates.rows.push_back({planned.name, name, std::to_string(gate.blocked),
                                         percent(gate.detection()), std::to_string(gate.clear),
                                         percent(gate.false_alarm())});
        }
    }
    for (std::size_t anchor = 0; anchor < step.survey.links.size(); ++anchor) {
        if (const LinkSurvey& link = step.survey.links[anchor]; link.blocked > 0) {
            tables.links.rows.push_back(
                {planned.name, analysis.recording.plan.site.anchors[anchor].name,
                 percent(link.blocked_share(), 0), fixed(clear_error_m(comparison, step, anchor), 3),
                 fixed(link.when_blocked.median_m, 3), fixed(link.when_blocked.spread_m, 3)});
        }
    }
}

/// At a point, the line to each anchor.
void draw_links(const Site& site, const Step& step, SiteMap& map) {
    Series clear{.label = "Clear link", .colour = Series::faint};
    Series blocked{.label = "Blocked link", .style = Series::Style::dashed, .colour = Series::alarm};
    for (const Landmark& anchor : site.anchors) {
        auto& points =
            (site.blocked(step.position_m, anchor.position_m, step.obstacles) ? blocked : clear).points;
        points.insert(points.end(), {{step.position_m.x, step.position_m.y},
                                     {anchor.position_m.x, anchor.position_m.y},
                                     {0.0, no_value}});
    }
    map.series = {std::move(clear),
                  std::move(blocked),
                  {"Tag", Series::Style::markers, Series::truth, {{step.position_m.x, step.position_m.y}}}};
}

/// Along a path, how many links are blocked at each place.
void draw_path(const Site& site, const Segment& segment, SiteMap& map) {
    constexpr int places = 300;
    map.series = {{"No link blocked", Series::Style::markers, Series::faint},
                  {"One blocked", Series::Style::markers, 0},
                  {"Two or more blocked", Series::Style::markers, Series::alarm}};
    for (int i = 0; i <= places; ++i) {
        const double time_s = std::lerp(segment.start_s, segment.end_s, static_cast<double>(i) / places);
        if (const auto truth = truth_at(segment, time_s)) {
            std::size_t blocked = 0;
            for (std::size_t anchor = 0; anchor < site.anchors.size(); ++anchor) {
                blocked += sight_at(site, segment, anchor, time_s).value_or(Sight{}).blocked ? 1 : 0;
            }
            map.series[std::min<std::size_t>(blocked, 2)].points.push_back(
                {truth->position_m.x, truth->position_m.y});
        }
    }
}

SiteMap setup_map(const Site& site, const Segment& segment) {
    SiteMap map{.title = segment.step.name, .obstacles = segment.step.obstacles, .show_points = false};
    if (segment.step.kind == StepKind::move) {
        draw_path(site, segment, map);
    } else {
        draw_links(site, segment.step, map);
    }
    std::erase_if(map.series, [](const Series& series) { return series.points.empty(); });
    return map;
}

std::string sentence_of(const StepSurvey& survey) {
    const Step& step = survey.segment->step;
    if (std::isnan(survey.blocked_round_share)) {
        return "";
    }
    if (survey.most_blocked == 0) {
        return fmt::format("At \"{}\" the obstacles block no link. ", step.name);
    }
    if (step.kind == StepKind::place) {
        return fmt::format("At \"{}\" the obstacles block {} of the {} links. ", step.name,
                           survey.most_blocked, survey.links.size());
    }
    return fmt::format("On \"{}\" the obstacles block a link in {} of the rounds, and at most {} at once. ",
                       step.name, percent(survey.blocked_round_share, 0), survey.most_blocked);
}

void add_table(Section& section, Table table) {
    if (table.rows.size() > most_rows) {
        table.note += fmt::format(" These are the first {} of {} rows; report.json has all.", most_rows,
                                  table.rows.size());
        table.rows.resize(most_rows);
    }
    if (!table.rows.empty()) {
        section.blocks.emplace_back(std::move(table));
    }
}

}  // namespace

void add_obstacles_section(const Analysis& analysis, const std::vector<Comparison>& comparisons,
                           Report& report) {
    Tables tables;
    Plate maps{.caption = "Where the obstacles block the links."};
    std::string sentences;
    std::set<std::pair<std::string, std::string>> drawn;
    for (const Comparison& comparison : comparisons) {
        for (const SetupStep& step : comparison.steps) {
            add_rows(analysis, comparison, step, tables);
            const Segment& segment = *step.survey.segment;
            if (!segment.step.obstacles.empty() && maps.panels.size() < most_maps &&
                drawn.emplace(comparison.target, segment.step.setup).second) {
                maps.panels.emplace_back(setup_map(analysis.recording.plan.site, segment));
                sentences += sentence_of(step.survey);
            }
        }
    }
    maps.across = std::min(static_cast<int>(maps.panels.size()), 2);
    Section section{Chapter::setups, "Obstacles"};
    if (!sentences.empty()) {
        section.blocks.emplace_back(Paragraph{std::string(trim(sentences))});
    }
    add_table(section, std::move(tables.costs));
    section.blocks.emplace_back(std::move(maps));
    add_table(section, std::move(tables.links));
    add_table(section, std::move(tables.gates));
    report.sections.push_back(std::move(section));
}

}  // namespace rangerig::runs
