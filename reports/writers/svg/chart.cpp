#include <algorithm>

#include <fmt/core.h>

#include "reports/writers/svg/canvas.h"
#include "reports/writers/svg/labels.h"
#include "reports/writers/svg/plots.h"

namespace rangerig::svg {
namespace {

struct Extents {
    Extent x;
    Extent y;
};

Extents extents_of(const Chart& chart) {
    Extents data;
    const auto include_y = [&](double y) { data.y.include(chart.y.logarithmic && y <= 0.0 ? no_value : y); };
    for (const Series& series : chart.series) {
        const bool bars = series.style == Series::Style::bars;
        const double half_bar =
            bars && series.points.size() > 1 ? std::abs(series.points[1].x - series.points[0].x) / 2.0 : 0.0;
        for (std::size_t i = 0; i < series.points.size(); ++i) {
            const Xy point = series.points[i];
            if (!std::isfinite(point.y) || (chart.x.logarithmic && point.x - half_bar <= 0.0)) {
                continue;
            }
            data.x.include(point.x - half_bar);
            data.x.include(point.x + half_bar);
            include_y(point.y);
            include_y(bars ? 0.0 : no_value);
            if (i < series.half_widths.size()) {
                include_y(bars && point.y >= 0.0 ? no_value : point.y - series.half_widths[i]);
                include_y(point.y + series.half_widths[i]);
            }
        }
    }
    for (const Level& level : chart.levels) {
        include_y(level.y);
    }
    return data;
}

void add_bands(const Chart& chart, Canvas& canvas, std::vector<LegendEntry>& legend) {
    const Frame& frame = canvas.frame();
    std::string data;
    std::string last;
    for (const Band& band : chart.bands) {
        const double from_px = std::clamp(frame.pixel({band.from, 0.0}).x, 0.0, frame.width_px);
        const double to_px = std::clamp(frame.pixel({band.to, 0.0}).x, 0.0, frame.width_px);
        if (!std::isfinite(from_px + to_px)) {
            continue;
        }
        std::string strip = fmt::format("M{0:.0f} 0H{1:.0f}V{2:.0f}H{0:.0f}z", from_px,
                                        std::max(to_px, from_px + 1.0), frame.height_px);
        data += strip == last ? "" : strip;
        last = std::move(strip);
        if (legend.empty() || legend.back().label != band.label) {
            legend.push_back({band.label, legend_swatch(path_element(R"(class="band")", "M3 0h20v12h-20z"))});
        }
    }
    canvas.add(path_element(R"(class="band")", data));
}

void add_levels(const Chart& chart, Canvas& canvas) {
    const Frame& frame = canvas.frame();
    LabelLayout labels(frame.width_px, frame.height_px);
    for (const Level& level : chart.levels) {
        const double y_px = frame.pixel({0.0, level.y}).y;
        if (!frame.holds({0.0, y_px})) {
            continue;
        }
        canvas.add(path_element(fmt::format(R"(class="level" stroke="{}")", colour_of(level.colour)),
                                fmt::format("M0 {:.1f}H{:.1f}", y_px, frame.width_px)));
        for (const double share : {1.0, 0.75, 0.5, 0.25}) {
            const std::string text = labels.place({share * frame.width_px - 2.0, y_px}, level.label, 2.0,
                                                  R"(class="halo")", LabelLayout::Sides::corners);
            canvas.add_over(text);
            if (!text.empty()) {
                break;
            }
        }
    }
}

}  // namespace

std::string draw_chart(const Chart& chart, double width_px, double grain_px,
                       std::vector<LegendEntry>& legend) {
    const Extents data = extents_of(chart);
    Frame frame{.top_px = chart.title.empty() ? 8.0 : 22.0, .height_px = std::round(85.0 + 0.2 * width_px)};
    frame.y = scale_for(chart.y, data.y, frame.height_px, Direction::up);
    frame.left_px = std::max(frame.y.widest_label_px(), width_px > 300.0 ? 28.0 : 18.0) +
                    (chart.y.label.empty() ? 8.0 : 24.0);
    frame.width_px = std::max(width_px - frame.left_px - 14.0, 20.0);
    frame.x = scale_for(chart.x, data.x, frame.width_px, Direction::across);

    for (const Series& series : chart.series) {
        legend.push_back({series.label, legend_swatch(series)});
    }
    Canvas canvas(frame, grain_px);
    add_bands(chart, canvas, legend);
    canvas.add_grid();
    canvas.add_series(chart.series);
    add_levels(chart, canvas);
    if (data.x.empty()) {
        canvas.add_over(
            text_element({frame.width_px / 2.0, frame.height_px / 2.0}, "No data", R"(class="middle halo")"));
    }
    const double below_px = canvas.add_axes(chart.x.label, chart.y.label);
    return canvas.finish(chart.title, width_px, frame.top_px + frame.height_px + below_px);
}

}  // namespace rangerig::svg
