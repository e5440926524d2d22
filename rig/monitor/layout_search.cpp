#include "rig/monitor/layout_search.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <tuple>

#include <fmt/core.h>

#include "drivers/devices/line/fields.h"
#include "drivers/replay/replay_case.h"
#include "fixtures/base/text.h"
#include "rig/monitor/line_tables.h"
#include "rig/monitor/range_matching.h"

namespace rangerig::monitor {
namespace {

/// A line with one range in it has few fields, and trying every pair of many would be slow.
constexpr std::size_t most_fields_with_address = 24;
constexpr std::array units{std::pair("m", 1.0), std::pair("cm", 100.0), std::pair("mm", 1000.0)};

/// One reading of the lines.
struct Candidate {
    const LineTable* table = nullptr;
    std::optional<std::size_t> address_field;
    int base = 10;
    std::string unit;
    std::vector<Series> series;  ///< of each anchor
    Matching matching;
    double score_m = HUGE_VAL;
};

std::string yaml_text(std::string_view text) {
    return flow_yaml({.shape = Config::Shape::scalar, .value = std::string(text)});
}

/// Far from a header line or a line that was cut.
const Row& typical_row(const LineTable& table) {
    return table.rows[table.rows.size() / 2];
}

/// Whether nearly every row has the same word, rather than a number, in this field.
bool is_label(const LineTable& table, std::size_t field) {
    const std::string_view text = typical_row(table)[field];
    const auto others = std::count_if(table.rows.begin(), table.rows.end(),
                                      [&](const Row& row) { return row[field] != text; });
    return !text.empty() && !line::field_number(text, 10) && text == printable(text) &&
           others <= (table.rows.size() >= 10 ? 2 : 0);
}

class Search {
public:
    explicit Search(const std::vector<ExpectedRange>& expected) : expected_(expected) {}

    void try_table(const LineTable& table) {
        const std::size_t fields = table.rows.front().size();
        std::vector<const Row*> all_rows;
        for (const Row& row : table.rows) {
            all_rows.push_back(&row);
        }
        for (const int base : {10, 16}) {
            std::vector<Series> columns;
            for (std::size_t field = 0; field < fields; ++field) {
                columns.push_back(series_of(all_rows, field, base));
            }
            try_series({.table = &table, .base = base}, columns);
            for (std::size_t field = 0; field < fields && fields <= most_fields_with_address; ++field) {
                try_address_field({.table = &table, .address_field = field, .base = base}, columns);
            }
        }
    }

    [[nodiscard]] const Candidate& best() const { return best_; }

private:
    static Series series_of(const std::vector<const Row*>& rows, std::size_t field, int base) {
        std::vector<std::string_view> texts;
        for (const Row* row : rows) {
            texts.push_back((*row)[field]);
        }
        Series series = read_series(texts, base);
        series.field = field;
        return series;
    }

    void try_address_field(const Candidate& candidate, const std::vector<Series>& columns) {
        const auto groups =
            group_rows(candidate.table->rows, *candidate.address_field, 2 * expected_.size() + 8);
        for (const Series& column : columns) {
            if (groups.size() < expected_.size() || column.field == candidate.address_field ||
                column.values.empty() || (candidate.base == 16 && !column.has_hex_letters)) {
                continue;
            }
            std::vector<Series> series;
            for (const auto& [id, rows] : groups) {
                // A copy of the range would sort the ranges perfectly, but is no address.
                if (!id.empty() && id == printable(id) &&
                    (id != (*rows.front())[column.field] || id != (*rows.back())[column.field] ||
                     id.size() == 1)) {
                    series.push_back(series_of(rows, column.field, candidate.base));
                    series.back().id = id;
                }
            }
            std::sort(series.begin(), series.end(), [](const Series& a, const Series& b) {
                return std::tuple(a.id.size(), a.id) < std::tuple(b.id.size(), b.id);
            });
            try_series(candidate, series);
        }
    }

    void try_series(Candidate candidate, const std::vector<Series>& series) {
        for (const auto& [unit, units_a_metre] : units) {
            const auto matching = match_ranges(series, units_a_metre, expected_);
            if (!matching) {
                continue;
            }
            candidate.unit = unit;
            candidate.matching = *matching;
            candidate.series.clear();
            for (const std::size_t index : matching->series) {
                candidate.series.push_back(series[index]);
            }
            candidate.score_m = score_m(candidate);
            // Of two that fit alike, the simpler came first.
            if (candidate.score_m < best_.score_m - 0.002) {
                best_ = candidate;
            }
        }
    }

