#include "reports/accuracy/sections.h"

#include <algorithm>
#include <map>

#include <fmt/core.h>

namespace rangerig {
namespace {

using Estimators = std::vector<const EstimatorScores*>;
using Part = std::vector<Scores> EstimatorScores::*;

struct Column {
    const char* heading;
    const char* metric;
    int decimals = 3;
    bool with_uncertainty = false;
    double factor = 1.0;
};

std::string text_of(const Scores& scores, const Column& column) {
    const Measured measured = scores[column.metric];
    const std::string value = fixed(column.factor * measured.value, column.decimals);
    return column.with_uncertainty && std::isfinite(measured.uncertainty)
               ? value + " ± " + fixed(column.factor * measured.uncertainty, column.decimals)
               : value;
}

/// One row an estimator. A column in which none has a value is left out.
Table overall_table(std::string caption, const Estimators& all, std::vector<Column> columns) {
    std::erase_if(columns, [&](const Column& column) {
        return std::none_of(all.begin(), all.end(),
                            [&](auto* e) { return std::isfinite(e->overall[column.metric].value); });
    });
    Table table{.caption = std::move(caption), .columns = {"Estimator"}};
    for (const Column& column : columns) {
        table.columns.emplace_back(column.heading);
    }
    for (const EstimatorScores* estimator : all) {
        const bool doubted = !estimator->overall.doubt.empty();
        auto& row = table.rows.emplace_back();
        row.emplace_back(estimator->name + (doubted ? " *" : ""), doubted ? Tone::doubtful : Tone::plain);
        for (const Column& column : columns) {
            row.emplace_back(text_of(estimator->overall, column));
        }
        table.note = doubted ? "* In doubt; see the warnings. " : table.note;
    }
    return table;
}

/// Steps or setups by name, in order of first appearance, with each estimator's scores or null.
struct Lineup {
    Lineup(const Estimators& all, Part part) {
        std::map<std::string_view, std::size_t> places;
        for (const EstimatorScores* estimator : all) {
            if (!(estimator->*part).empty()) {
                estimators.push_back(estimator);
            }
        }
        for (std::size_t i = 0; i < estimators.size(); ++i) {
            for (const Scores& own : estimators[i]->*part) {
                const auto [place, is_new] = places.try_emplace(own.name, names.size());
                if (is_new) {
                    names.push_back(own.name);
                    scores.emplace_back(estimators.size(), nullptr);
                }
                scores[place->second][i] = &own;
            }
        }
    }

    /// A row for each name and a column for each estimator, with one figure or a pair in a cell.
    [[nodiscard]] Table table(std::string caption, const char* heading,
                              const std::vector<Column>& figures) const {
        Table table{.caption = std::move(caption), .columns = {heading}};
        for (const EstimatorScores* estimator : estimators) {
            table.columns.push_back(estimator->name);
        }
        for (std::size_t i = 0; i < names.size(); ++i) {
            auto& row = table.rows.emplace_back(1, Cell(names[i]));
            for (const Scores* own : scores[i]) {
                row.push_back(own == nullptr ? Cell("–") : cell_of(*own, figures));
            }
        }
        return table;
    }

    [[nodiscard]] Chart chart(const char* x_label, std::string y_label, const char* metric) const {
        const bool bars = names.size() * estimators.size() <= 60;
        Chart chart{.x = {.label = x_label, .categories = names},
                    .y = {.label = std::move(y_label), .low = 0.0}};
        for (std::size_t e = 0; e < estimators.size(); ++e) {
            Series& series =
                chart.series.emplace_back(Series{.label = estimators[e]->name,
                                                 .style = bars ? Series::Style::bars : Series::Style::markers,
                                                 .colour = static_cast<int>(estimators[e]->estimator)});
            for (std::size_t i = 0; i < names.size(); ++i) {
                const Measured measured = scores[i][e] != nullptr ? (*scores[i][e])[metric] : Measured{};
                series.points.push_back({static_cast<double>(i), measured.value});
                if (bars) {
                    series.half_widths.push_back(measured.uncertainty);
                }
            }
        }
        return chart;
    }

    static Cell cell_of(const Scores& own, const std::vector<Column>& figures) {
        if (own["count"].value == 0.0) {
            return {own["matched_share"].value == 0.0 ? "no truth" : "no fix", Tone::doubtful};
        }
        std::string text;
        for (const Column& figure : figures) {
            text += (text.empty() ? "" : " / ") + text_of(own, figure);
        }
        return {text, own.doubt.empty() ? Tone::plain : Tone::doubtful};
    }

