#include <algorithm>

#include <fmt/core.h>

#include "fixtures/base/text.h"
#include "reports/verdict/verdict.h"
#include "reports/verdict/wording.h"
#include "reports/writers/markup.h"
#include "reports/writers/writers.h"

namespace rangerig {
namespace {

constexpr std::size_t most_lines = 24;

/// The first lines of a long table; the report has the rest.
Table shortened(Table table) {
    if (table.rows.size() > most_lines) {
        table.caption += fmt::format(" ({} of {} rows)", most_lines, table.rows.size());
        table.rows.resize(most_lines);
    }
    return table;
}

}  // namespace

std::string terminal_table(const Table& table) {
    std::vector<std::vector<std::string>> lines(table.rows.size() + 1);
    std::vector<std::size_t> widths(table.columns.size());
    for (std::size_t line = 0; line < lines.size(); ++line) {
        for (std::size_t column = 0; column < widths.size(); ++column) {
            const bool given = line > 0 && column < table.rows[line - 1].size();
            lines[line].push_back(printable(line == 0 ? table.columns[column]
                                            : given   ? table.rows[line - 1][column].text
                                                      : ""));
            widths[column] = std::max(widths[column], display_width(lines[line].back()));
        }
    }
    std::string text = table.caption.empty() ? "" : printable(table.caption) + "\n";
    for (const auto& cells : lines) {
        std::string line;
        for (std::size_t column = 0; column < widths.size(); ++column) {
            const std::string padding(widths[column] - display_width(cells[column]), ' ');
            line += "  " + (column < table.text_columns ? cells[column] + padding : padding + cells[column]);
        }
        text += line.substr(0, line.find_last_not_of(' ') + 1) + "\n";
    }
    return text;
}

std::string terminal_summary(const Recording& recording, const Report& report) {
    const std::string_view mark = recording.source == Source::simulated ? " (SIMULATED)" : "";
    std::string text = fmt::format("{}{}\n\n", printable(report.title), mark);
    for (const Table& table : report.summary) {
        text += terminal_table(shortened(table)) + "\n";
    }
    for (std::size_t i = 0; i < std::min(report.warnings.size(), most_lines); ++i) {
        text +=
            printable(fmt::format("Warning ({}): {}", report.warnings[i].code, report.warnings[i].message)) +
            "\n";
    }
    if (report.warnings.size() > most_lines) {
        text += fmt::format("The report has {} more warnings.\n", report.warnings.size() - most_lines);
    }
    text += report.warnings.empty() ? "" : "\n";
    if (!report.checks.empty()) {
        text += terminal_table(shortened(table_of_limits(report))) + "\n";
    }
    return text + fmt::format("Verdict: {}{}. {}\n", to_upper(verdict_name(report.verdict)), mark,
                              printable(join(verdict_sentences(report), " ")));
}

}  // namespace rangerig
