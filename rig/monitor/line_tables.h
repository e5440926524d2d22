// The ways in which a device's lines might be read as a table.
#pragma once

#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace rangerig::monitor {

using Row = std::vector<std::string_view>;

/// The lines that have one number of fields under one choice of separators.
struct LineTable {
    std::string separators;
    std::vector<Row> rows;
    double share = 0.0;  ///< of all lines
    /// Set if only the lines with one text in this field were kept: one type of message, or one tag.
    std::optional<std::size_t> selected_by;
};

struct LineTables {
    std::string checksum;  ///< "xor" or "sum" if the lines end in one, which the rows then lack
    std::vector<LineTable> tables;
};

/// Simplest first. The rows point into `bytes`.
LineTables line_tables(std::string_view bytes);

/// The rows by their text in one field; empty if there are more than `most` texts.
std::map<std::string_view, std::vector<const Row*>> group_rows(const std::vector<Row>& rows,
                                                               std::size_t field, std::size_t most);

}  // namespace rangerig::monitor
