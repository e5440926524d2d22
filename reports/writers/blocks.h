#pragma once

#include <string>

#include "fixtures/site.h"
#include "reports/document/document.h"

namespace rangerig {

/// How much of its content a page can afford to show.
struct Detail {
    double grain_px;
    std::size_t rows;    ///< of a table
    std::size_t panels;  ///< of a plate
    std::size_t blocks;  ///< of the page
};

/// Turns blocks into HTML, numbering tables and figures as they come.
class BlockWriter {
public:
    BlockWriter(const Site& site, Detail detail) : site_(site), detail_(detail) {}

    /// Empty once the page has had all the blocks that it can afford.
    std::string html(const Block& block);

    [[nodiscard]] bool drew_map() const { return drew_map_; }
    [[nodiscard]] std::size_t left_out() const {
        return blocks_ > detail_.blocks ? blocks_ - detail_.blocks : 0;
    }

private:
    std::string html(const Table& table);
    std::string html(const Plate& plate);

    const Site& site_;
    Detail detail_;
    std::size_t blocks_ = 0;
    int tables_ = 0;
    int figures_ = 0;
    bool drew_map_ = false;
};

/// The CSS class of a tone.
std::string_view tone_class(Tone tone);

}  // namespace rangerig
