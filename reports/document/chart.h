// Plots as data. The writer picks scales and ticks, thins long series and escapes every text.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "fixtures/base/geometry.h"

namespace rangerig {

struct Xy {
    double x = 0.0;
    double y = 0.0;  ///< no_value breaks a line
};

struct Series {
    enum class Style { line, dashed, steps, dots, markers, crosses, bars };
    static constexpr int truth = -1;  ///< black
    static constexpr int alarm = -2;  ///< red
    static constexpr int faint = -3;  ///< grey

    std::string label;  ///< for the legend; series with one label share an entry, and an empty one has none
    Style style = Style::line;
    int colour = 0;  ///< an index into the palette, or one of the constants above
    std::vector<Xy> points;
    std::vector<double> half_widths;  ///< error bars in y, one a point, or none
};

struct Axis {
    std::string label;  ///< with its unit: "Range (m)"
    std::optional<double> low;
    std::optional<double> high;
    bool logarithmic = false;
    std::vector<std::string> categories;  ///< names for 0, 1, 2 ... in place of numbers
};

/// A level line across a chart, such as a limit or a true value.
struct Level {
    double y = 0.0;
    std::string label;
    int colour = Series::truth;
};

/// A shaded stretch of x, such as the time that a link was blocked.
struct Band {
    double from = 0.0;
    double to = 0.0;
    std::string label;
};

struct Chart {
    std::string title;
    Axis x;
    Axis y;
    std::vector<Series> series;
    std::vector<Level> levels;
    std::vector<Band> bands;
};

/// Values on a grid of the floor, row by row from `low_m`, x running fastest.
struct HeatMap {
    std::string label;
    Xy low_m;
    Xy high_m;
    std::size_t columns = 0;
    std::vector<double> values;  ///< no_value is left blank
    double low = 0.0;            ///< the ends of the colour scale; values beyond take its ends
    double high = 1.0;
};

/// The site from above at equal scales, with its floor plan, anchors, tags and zones, and series on top.
struct SiteMap {
    std::string title;
    std::vector<Series> series;
    std::vector<std::string> obstacles;  ///< those to draw
    bool show_points = true;
    bool close_up = false;  ///< frame the series and the heat map alone, not the whole site
    std::optional<HeatMap> heat;
    /// The labels of both axes, for series in a plane other than the floor; the site is then left out.
    std::optional<std::pair<std::string, std::string>> other_plane;
};

}  // namespace rangerig
