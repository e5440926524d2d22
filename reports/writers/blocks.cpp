#include "reports/writers/blocks.h"

#include <algorithm>
#include <array>
#include <numeric>
#include <set>

#include <fmt/core.h>

#include "fixtures/base/text.h"
#include "reports/writers/markup.h"
#include "reports/writers/svg/plots.h"

namespace rangerig {
namespace {

constexpr double sheet_px = 720.0;
/// What fits across A4 in the tables' type, counting the space between columns.
constexpr std::size_t sheet_characters = 122;

/// The least that a column needs: headings and words can wrap, numbers cannot.
std::size_t column_characters(const Table& table, std::size_t column) {
    std::size_t widest = 0;
    for (const std::string_view word : split(table.columns[column], ' ')) {
        widest = std::max(widest, display_width(word));
    }
    for (const auto& row : table.rows) {
        widest = std::max(widest, column < row.size() ? display_width(row[column].text) : 0);
    }
    return std::min<std::size_t>(widest, 22) + 2;
}

/// A table too wide for paper is set in parts, each repeating the leading columns.
std::vector<std::vector<std::size_t>> parts_of(const Table& table) {
    std::vector<std::size_t> leading(std::min(table.text_columns, table.columns.size()));
    std::iota(leading.begin(), leading.end(), std::size_t{0});
    std::size_t leading_width = 0;
    std::size_t other_width = 0;
    for (std::size_t column = 0; column < table.columns.size(); ++column) {
        (column < leading.size() ? leading_width : other_width) += column_characters(table, column);
    }
    const std::size_t room = sheet_characters - std::min<std::size_t>(leading_width, 70);
    const std::size_t count = std::max<std::size_t>(1, (other_width + room - 1) / room);
    const std::size_t each = (table.columns.size() - leading.size() + count - 1) / count;
    std::vector<std::vector<std::size_t>> parts{leading};
    for (std::size_t column = leading.size(); column < table.columns.size(); ++column) {
        if (parts.back().size() == leading.size() + each) {
            parts.push_back(leading);
        }
        parts.back().push_back(column);
    }
    return parts;
}

std::string cell_html(std::string_view element, const Cell& cell, bool words) {
    const std::string classes = fmt::format(
        "{} {}", words ? (display_width(cell.text) > 24 ? "w long" : "w") : "", tone_class(cell.tone));
    const std::string_view given = trim(classes);
    return fmt::format("<{0}{1}>{2}</{0}>", element, given.empty() ? "" : fmt::format(" class=\"{}\"", given),
                       escaped(cell.text));
}

std::string legend_html(const std::vector<svg::LegendEntry>& entries) {
    constexpr std::size_t most = 48;
    std::set<std::string_view> seen;
    std::string items;
    for (const svg::LegendEntry& entry : entries) {
        if (!entry.label.empty() && seen.insert(entry.label).second && seen.size() <= most) {
            items += fmt::format("<li>{}{}</li>", entry.swatch, escaped(entry.label));
        }
    }
    if (seen.size() > most) {
        items += fmt::format("<li>and {} more</li>", seen.size() - most);
    }
    return items.empty() ? "" : "<ul class=\"legend\">" + items + "</ul>\n";
}

std::string omission(std::size_t count, std::size_t shown, std::string_view things) {
    return count <= shown
               ? ""
               : fmt::format("<p class=\"note\">{} more {} are left out to keep this file small.</p>\n",
                             count - shown, things);
}

}  // namespace

std::string_view tone_class(Tone tone) {
    constexpr std::array<std::string_view, 6> classes{"", "strong", "muted", "good", "bad", "doubtful"};
    return classes.at(static_cast<std::size_t>(tone));
}

std::string BlockWriter::html(const Block& block) {
    if (++blocks_ > detail_.blocks) {
        return {};
    }
    if (const auto* paragraph = std::get_if<Paragraph>(&block)) {
        return "<p>" + escaped(paragraph->text) + "</p>\n";
    }
    return std::holds_alternative<Table>(block) ? html(std::get<Table>(block)) : html(std::get<Plate>(block));
}

std::string BlockWriter::html(const Table& table) {
    const std::size_t shown = std::min(table.rows.size(), detail_.rows);
    const auto parts = parts_of(table);
    tables_ += table.caption.empty() ? 0 : 1;
    std::string text;
    for (const auto& columns : parts) {
        text += shown <= 14 ? R"(<div class="table whole">)" : R"(<div class="table">)";
        if (!table.caption.empty()) {
            text += fmt::format("<p class=\"caption\"><b>Table {}.</b> {}</p>", tables_,
                                &columns == &parts.front() ? escaped(table.caption) : "Continued.");
        }
        text += columns.size() <= 4 ? R"(<div class="scroll"><table class="narrow">)"
                                    : R"(<div class="scroll"><table>)";
        text += "<thead><tr>";
        for (const std::size_t column : columns) {
            text += cell_html("th", table.columns[column], column < table.text_columns);
        }
        text += "</tr></thead><tbody>\n";
        for (std::size_t row = 0; row < shown; ++row) {
            text += "<tr>";
            for (const std::size_t column : columns) {
                text += cell_html("td", column < table.rows[row].size() ? table.rows[row][column] : Cell{},
                                  column < table.text_columns);
            }
            text += "</tr>\n";
        }
        text += "</tbody></table></div>" + omission(table.rows.size(), shown, "rows");
        if (&columns == &parts.back() && !table.note.empty()) {
            text += "<p class=\"note\">" + escaped(table.note) + "</p>";
        }
        text += "</div>\n";
    }
    return text;
}

std::string BlockWriter::html(const Plate& plate) {
    const std::size_t shown = std::min(plate.panels.size(), detail_.panels);
    const auto across =
        std::min(static_cast<std::size_t>(std::clamp(plate.across, 1, 4)), std::max<std::size_t>(shown, 1));
    const double width_px = sheet_px / static_cast<double>(across);
    std::vector<svg::LegendEntry> legend;
    std::string panels;
    for (std::size_t i = 0; i < shown; ++i) {
        panels += i % across == 0 ? fmt::format("<div class=\"panels across-{}\">", across) : "";
        if (const auto* chart = std::get_if<Chart>(&plate.panels[i])) {
            panels += svg::draw_chart(*chart, width_px, detail_.grain_px, legend);
        } else {
            const auto& map = std::get<SiteMap>(plate.panels[i]);
            const Site nowhere;
            panels +=
                svg::draw_map(map, map.other_plane ? nowhere : site_, width_px, detail_.grain_px, legend);
            drew_map_ = true;
        }
        panels += i % across == across - 1 || i + 1 == shown ? "</div>\n" : "";
    }
    // The caption and legend come first, so that a plate that runs over several sheets starts with them.
    return fmt::format(
        "<figure{}><figcaption class=\"caption\"><b>Figure {}.</b> {}</figcaption>\n{}{}{}</figure>\n",
        shown <= 2 * across ? " class=\"whole\"" : "", ++figures_, escaped(plate.caption),
        legend_html(legend), panels, omission(plate.panels.size(), shown, "panels"));
}

}  // namespace rangerig
