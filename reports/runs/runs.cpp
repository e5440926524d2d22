#include "reports/runs/runs.h"

#include <algorithm>

#include <fmt/core.h>

#include "estimators/statistics/statistics.h"
#include "fixtures/base/text.h"
#include "reports/runs/findings.h"

namespace rangerig {
namespace runs {

double true_length_m(const Segment& segment) {
    // Steps shorter than this are a reference system's jitter.
    constexpr double least_step_m = 0.02;
    if (segment.truth.empty()) {
        return no_value;
    }
    double length_m = 0.0;
    Vec3 before_m = segment.truth.front().pose.position_m;
    for (const TimedPose& pose : segment.truth) {
        const double step_m = horizontal_length(pose.pose.position_m - before_m);
        const bool within = pose.time_s >= segment.start_s && pose.time_s <= segment.end_s;
        if (step_m >= least_step_m || !within) {
            length_m += within ? step_m : 0.0;
            before_m = pose.pose.position_m;
        }
    }
    return length_m;
}

namespace {

constexpr std::size_t most_detailed_runs = 4;
constexpr std::size_t most_overview_maps = 18;
constexpr std::size_t least_rangings = 30;

void add_success_rate(const std::string& anchor, const std::string& run, const std::string& setup,
                      const LinkSurvey& link, Report& report) {
    const std::size_t tried = link.valid + link.failed;
    const double share = share_of(link.valid, tried);
    report.figures.push_back(
        {Limit::Subject::anchor, anchor, "success_rate", run, setup, share,
         share_uncertainty(share, static_cast<double>(tried)),
         tried < least_rangings ? fmt::format("it rests on only {} rangings", tried) : ""});
}

/// Placements give these where there are any.
void add_success_rates(const Site& site, const std::vector<Run>& runs, Report& report) {
    for (std::size_t anchor = 0; anchor < site.anchors.size(); ++anchor) {
        LinkSurvey overall;
        std::map<std::string, LinkSurvey> by_setup;
        for (const Run& run : runs) {
            const LinkSurvey& link = run.survey.links[anchor];
            for (LinkSurvey* total : {&overall, &by_setup[run.segment().step.setup]}) {
                total->valid += link.valid;
                total->failed += link.failed;
            }
            add_success_rate(site.anchors[anchor].name, run.segment().step.name, "", link, report);
        }
        add_success_rate(site.anchors[anchor].name, "", "", overall, report);
        for (const auto& [setup, total] : by_setup) {
            if (!setup.empty()) {
                add_success_rate(site.anchors[anchor].name, "", setup, total, report);
            }
        }
    }
}

void warn_of(const Analysis& analysis, const Run& run, Report& report) {
    const std::string name = run.title();
    std::vector<std::string> silent;
    for (std::size_t anchor = 0; anchor < run.survey.links.size(); ++anchor) {
        if (run.survey.links[anchor].valid == 0 && run.survey.links[anchor].failed > 0) {
            silent.push_back(analysis.recording.plan.site.anchors[anchor].name);
        }
    }
    if (!silent.empty()) {
        report.warnings.push_back(
            {"silent-anchor", fmt::format("{} gave no valid range on {}.", list_names(silent), name)});
    }
    for (const Track& track : run.tracks) {
        const EstimatorKind& kind = *analysis.estimators[track.estimator];
        if (track.estimates.empty() && kind.needs.odometry) {
            report.warnings.push_back(
                {"no-start", fmt::format("{} gave no estimate on {}: it found no starting pose. Declare "
                                         "one with the step's \"start\" or with --start.",
                                         kind.name, name)});
        }
        for (const LearntValue& learnt : track.learnt) {
            if (std::string_view(learnt.name) == "recoveries" && learnt.value > 0.0) {
                report.warnings.push_back(
                    {"lost-track",
                     fmt::format("{} lost the track on {} and found it again{}. Check the declared "
                                 "start, and whether the wheels slipped or the robot was carried.",
                                 kind.name, name,
                                 learnt.value > 1.0 ? fmt::format(", {} times", learnt.value) : "")});
            }
        }
    }
}

Table runs_table(const Analysis& analysis, const std::vector<Run>& runs) {
    Table table{.caption = "What was run",
                .columns = {"Run", "Setup", "Truth", "Start", "Time (s)", "Length (m)"},
                .text_columns = 4};
    for (const Run& run : runs) {
        const Segment& segment = run.segment();
        const bool bench =
            analysis.recording.source == Source::simulated && segment.step.truth != TruthSource::file;
        const char* truth = segment.truth.empty()      ? "none"
                            : segment.truth_from_marks ? "marks"
                            : bench                    ? "simulated"
                                                       : "timed track";
        const char* start = !segment.step.start                           ? "not given"
                            : std::isnan(segment.step.start->heading_rad) ? "position given"
                                                                          : "given";
        table.rows.push_back({segment.step.name, segment.step.setup, truth, start,
                              fixed(segment.timed ? segment.end_s - segment.start_s : no_value, 1),
                              fixed(true_length_m(segment), 1)});
    }
    return table;
}

Table links_table(const Analysis& analysis, const Run& run) {
    const Track* gated = run.gated(analysis);
    Table table{.caption = fmt::format("Ranges on {}", run.title()),
                .columns = {"Anchor", "Valid", "Failed", "Success", "Median error (m)", "Spread (m)"},
                .note =
                    "Errors are of uncorrected ranges that no obstacle blocks. The spread is a standard "
                    "deviation that wild ranges do not move; it includes any error of scale."};
    std::vector<std::size_t> rejected(run.survey.links.size());
    if (gated != nullptr) {
        table.columns.push_back(fmt::format("Rejected by {}", analysis.estimators[gated->estimator]->name));
        for (const Innovation& innovation : gated->innovations) {
            rejected[innovation.anchor] += innovation.used ? 0 : 1;
        }
    }
    for (std::size_t anchor = 0; anchor < run.survey.links.size(); ++anchor) {
        const LinkSurvey& link = run.survey.links[anchor];
        if (link.valid + link.failed == 0) {
            continue;
        }
        table.rows.push_back({analysis.recording.plan.site.anchors[anchor].name, std::to_string(link.valid),
                              std::to_string(link.failed),
                              percent(share_of(link.valid, link.valid + link.failed)),
                              fixed(link.when_clear.median_m, 3), fixed(link.when_clear.spread_m, 3)});
        if (gated != nullptr) {
            table.rows.back().emplace_back(percent(share_of(rejected[anchor], link.valid)));
        }
    }
    return table;
}

/// Each setup's worst run comes first, then the worst of the rest. They are shown in the plan's order.
std::vector<std::size_t> runs_to_detail(const std::vector<Run>& runs) {
    std::vector<std::pair<double, std::size_t>> ranked;
    for (const Run& run : runs) {
        const Track* best = run.best();
        ranked.emplace_back(best != nullptr ? -std::fmax(rms_error_m(*best), 0.0) : 0.0, ranked.size());
    }
    std::sort(ranked.begin(), ranked.end());
    std::vector<std::size_t> chosen;
    for (const bool new_setups_only : {true, false}) {
        for (const auto& entry : ranked) {
            const std::size_t run = entry.second;
            const auto alike = [&](std::size_t other) {
                return new_setups_only ? runs[other].segment().step.setup == runs[run].segment().step.setup
                                       : other == run;
            };
            if (chosen.size() < most_detailed_runs && std::none_of(chosen.begin(), chosen.end(), alike)) {
                chosen.push_back(run);
            }
        }
    }
    std::sort(chosen.begin(), chosen.end());
    return chosen;
}

/// A large error of scale is the usual reason why the other estimators fall far behind one that learns it.
void add_scale_remark(const Analysis& analysis, const Run& run, Section& section) {
    for (const Track& track : run.tracks) {
        for (const LearntValue& learnt : track.learnt) {
            if (std::string_view(learnt.name) == "range_scale" && std::abs(learnt.value - 1.0) > 0.025) {
                section.blocks.emplace_back(Paragraph{fmt::format(
                    "{} found that the ranges read {} {}, and allowed for it. Estimators that do not learn "
                    "the scale carry that error; a range calibration would take it off.",
                    analysis.estimators[track.estimator]->name, percent(std::abs(learnt.value - 1.0)),
                    learnt.value > 1.0 ? "long" : "short")});
                return;
            }
        }
    }
}

void add_plate(Section& section, Plate plate) {
    if (!plate.panels.empty()) {
        section.blocks.emplace_back(std::move(plate));
    }
}

void add_sections(const Analysis& analysis, const std::vector<Run>& runs, Report& report) {
    Section overview{Chapter::runs, runs.size() == 1 ? "The run" : "Runs", {runs_table(analysis, runs)}};
    if (runs.size() > most_detailed_runs) {
        Plate maps =
            overview_plate(analysis, std::span(runs).first(std::min(runs.size(), most_overview_maps)));
        if (runs.size() > most_overview_maps) {
            maps.caption +=
                fmt::format(" These are the first {} of {} runs.", most_overview_maps, runs.size());
        }
        add_plate(overview, std::move(maps));
        overview.blocks.emplace_back(
            Paragraph{fmt::format("The {} runs shown in full are those with the largest errors, taking each "
                                  "setup in turn. report.json has the figures of all {}.",
                                  most_detailed_runs, runs.size())});
    }
    report.sections.push_back(std::move(overview));
    for (const std::size_t index : runs_to_detail(runs)) {
        const Run& run = runs[index];
        if (runs.size() > 1) {
            report.sections.push_back({Chapter::runs, fmt::format("Run \"{}\"", run.segment().step.name)});
        }
        Section& section = report.sections.back();
        if (run.segment().truth.empty()) {
            section.blocks.emplace_back(
                Paragraph{"This run has no truth, so its tracks are drawn but not scored."});
        }
        add_scale_remark(analysis, run, section);
        add_plate(section, tracks_plate(analysis, run));
        add_plate(section, errors_plate(analysis, run));
        add_plate(section, ranges_plate(analysis, run));
        add_plate(section, range_errors_plate(analysis, run));
        if (Table links = links_table(analysis, run); !links.rows.empty()) {
            section.blocks.emplace_back(std::move(links));
        }
    }
}

}  // namespace
}  // namespace runs

std::vector<Track> report_runs(const Analysis& analysis, Report& report) {
    const Site& site = analysis.recording.plan.site;
    std::vector<Track> tracks;
    std::vector<runs::Run> all;
    std::vector<std::size_t> first_tracks;
    bool placed = false;
    bool ranged = false;
    for (const Segment& segment : analysis.recording.segments) {
        if (placed && segment.step.kind != StepKind::move) {
            continue;
        }
        const Inputs inputs = inputs_of(segment);
        placed = placed || (segment.step.kind == StepKind::place && inputs.ranges);
        if (segment.step.kind != StepKind::move) {
            continue;
        }
        ranged = ranged || inputs.ranges;
        all.push_back({runs::survey_step(site, segment)});
        first_tracks.push_back(tracks.size());
        const EstimatorSetup setup = analysis.setup_for(segment.step);
        for (const std::size_t estimator : analysis.estimators_for(StepKind::move, inputs)) {
            tracks.push_back(run_track(analysis, estimator, segment, setup));
        }
    }
    if (all.empty()) {
        return tracks;
    }
    first_tracks.push_back(tracks.size());
    for (std::size_t i = 0; i < all.size(); ++i) {
        all[i].tracks = std::span(tracks).subspan(first_tracks[i], first_tracks[i + 1] - first_tracks[i]);
        runs::warn_of(analysis, all[i], report);
    }
    if (ranged && !placed) {
        runs::add_success_rates(site, all, report);
    }
    if (std::any_of(all.begin(), all.end(),
                    [](const runs::Run& run) { return run.segment().truth_from_marks; })) {
        report.methods.emplace_back(
            "Between the operator's marks the tag is taken to move straight and at a steady speed, so a late "
            "mark or an uneven pace counts as the estimators' error.");
    }
    runs::add_sections(analysis, all, report);
    runs::add_runs_json(analysis, all, report);
    return tracks;
}

}  // namespace rangerig
