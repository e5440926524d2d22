// A comparison for people: in the terminal and as a page.
#include <algorithm>

#include <fmt/core.h>

#include "fixtures/base/text.h"
#include "reports/comparison/comparison.h"
#include "reports/verdict/metrics.h"
#include "reports/writers/page.h"
#include "reports/writers/writers.h"

namespace rangerig {
namespace {

using Quantity = Comparison::Quantity;
using Subject = Limit::Subject;

std::string metric_text(const Quantity& quantity) {
    const std::string_view unit = quantity.metric.starts_with("paired_")
                                      ? "m"
                                      : unit_of({quantity.subject, quantity.name, quantity.metric});
    return unit.empty() ? quantity.metric : fmt::format("{} ({})", quantity.metric, unit);
}

std::string text_of(Measured measured, int decimals, bool is_change) {
    std::string text = fixed(measured.value, decimals);
    if (is_change && measured.value > 0.0) {
        text.insert(0, "+");
    }
    return std::isfinite(measured.value + measured.uncertainty)
               ? text + " ± " + fixed(measured.uncertainty, decimals)
               : text;
}

Table table_of_sessions(const Comparison& comparison) {
    Table table{.columns = {"Session", "Data", "Date", "Unit", "Model", "Verdict", "Report", "Warnings"},
                .text_columns = 8};
    for (const Comparison::Session& session : comparison.sessions) {
        table.rows.push_back({session.name, session.source == "simulated" ? "SIMULATED" : session.source,
                              session.started.substr(0, 10), session.unit, session.model, session.verdict,
                              session.id, join(session.warnings)});
    }
    return table;
}

template <class Wanted>
Table table_of(const Comparison& comparison, std::string caption, const Wanted& wanted) {
    Table table{.caption = std::move(caption), .columns = {"Of", "Figure"}, .text_columns = 2};
    for (const Comparison::Session& session : comparison.sessions) {
        table.columns.push_back(session.name);
        if (&session != &comparison.sessions.front()) {
            table.columns.emplace_back("Change");
        }
    }
    for (const Quantity& quantity : comparison.quantities) {
        if (!wanted(quantity)) {
            continue;
        }
        const int decimals = quantity.subject == Subject::sensor   ? 6
                             : quantity.subject == Subject::anchor ? 4
                                                                   : 3;
        auto& row = table.rows.emplace_back(std::vector<Cell>{quantity.name, metric_text(quantity)});
        for (std::size_t i = 0; i < quantity.values.size(); ++i) {
            row.emplace_back(text_of(quantity.values[i], decimals, false));
            if (i > 0) {
                const bool drifted = quantity.drifted(i);
                row.emplace_back((drifted ? "DRIFT " : "") + text_of(quantity.changes[i], decimals, true),
                                 drifted ? Tone::bad : Tone::plain);
            }
        }
    }
    return table;
}

Table table_of(const Comparison& comparison, std::string caption, Subject subject) {
    return table_of(comparison, std::move(caption), [&](const Quantity& q) { return q.subject == subject; });
}

/// One metric of every anchor or estimator, with a series for each session.
Chart chart_of(const Comparison& comparison, const std::string& metric) {
    Chart chart;
    const auto count = static_cast<double>(comparison.sessions.size());
    for (const Comparison::Session& session : comparison.sessions) {
        chart.series.push_back({session.name, Series::Style::markers, static_cast<int>(chart.series.size())});
    }
    for (const Quantity& quantity : comparison.quantities) {
        if (quantity.metric != metric) {
            continue;
        }
        for (std::size_t i = 0; i < quantity.values.size(); ++i) {
            const double aside = 0.5 * (static_cast<double>(i) + 0.5) / count - 0.25;
            chart.series[i].points.push_back(
                {static_cast<double>(chart.x.categories.size()) + aside, quantity.values[i].value});
            chart.series[i].half_widths.push_back(quantity.values[i].uncertainty);
        }
        chart.x.categories.push_back(quantity.name);
        chart.y.label = metric_text(quantity);
    }
    return chart;
}

void add_section(const Comparison& comparison, Subject subject, const char* title,
                 const std::vector<std::string>& plotted, Page& page) {
    Section section{.title = title};
    Plate plate{.caption = "Each session's figures, with their 95 % intervals."};
    for (const std::string& metric : plotted) {
        if (Chart chart = chart_of(comparison, metric); !chart.x.categories.empty()) {
            plate.panels.emplace_back(std::move(chart));
        }
    }
    if (!plate.panels.empty()) {
        section.blocks.emplace_back(std::move(plate));
    }
    if (Table table = table_of(comparison, "Figures, and their change since the first session.", subject);
        !table.rows.empty()) {
        section.blocks.emplace_back(std::move(table));
    }
    page.sections.push_back(std::move(section));
}

std::size_t count_compared(const Comparison& comparison) {
    return static_cast<std::size_t>(
        std::count_if(comparison.quantities.begin(), comparison.quantities.end(), [](const Quantity& q) {
            return std::any_of(q.changes.begin(), q.changes.end(),
                               [](Measured m) { return std::isfinite(m.value + m.uncertainty); });
        }));
}

std::string finding_of(const Comparison& comparison) {
    const std::size_t compared = count_compared(comparison);
    if (compared == 0) {
        return "These sessions have no figure in common.";
    }
    return fmt::format("{} of {} figures changed by more than their uncertainty since {}.",
                       comparison.drifts() == 0 ? "None" : std::to_string(comparison.drifts()), compared,
                       comparison.sessions.front().name);
}

}  // namespace

std::string comparison_text(const Comparison& comparison) {
    std::string text = terminal_table(table_of_sessions(comparison)) + "\n";
    for (const Table& table :
         {table_of(comparison, "Anchors", Subject::anchor), table_of(comparison, "Sensors", Subject::sensor),
          table_of(comparison, "Accuracy", Subject::estimator)}) {
        text += table.rows.empty() ? "" : terminal_table(table) + "\n";
    }
    for (const Warning& warning : comparison.warnings) {
        text += printable(fmt::format("Warning ({}): {}", warning.code, warning.message)) + "\n";
    }
    return text + printable(finding_of(comparison)) + (comparison.simulated() ? " (SIMULATED)\n" : "\n");
}

std::string comparison_html(const Comparison& comparison) {
    std::vector<std::string> names;
    for (const Comparison::Session& session : comparison.sessions) {
        names.push_back(session.name);
    }
    const bool drift = comparison.drifts() > 0;
    const bool empty = count_compared(comparison) == 0;
    Page page{.kind = "Comparison",
              .title = "Comparison of " + list_names(names, 4),
              .simulated = comparison.simulated(),
              .banner = Banner{drift   ? "DRIFT"
                               : empty ? "NOT COMPARABLE"
                                       : "NO DRIFT",
                               drift   ? Tone::bad
                               : empty ? Tone::muted
                                       : Tone::good,
                               {finding_of(comparison)}},
              .opening = {table_of_sessions(comparison)},
              .warnings = comparison.warnings};
    if (drift) {
        page.opening.emplace_back(
            table_of(comparison, "The figures that drifted.", [](const Quantity& q) { return q.drifted(); }));
    }
    add_section(comparison, Subject::anchor, "Anchors", {"frequency_offset", "range_offset"}, page);
    add_section(comparison, Subject::sensor, "Sensors", {}, page);
    add_section(comparison, Subject::estimator, "Accuracy", {"rms"}, page);
    page.sections.push_back(
        {.title = "Method",
         .blocks = {Paragraph{"A change is a session's figure less the first session's. It is marked as "
                              "drift, for better or worse, "
                              "when it exceeds its own 95 % half-width (±), for which the two sessions' "
                              "uncertainties add in "
                              "quadrature. Up to one figure in twenty is marked by chance alone."},
                    Paragraph{"A paired figure is the mean over the placements that all sessions share, by "
                              "name. Its change is "
                              "judged from the differences point by point, in which each point's own "
                              "multipath and survey error "
                              "cancel, so it shows smaller changes."}}});
    return html_page(page);
}

}  // namespace rangerig