    /// The error, raised for lines that the reading leaves unexplained.
    static double score_m(const Candidate& candidate) {
        const LineTable& table = *candidate.table;
        std::size_t lines = 0;
        bool hex_letters = false;
        for (const Series& series : candidate.series) {
            lines += series.lines;
            hex_letters = hex_letters || series.has_hex_letters;
            if (table.selected_by == series.field) {
                return HUGE_VAL;
            }
        }
        const double used =
            std::min(1.0, static_cast<double>(lines) / static_cast<double>(table.rows.size()));
        if (used < 0.3 || (candidate.base == 16 && !hex_letters)) {
            return HUGE_VAL;
        }
        // A word at the start names a type of message, and two types are best not mixed. Any other selection
        // might hide failed rangings, so it must earn its place.
        const bool by_type = table.selected_by == 0 && is_label(table, 0);
        const double selection_m = !table.selected_by ? 0.0 : by_type ? -0.09 : 0.1;
        return candidate.matching.cost_m + 0.5 * (1.0 - used) + 0.1 * (1.0 - table.share) + selection_m;
    }

    const std::vector<ExpectedRange>& expected_;
    Candidate best_;
};

/// The words that mark a line as this type, and the labels that guard the order of its fields.
std::string match_yaml(const Candidate& candidate) {
    const LineTable& table = *candidate.table;
    const Row& row = typical_row(table);
    std::size_t last_range = 0;
    for (const Series& series : candidate.series) {
        last_range = std::max(last_range, series.field);
    }
    // A word after the ranges may be a status, and lines with another must still count.
    std::vector<std::string> entries;
    for (std::size_t field = 0; field < row.size(); ++field) {
        if (table.selected_by == field ||
            (field < last_range && field != candidate.address_field && is_label(table, field) &&
             !equal_ignoring_case(row[field], "ok"))) {
            entries.push_back(fmt::format("{}: {}", field + 1, yaml_text(row[field])));
        }
    }
    return entries.empty() ? "" : "{" + join(entries) + "}";
}

Layout layout_of(const Candidate& candidate, const std::string& checksum,
                 const std::vector<ExpectedRange>& expected) {
    const auto& order = candidate.matching.series;
    Layout layout{.reordered = !candidate.matching.by_address && !std::is_sorted(order.begin(), order.end())};
    const auto add = [&](const char* key, const std::string& value) {
        if (!value.empty()) {
            layout.keys.emplace_back(key, value);
        }
    };
    std::vector<std::string> places;
    std::set<std::string> failures;
    bool renamed = false;
    for (std::size_t i = 0; i < expected.size(); ++i) {
        const Series& series = candidate.series[i];
        places.push_back(
            yaml_quoted(expected[i].address) + ": " +
            (candidate.address_field ? yaml_quoted(series.id) : std::to_string(series.field + 1)));
        renamed = renamed || line::plain_address(series.id) != line::plain_address(expected[i].address);
        failures.insert(series.failures.begin(), series.failures.end());
        for (std::size_t j = 0; j < i && !candidate.matching.by_address; ++j) {
            if (std::abs(expected[i].distance_m - expected[j].distance_m) <
                candidate.matching.cost_m + 0.05) {
                layout.doubtful.emplace_back(j, i);
            }
        }
    }
    add("separator", yaml_quoted(candidate.table->separators));
    add("checksum", checksum);
    add("fields", std::to_string(candidate.table->rows.front().size()));
    add("match", match_yaml(candidate));
    if (candidate.address_field) {
        add("address_field", std::to_string(*candidate.address_field + 1));
        add("range_field", std::to_string(candidate.series.front().field + 1));
        add("anchor_ids", renamed ? "{" + join(places) + "}" : "");
    } else {
        add("range_fields", "{" + join(places) + "}");
    }
    add("unit", candidate.unit);
    add("base", candidate.base == 16 ? "16" : "");
    // The two usual ones too, since a short listen may have met no failure.
    std::vector<std::string> listed{"-1", "0"};
    for (const std::string& text : failures) {
        const auto value = line::field_number(text, candidate.base);
        if (!text.empty() && value != -1.0 && value != 0.0) {
            listed.push_back(yaml_text(text));
        }
    }
    add("failure", "[" + join(listed) + "]");
    return layout;
}

}  // namespace

std::optional<Layout> find_layout(std::string_view bytes, const std::vector<ExpectedRange>& expected) {
    const LineTables readings = line_tables(bytes);
    Search search(expected);
    for (const LineTable& table : readings.tables) {
        search.try_table(table);
    }
    if (search.best().table == nullptr) {
        return std::nullopt;
    }
    return layout_of(search.best(), readings.checksum, expected);
}

}  // namespace rangerig::monitor
