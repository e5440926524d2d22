// One self-contained HTML file: an acceptance report, a study or a comparison.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "fixtures/base/errors.h"
#include "fixtures/site.h"
#include "reports/document/document.h"

namespace rangerig {

/// The finding that a page opens with.
struct Banner {
    std::string headline;
    Tone tone = Tone::plain;
    std::vector<std::string> sentences;
};

/// One of the particulars. An empty value leaves a line to fill in by hand.
struct Fact {
    std::string label;
    std::string value;
};

/// All but the title may be left out.
struct Page {
    std::string kind = "Report";  ///< stands over the title
    std::string title;
    std::string identity;  ///< repeated on every sheet
    bool simulated = false;
    const Site* site = nullptr;  ///< for the maps
    std::optional<Banner> banner;
    std::vector<Block> opening;  ///< straight after the banner
    std::vector<Fact> particulars;
    std::vector<Warning> warnings;
    std::vector<Section> sections;  ///< shown by chapter, and in this order within one
    std::vector<Fact> signatories;  ///< role and name
};

inline constexpr std::size_t most_page_bytes = 4'900'000;

/// Never more than `most_page_bytes`: plots get coarser and then long tables are cut, and the page says so.
std::string html_page(const Page& page);

}  // namespace rangerig
