// The five-point calibration of CSS anchors, on the simulated bench and on the published mean ranges.
#include <array>

#include "estimators/statistics/statistics.h"
#include "fixtures/bench/simulate.h"
#include "fixtures/plan/load.h"
#include "reports/analyze.h"
#include "reports/placements/placements.h"
#include "reports/studies/scoring.h"
#include "reports/studies/study.h"

namespace rangerig {
namespace {

constexpr std::size_t points = 5;
constexpr std::size_t offset_filter = 2;

/// Nam (2012): P1 to P5 by node1 to node4.
constexpr std::array<std::array<double, 4>, points> published_ranges_m{{{7.65, 7.60, 7.85, 7.97},
                                                                        {3.85, 8.45, 11.85, 8.58},
                                                                        {8.43, 3.76, 8.47, 11.59},
                                                                        {11.60, 8.47, 3.95, 8.65},
                                                                        {8.65, 11.29, 8.74, 3.97}}};

/// The first three are the plan's estimators.
constexpr std::array rows{"ekf", "ekf-common-bias", "ekf-frequency-offset, held out",
                          "ekf-frequency-offset, all five points", "ekf-frequency-offset, same point"};

using FinalErrors = std::array<std::array<double, points>, rows.size()>;

double final_error_m(const Track& track) {
    return track.estimates.empty() ? no_value : horizontal_length(track.estimates.back().error_m);
}

FinalErrors final_errors_of(const Recording& recording) {
    FinalErrors errors_m{};
    Analysis analysis = prepare_analysis(recording, {.ranges = true}, {});
    Report unused;
    for (const Track& track : report_placements(analysis, unused)) {
        errors_m[track.estimator][static_cast<std::size_t>(track.segment - recording.segments.data())] =
            final_error_m(track);
    }
    for (std::size_t p = 0; p < points; ++p) {
        const Segment& segment = recording.segments[p];
        EstimatorSetup setup = analysis.setup_for(segment.step);
        errors_m[3][p] = final_error_m(run_track(analysis, offset_filter, segment, setup));

        std::vector<std::vector<double>> ranges_m(setup.anchors_m.size());
        for (const Sample& sample : segment.samples) {
            if (const auto* range = sample.as<Range>(); range != nullptr && !range->failed()) {
                ranges_m[range->anchor].push_back(range->range_m);
            }
        }
        setup.calibration.anchors.resize(ranges_m.size());
        for (std::size_t a = 0; a < ranges_m.size(); ++a) {
            setup.calibration.anchors[a].frequency_offset =
                mean(ranges_m[a]) / distance(setup.anchors_m[a], segment.step.position_m) - 1.0;
        }
        errors_m[4][p] = final_error_m(run_track(analysis, offset_filter, segment, setup));
    }
    return errors_m;
}

Table published_means_table(const Plan& plan) {
    Recording recording = simulate(plan, 1);
    for (std::size_t p = 0; p < points; ++p) {
        for (Sample& sample : recording.segments[p].samples) {
            if (auto* range = std::get_if<Range>(&sample.value)) {
                range->range_m = published_ranges_m[p][range->anchor];
            }
        }
    }
    const FinalErrors errors_m = final_errors_of(recording);
    Table table{
        .caption = "Final error (m) of our filters on the published mean ranges.",
        .columns = {"Estimator", "P1", "P2", "P3", "P4", "P5", "Mean"},
        .note = "Nothing in this table is random: every range is its link's published mean (Nam, 2012)."};
    for (std::size_t r = 0; r < rows.size(); ++r) {
        auto& row = table.rows.emplace_back(std::vector<Cell>{rows[r]});
        for (const double error_m : errors_m[r]) {
            row.emplace_back(fixed(error_m, 3));
        }
        row.emplace_back(fixed(mean(errors_m[r]), 3), Tone::strong);
    }
    return table;
}

}  // namespace

Study css_offsets_study(const StudyOptions& options) {
    const Plan plan = parse_plan({.name = "five-point",
                                  .text = template_text("five-point"),
                                  .overrides = {"estimators=[ekf, ekf-common-bias, ekf-frequency-offset]",
                                                "calibration.model=ratio"}});
    Study study{
        .name = "css-offsets",
        .title = "CSS ranging with a frequency offset for each anchor",
        .publication = "the five-point calibration of Nam (2012)",
        .scenario =
            "Each trial is one session of the five-point template: four anchors on a 10 m square, reading "
            "long by the published mean offsets, and 300 ranges to each from five points.",
        .trials = options.trials.value_or(200),
        .seed = options.seed,
        .site = plan.site,
        .remarks = {"The publication reports an error near zero with frequency offsets. That is what offsets "
                    "taken at the very point being scored give, and it is circular. A session's report holds "
                    "each point out, and scores it with offsets from the other four.",
                    "The frequency offset is a measured range scale. At 7 to 12 % it is far beyond any "
                    "crystal's error."},
        .open_settings = {{"The single ranges", "Not published. Noise of 0.12 m, and 2 % of rangings fail"},
                          {"How an offset varies between points",
                           "A steady error of 0.04 m (standard deviation) on each link"},
                          {"Which points give the offsets",
                           "The other four; all five and the same point are shown for comparison"},
                          {"The filters' start", "Their own first fix"}}};
    const auto outcomes = run_trials(
        study.trials, options, [&](std::uint64_t seed) { return final_errors_of(simulate(plan, seed)); });
    Chart chart{.x = {.label = "Point", .categories = names_of(plan.site.points)},
                .y = {.label = "Final error (m)", .low = 0.0}};
    for (std::size_t r = 0; r < rows.size(); ++r) {
        study.findings.push_back(
            {"Mean of five points", rows[r], "final_error",
             mean_interval(column(outcomes, [&](const FinalErrors& errors) { return mean(errors[r]); })),
             r + 1 == rows.size() ? 0.0 : no_value});
        Series& series =
            chart.series.emplace_back(Series{rows[r], Series::Style::markers, static_cast<int>(r)});
        for (std::size_t p = 0; p < points; ++p) {
            const Interval error_m =
                mean_interval(column(outcomes, [&](const FinalErrors& errors) { return errors[r][p]; }));
            series.points.push_back({static_cast<double>(p), error_m.value});
            series.half_widths.push_back(error_m.high - error_m.value);
        }
    }
    study.findings.push_back(
        {"At P2", rows[0], "final_error",
         mean_interval(column(outcomes, [](const FinalErrors& errors) { return errors[0][1]; })), 0.65});
    study.summary.push_back(published_means_table(plan));
    study.sections.push_back(
        {.title = "Point by point",
         .blocks = {Plate{"Mean final error over the trials, with 95 % intervals.", {std::move(chart)}}}});
    return study;
}

}  // namespace rangerig
