// The body of a report as plain text and numbers. Nothing here is markup.
#pragma once

#include <string>
#include <variant>
#include <vector>

#include "reports/document/chart.h"

namespace rangerig {

struct Paragraph {
    std::string text;
};

enum class Tone { plain, strong, muted, good, bad, doubtful };

struct Cell {
    Cell(std::string cell_text = {}, Tone cell_tone = Tone::plain)
        : text(std::move(cell_text)), tone(cell_tone) {}
    Cell(const char* cell_text, Tone cell_tone = Tone::plain) : text(cell_text), tone(cell_tone) {}

    std::string text;
    Tone tone;
};

struct Table {
    std::string caption;
    std::vector<std::string> columns;  ///< with units: "RMS (m)"
    std::vector<std::vector<Cell>> rows;
    std::size_t text_columns = 1;  ///< so many leading columns hold words; the rest align as numbers
    std::string note;
};

/// Panels under one caption and one legend.
struct Plate {
    std::string caption;
    std::vector<std::variant<Chart, SiteMap>> panels;
    int across = 1;  ///< panels in a row, 1 to 4
};

using Block = std::variant<Paragraph, Table, Plate>;

/// Sections appear in this order, whichever analysis made them.
enum class Chapter {
    accuracy,
    offsets,
    map,
    ranges,
    convergence,
    distribution,
    setups,
    runs,
    methods,
    calibration,
    sensors,
    geometry,
    appendix
};

struct Section {
    Chapter chapter = Chapter::appendix;
    std::string title;
    std::vector<Block> blocks;
};

/// A number for a table; a dash for no_value, and never "-0.000".
std::string fixed(double value, int decimals);
/// A share of 0 to 1 as "97.5 %"; a dash for no_value.
std::string percent(double share, int decimals = 1);

}  // namespace rangerig
