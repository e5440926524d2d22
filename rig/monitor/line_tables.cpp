#include "rig/monitor/line_tables.h"

#include <algorithm>
#include <array>
#include <utility>

#include "drivers/devices/line/fields.h"
#include "fixtures/base/text.h"

namespace rangerig::monitor {
namespace {

using Lines = std::vector<std::string_view>;

constexpr std::size_t most_lines = 2000;
/// Of all lines: fewer are start-up text or noise.
constexpr double least_share = 0.1;
constexpr std::size_t most_message_types = 4;
constexpr std::size_t most_selecting_fields = 6;

/// Whole lines only.
Lines lines_of(std::string_view bytes) {
    Lines lines;
    for (auto end = bytes.find_first_of("\r\n"); end != std::string_view::npos && lines.size() < most_lines;
         end = bytes.find_first_of("\r\n")) {
        if (end > 0 && end <= line::most_line_bytes) {
            lines.push_back(bytes.substr(0, end));
        }
        bytes.remove_prefix(end + 1);
    }
    return lines;
}

/// Takes a checksum off the lines if most have one, and names it.
std::string strip_checksum(Lines& lines) {
    for (const auto& [kind, name] :
         {std::pair(line::Checksum::exclusive_or, "xor"), std::pair(line::Checksum::sum, "sum")}) {
        Lines bodies;
        for (const std::string_view text : lines) {
            if (const auto body = line::without_checksum(text, kind)) {
                bodies.push_back(*body);
            }
        }
        // One line that repeats meets a checksum by chance once in 256 formats, but seldom after a "*" too.
        const bool marked = std::any_of(bodies.begin(), bodies.end(), [&](std::string_view body) {
            return *(body.data() + body.size()) == '*' || body != bodies.front();
        });
        if (marked && 2 * bodies.size() > lines.size()) {
            lines = bodies;
            return name;
        }
    }
    return {};
}

/// Each common mark alone, then all together, then without the comma, which may be a decimal one, and last
/// with the letters and signs too, for lines such as "A1234B2345".
std::vector<std::string> separator_choices(const Lines& lines) {
    std::array<std::size_t, 256> lines_with{};
    for (const std::string_view text : lines) {
        std::array<bool, 256> seen{};
        for (const unsigned char byte : text) {
            lines_with[byte] += std::exchange(seen[byte], true) ? 0 : 1;
        }
    }
    std::string marks;
    std::string signs;
    std::string letters;
    for (std::size_t byte = 1; byte < 128; ++byte) {
        const char c = static_cast<char>(byte);
        if (static_cast<double>(lines_with[byte]) >= least_share * static_cast<double>(lines.size()) &&
            (c < '0' || c > '9') && c != '.') {
            const bool letter = (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z');
            (letter ? letters : c == '-' || c == '_' ? signs : marks) += c;
        }
    }
    std::vector<std::string> choices;
    const auto add = [&](const std::string& choice) {
        if (!choice.empty() && std::find(choices.begin(), choices.end(), choice) == choices.end()) {
            choices.push_back(choice);
        }
    };
    for (const char mark : marks.substr(0, 8)) {
        add({mark});
    }
    for (const std::string& choice :
         {marks, line::replace_all(marks, ",", ""), marks + signs, marks + letters, std::string(",")}) {
        add(choice);
    }
    return choices;
}

void add_selections(const LineTable& whole, std::vector<LineTable>& tables) {
    std::size_t fields_used = 0;
    for (std::size_t field = 0; field < whole.rows.front().size() && fields_used < most_selecting_fields;
         ++field) {
        const auto groups = group_rows(whole.rows, field, most_message_types);
        if (groups.size() < 2) {
            continue;
        }
        ++fields_used;
        for (const auto& [text, rows] : groups) {
            const double share =
                whole.share * static_cast<double>(rows.size()) / static_cast<double>(whole.rows.size());
            if (share >= least_share && rows.size() >= 3) {
                LineTable& table = tables.emplace_back(LineTable{whole.separators, {}, share, field});
                for (const Row* row : rows) {
                    table.rows.push_back(*row);
                }
            }
        }
    }
}

}  // namespace

std::map<std::string_view, std::vector<const Row*>> group_rows(const std::vector<Row>& rows,
                                                               std::size_t field, std::size_t most) {
    std::map<std::string_view, std::vector<const Row*>> groups;
    for (const Row& row : rows) {
        groups[row[field]].push_back(&row);
        if (groups.size() > most) {
            return {};
        }
    }
    return groups;
}

LineTables line_tables(std::string_view bytes) {
    Lines lines = lines_of(bytes);
    LineTables result{.checksum = strip_checksum(lines)};
    for (const std::string& separators : separator_choices(lines)) {
        std::map<std::size_t, std::vector<Row>> by_count;
        for (const std::string_view text : lines) {
            Row row = line::split_fields(text, separators);
            by_count[row.size()].push_back(std::move(row));
        }
        for (auto& [count, rows] : by_count) {
            const double share = static_cast<double>(rows.size()) / static_cast<double>(lines.size());
            if (share >= least_share && count <= line::most_fields) {
                const LineTable whole{separators, std::move(rows), share};
                result.tables.push_back(whole);
                add_selections(whole, result.tables);
            }
        }
    }
    return result;
}

}  // namespace rangerig::monitor
