// Text on its way into HTML, SVG, XML and the terminal.
#pragma once

#include <string>
#include <string_view>

namespace rangerig {

/// Valid UTF-8 that XML can hold: line ends stay, and other control characters and stray bytes become \xNN.
std::string plain_text(std::string_view bytes);

/// For the content of an element or a quoted attribute. Text beyond 10,000 columns is cut.
std::string escaped(std::string_view bytes);

/// The columns that valid UTF-8 takes in a terminal, where East Asian letters take two.
std::size_t display_width(std::string_view text);

/// At most so many columns, ending in an ellipsis if it was cut.
std::string shortened(std::string_view text, std::size_t most_columns);

}  // namespace rangerig