    Estimators estimators;
    std::vector<std::string> names;
    std::vector<std::vector<const Scores*>> scores;
};

constexpr Column count{"Estimates", "count", 0};
constexpr Column rms{"RMS", "rms", 3, true};
constexpr Column ce95{"CE95", "ce95"};
constexpr Column largest{"Max", "max"};

void add_overall(const Estimators& all, Errors errors, Section& section, Report& report) {
    const std::string caption = errors == Errors::spatial ? "3-D error (m)" : "Horizontal error (m)";
    const auto add = [&](Table table, const char* note) {
        table.note += note;
        if (table.columns.size() > 1) {
            section.blocks.emplace_back(std::move(table));
        }
    };
    report.summary.push_back(overall_table(caption, all,
                                           {count,
                                            {"Mean", "mean"},
                                            rms,
                                            ce95,
                                            largest,
                                            {"Final mean", "final_mean"},
                                            {"Final RMS", "final_rms"}}));
    add(overall_table(caption + ", over all steps.", all,
                      {count,
                       {"Mean", "mean"},
                       rms,
                       {"CE50", "ce50"},
                       {"CE75", "ce75"},
                       {"CE95", "ce95", 3, true},
                       largest,
                       {"Bias", "bias"}}),
        "CE95 is the error that 95 % of the estimates do not exceed. Bias is the length of the mean error "
        "vector. "
        "± is half the width of a 95 % interval.");
    add(overall_table("Error of the last estimate at each placement (m), over the placements.", all,
                      {{"Mean", "final_mean", 3, true}, {"RMS", "final_rms", 3, true}, {"Max", "final_max"}}),
        "");
    add(overall_table(
            errors == Errors::spatial ? "Horizontal and vertical error (m)." : "Vertical and 3-D error (m).",
            all,
            {{"Horizontal RMS", "horizontal_rms", 3, true},
             {"Horizontal CE95", "horizontal_ce95"},
             {"Vertical RMS", "vertical_rms", 3, true},
             {"VE50", "ve50"},
             {"VE95", "ve95"},
             {"3-D RMS", "spherical_rms", 3, true},
             {"SE50", "se50"},
             {"SE95", "se95"}}),
        "");
    add(overall_table("Delivery and consistency.", all,
                      {{"Availability (%)", "availability", 1, false, 100.0},
                       {"Update rate (Hz)", "update_rate", 2},
                       {"Latency (ms)", "latency", 1, false, 1e3},
                       {"Longest settling (s)", "settling_time", 2},
                       {"With truth (%)", "matched_share", 1, false, 100.0},
                       {"NEES", "nees", 1}}),
        errors == Errors::spatial ? ""
                                  : "NEES is near 2 where an estimator's own covariance is honest, and "
                                    "larger where it is too sure.");
}

void add_steps(const Estimators& all, Section& section, Report& report) {
    const Lineup placements(all, &EstimatorScores::placements);
    if (placements.names.size() > 1) {
        Table table = placements.table("RMS / final error at each placement (m).", "Placement",
                                       {{"", "rms"}, {"", "final_error"}});
        section.blocks.emplace_back(Plate{"Final error at each placement.",
                                          {placements.chart("Placement", "Final error (m)", "final_error")}});
        if (placements.names.size() <= 30) {
            section.blocks.emplace_back(std::move(table));
        } else {
            report.sections.push_back({Chapter::appendix, "Errors at each placement", {std::move(table)}});
        }
    }
    const Lineup runs(all, &EstimatorScores::runs);
    if (runs.names.size() > (placements.names.empty() ? 1 : 0)) {
        section.blocks.emplace_back(
            runs.table("RMS / largest error on each run (m).", "Run", {{"", "rms"}, largest}));
    }
}

void add_setups(const Estimators& all, Report& report) {
    const Lineup setups(all, &EstimatorScores::setups);
    if (setups.names.size() < 2) {
        return;
    }
    Table table = setups.table("RMS error in each setup (m)", "Setup", {rms});
    report.summary.push_back(setups.table(table.caption, "Setup", {{"", "rms"}}));
    table.caption += ".";
    table.note =
        "Setups differ by their obstacles alone only where they were measured at the same points or paths.";
    report.sections.push_back(
        {Chapter::setups,
         "Accuracy in each setup",
         {Plate{"RMS error in each setup, with its 95 % interval.",
                {setups.chart("Setup", "RMS error (m)", "rms")}},
          std::move(table), setups.table("CE95 / largest error in each setup (m).", "Setup", {ce95, largest}),
          setups.table("Availability in each setup (%).", "Setup",
                       {{"", "availability", 1, false, 100.0}})}});
}

void add_distribution(const Estimators& all, Errors errors, Report& report) {
    Chart chart{
        .x = {.label = errors == Errors::spatial ? "3-D error (m)" : "Horizontal error (m)", .low = 0.0},
        .y = {.label = "Share of estimates (%)", .low = 0.0, .high = 102.0},
        .levels = {{50.0, "CE50", Series::faint}, {95.0, "CE95", Series::faint}}};
    double best_m = no_value;
    double worst_m = no_value;
    double largest_m = no_value;
    for (const EstimatorScores* estimator : all) {
        chart.series.push_back({estimator->name, Series::Style::steps, static_cast<int>(estimator->estimator),
                                estimator->distribution});
        best_m = std::fmin(best_m, estimator->overall["ce95"].value);
        worst_m = std::fmax(worst_m, estimator->overall["ce95"].value);
        largest_m = std::fmax(largest_m, estimator->overall["max"].value);
    }
    std::string caption = "Share of estimates whose error does not exceed each distance.";
    if (best_m > 1e-6 && worst_m > 10.0 * best_m) {
        chart.x.logarithmic = true;
        chart.x.low = best_m / 30.0;
        caption += " The scale of distance is logarithmic.";
    } else if (worst_m > 0.0 && largest_m > 2.0 * worst_m) {
        chart.x.high = 2.0 * worst_m;
        caption += " The tail runs on to " + fixed(largest_m, 3) + " m.";
    }
    report.sections.push_back(
        {Chapter::distribution, "Error distribution", {Plate{caption, {std::move(chart)}}}});
}

}  // namespace

void add_accuracy_sections(const Analysis& analysis, const Estimators& all, Errors errors, Report& report) {
    Section section{Chapter::accuracy, "Accuracy"};
    add_overall(all, errors, section, report);
    add_steps(all, section, report);
    Table glossary{.caption = "The estimators.", .columns = {"Estimator", "What it is"}, .text_columns = 2};
    for (const EstimatorScores* estimator : all) {
        glossary.rows.push_back(
            {estimator->name, std::string(analysis.estimators[estimator->estimator]->summary)});
    }
    if (errors != Errors::spatial) {
        section.blocks.emplace_back(std::move(glossary));
    }
    report.sections.push_back(std::move(section));
    add_setups(all, report);
    add_distribution(all, errors, report);
}

}  // namespace rangerig
