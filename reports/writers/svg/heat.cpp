#include "reports/writers/svg/heat.h"

#include <algorithm>
#include <array>

#include <fmt/core.h>

namespace rangerig::svg {
namespace {

constexpr std::size_t shades = 20;
constexpr std::size_t blank = shades;

/// Pale yellow through green to blue, darkening all the way, so that it also reads in grey.
std::string fill_of(std::size_t shade) {
    constexpr std::array<Vec3, 4> stops{{{255, 253, 222}, {182, 226, 180}, {84, 182, 196}, {52, 104, 176}}};
    const double along = 2.999 * static_cast<double>(shade) / (shades - 1);
    const auto stop = static_cast<std::size_t>(along);
    const Vec3 rgb = stops[stop] + (along - std::floor(along)) * (stops[stop + 1] - stops[stop]);
    return fmt::format("fill=\"rgb({:.0f},{:.0f},{:.0f})\"", rgb.x, rgb.y, rgb.z);
}

std::size_t shade_of(double value, const HeatMap& heat) {
    if (std::isnan(value)) {
        return blank;
    }
    const double share = (value - heat.low) / (heat.high - heat.low);
    return share > 0.0 ? static_cast<std::size_t>(std::min(share, 0.9999) * shades) : 0;
}

}  // namespace

void add_heat(const HeatMap& heat, double grain_px, Canvas& canvas) {
    const std::size_t rows = heat.columns == 0 ? 0 : heat.values.size() / heat.columns;
    const Xy low = canvas.frame().pixel(heat.low_m);
    const Xy high = canvas.frame().pixel(heat.high_m);
    if (rows == 0 || !std::isfinite(low.x + low.y + high.x + high.y)) {
        return;
    }
    const auto corner = [&](std::size_t column, std::size_t row) {
        return coordinates({std::lerp(low.x, high.x, std::min(1.0, 1.0 * column / heat.columns)),
                            std::lerp(low.y, high.y, std::min(1.0, 1.0 * row / rows))});
    };
    const auto stride =
        1 + static_cast<std::size_t>(grain_px * static_cast<double>(std::max(rows, heat.columns)) / 201.0);
    std::array<std::string, shades + 1> data;
    for (std::size_t row = 0; row < rows; row += stride) {
        const auto shade_at = [&](std::size_t column) {
            return shade_of(heat.values[row * heat.columns + column], heat);
        };
        for (std::size_t from = 0, to = 0; from < heat.columns; from = to) {
            while (to < heat.columns && shade_at(to) == shade_at(from)) {
                to += stride;
            }
            data[shade_at(from)] += fmt::format("M{} {} {} {}z", corner(from, row), corner(to, row),
                                                corner(to, row + stride), corner(from, row + stride));
        }
    }
    canvas.add(R"(<g class="heat">)");
    for (std::size_t shade = 0; shade < shades; ++shade) {
        // A stroke of the same colour closes the seams between cells.
        const std::string fill = fill_of(shade);
        canvas.add(path_element(fill + " stroke" + fill.substr(fill.find('=')), data[shade]));
    }
    canvas.add("</g>");
}

void add_heat_scale(const HeatMap& heat, double below_px, Canvas& canvas) {
    const Frame& frame = canvas.frame();
    const double width_px = std::min(frame.width_px, 260.0);
    const Xy start{(frame.width_px - width_px) / 2.0, frame.height_px + below_px + 4.0};
    canvas.add_over(R"(<g class="heat">)");
    for (std::size_t shade = 0; shade < shades; ++shade) {
        const double from_px = width_px * static_cast<double>(shade) / shades;
        canvas.add_over(path_element(
            fill_of(shade), fmt::format("M{0}h{1:.1f}v9h-{1:.1f}z", coordinates({start.x + from_px, start.y}),
                                        width_px - from_px)));
    }
    canvas.add_over("</g>");
    if (heat.high > heat.low && std::isfinite(heat.high - heat.low)) {
        const Scale scale = linear_scale(heat.low, heat.high, width_px, Direction::across);
        for (const Tick& tick : scale.ticks) {
            const Xy at{start.x + width_px * scale.share(tick.value), start.y + 9.0};
            canvas.add_over(path_element(R"(class="frame")", "M" + coordinates(at) + "v3"));
            canvas.add_over(text_element({at.x, at.y + 14.0}, tick.label, R"(class="middle")"));
        }
    }
    canvas.add_over(text_element({frame.width_px / 2.0, start.y + 38.0}, heat.label, R"(class="middle")"));
}

}  // namespace rangerig::svg
