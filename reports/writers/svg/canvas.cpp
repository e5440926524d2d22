#include "reports/writers/svg/canvas.h"

#include <algorithm>
#include <array>

#include <fmt/core.h>

#include "reports/writers/markup.h"
#include "reports/writers/svg/thinning.h"

namespace rangerig::svg {
namespace {

using Style = Series::Style;

/// From the colour-blind-safe sets of Okabe and Ito and of Paul Tol. Past these, colours come round again
/// with another dash pattern and another marker.
constexpr std::array<std::string_view, 8> palette{"#0072b2", "#e69f00", "#009e73", "#cc79a7",
                                                  "#56b4e9", "#882255", "#999933", "#332288"};

std::size_t lap_of(int colour) {
    return static_cast<std::size_t>(std::max(colour, 0)) / palette.size();
}

/// Path data about the current point.
std::string_view mark_of(const Series& series) {
    constexpr std::array<std::string_view, 5> shapes{
        "m-3 0a3 3 0 1 0 6 0a3 3 0 1 0-6 0", "m-2.6-2.6h5.2v5.2h-5.2z", "m0-3.7l3.7 3.7-3.7 3.7-3.7-3.7z",
        "m0 3.7l3.5-6h-7z", "m3.7 0l-6 3.5v-7z"};
    if (series.style == Style::markers) {
        return shapes[static_cast<std::size_t>(std::max(series.colour, 0)) % shapes.size()];
    }
    if (series.style == Style::crosses) {
        return "m-3-3l6 6m0-6l-6 6";
    }
    constexpr std::array<std::string_view, 3> dots{"h.01", "m-1.4 0h2.8", "m0-1.4v2.8"};
    return dots[lap_of(series.colour) % dots.size()];
}

std::string paint_of(const Series& series) {
    const std::string_view colour = colour_of(series.colour);
    if (series.style == Style::markers || series.style == Style::bars) {
        return fmt::format(R"(class="solid" fill="{}")", colour);
    }
    if (series.style == Style::dots || series.style == Style::crosses) {
        return fmt::format(R"(class="{}" stroke="{}")", series.style == Style::dots ? "dots" : "line",
                           colour);
    }
    constexpr std::array<std::string_view, 3> solid{"none", "9 3", "1.5 3"};
    constexpr std::array<std::string_view, 3> dashed{"5 4", "9 3 1.5 3", "1.5 3 1.5 7"};
    return fmt::format(
        R"(class="line" stroke="{}" stroke-dasharray="{}")", colour,
        (series.style == Style::dashed ? dashed : solid)[lap_of(series.colour) % solid.size()]);
}

bool is_line(const Series& series) {
    return series.style == Style::line || series.style == Style::dashed || series.style == Style::steps;
}

std::string line_data(const std::vector<Xy>& pixels, bool steps, double grain_px) {
    std::string data;
    std::optional<Xy> last;
    for (std::size_t i = 0; i < pixels.size(); ++i) {
        const Xy at = pixels[i];
        if (!std::isfinite(at.x + at.y)) {
            last.reset();
        } else if (!last) {
            data += "M" + coordinates(at) + "h.01";  // so that a lone point shows
            last = at;
        } else if (std::abs(at.x - last->x) + std::abs(at.y - last->y) >= 0.7 * grain_px ||
                   i + 1 == pixels.size()) {
            data += (steps ? "L" + coordinates({at.x, last->y}) + " " : "L") + coordinates(at);
            last = at;
        }
    }
    return data;
}

/// The least distance between neighbouring bars' places.
double bar_slot_px(const std::vector<Series>& all, const Frame& frame) {
    double slot_px = frame.width_px / 3.0;
    for (const Series& series : all) {
        for (std::size_t i = 1; i < series.points.size() && series.style == Style::bars; ++i) {
            const double gap_px =
                std::abs(frame.pixel(series.points[i]).x - frame.pixel(series.points[i - 1]).x);
            slot_px = gap_px > 0.0 ? std::min(slot_px, gap_px) : slot_px;
        }
    }
    return slot_px;
}

}  // namespace

std::string_view colour_of(int colour) {
    if (colour >= 0) {
        return palette[static_cast<std::size_t>(colour) % palette.size()];
    }
    return colour == Series::truth ? "#111" : colour == Series::alarm ? "#d7191c" : "#a3a9b0";
}

std::string coordinates(Xy at_px) {
    const auto tenths = [](double px) { return std::round(std::clamp(px, -1e5, 1e5) * 10.0) / 10.0 + 0.0; };
    return fmt::format("{} {}", tenths(at_px.x), tenths(at_px.y));
}

std::string text_element(Xy at_px, std::string_view text, std::string_view attributes) {
    return fmt::format(R"(<text x="{:.1f}" y="{:.1f}" {}>{}</text>)", at_px.x, at_px.y, attributes,
                       escaped(text));
}

std::string path_element(std::string_view attributes, std::string_view data) {
    return data.empty() ? "" : fmt::format("<path {} d=\"{}\"/>\n", attributes, data);
}

std::string legend_swatch(std::string_view markup) {
    return fmt::format(R"(<svg viewBox="0 0 26 12" width="26" height="12" aria-hidden="true">{}</svg>)",
                       markup);
}

std::string legend_swatch(const Series& series) {
    std::string data = "M1 6h24";
    if (series.style == Style::bars) {
        data = "M7 1h14v10h-14z";
    } else if (series.style == Style::dots) {
        data = fmt::format("M9 7{0}M12 3{0}M14 9{0}M16 5{0}M20 7{0}M13 6{0}", mark_of(series));
    } else if (!is_line(series)) {
        data = fmt::format("M16 6{}", mark_of(series));
    }
    return legend_swatch(path_element(paint_of(series), data));
}

void Canvas::add_grid() {
    std::string data;
    for (const Tick& tick : frame_.x.ticks) {
        data +=
            fmt::format("M{:.1f} 0V{:.1f}", frame_.width_px * frame_.x.share(tick.value), frame_.height_px);
    }
    for (const Tick& tick : frame_.y.ticks) {
        data += fmt::format("M0 {:.1f}H{:.1f}", frame_.pixel({0.0, tick.value}).y, frame_.width_px);
    }
    add(path_element(R"(class="grid")", data));
}

void Canvas::add_series(const std::vector<Series>& all) {
    const auto bars = static_cast<double>(
        std::count_if(all.begin(), all.end(), [](const Series& s) { return s.style == Style::bars; }));
    const double slot_px = bar_slot_px(all, frame_);
    const double bar_px = std::min(0.8 * slot_px / std::max(bars, 1.0), 36.0);
    double bar = 0.0;
    for (const Series& series : all) {
        double offset_px = 0.0;
        if (series.style == Style::bars) {
            offset_px = (bar++ - (bars - 1.0) / 2.0) * bar_px;
            add_bars(series, slot_px, offset_px, bar_px);
        }
        add_error_bars(series, offset_px);
        if (series.style != Style::bars) {
            add_points(series);
        }
    }
}

void Canvas::add_bars(const Series& series, double slot_px, double offset_px, double width_px) {
    const double base_px = frame_.y.logarithmic ? frame_.height_px : frame_.pixel({0.0, 0.0}).y;
    const double half_px = std::max(width_px, 0.5) / 2.0;
    std::string data;
    for (const Xy point : slot_px < 0.5 ? thin_line(series.points, 300) : series.points) {
        if (const Xy top = frame_.pixel(point); std::isfinite(top.x + top.y)) {
            const double x = top.x + offset_px;
            data += fmt::format("M{}L{} {} {}z", coordinates({x - half_px, base_px}),
                                coordinates({x - half_px, top.y}), coordinates({x + half_px, top.y}),
                                coordinates({x + half_px, base_px}));
            off_scale_ += frame_.holds(top) ? 0 : 1;
        }
    }
    add(path_element(fmt::format(R"(fill="{}")", colour_of(series.colour)), data));
}

void Canvas::add_error_bars(const Series& series, double offset_px) {
    const std::size_t count = std::min(series.points.size(), series.half_widths.size());
    const std::size_t every = 1 + static_cast<std::size_t>(static_cast<double>(count) * grain_px_ / 1000.0);
    std::string data;
    for (std::size_t i = 0; i < count; i += every) {
        const Xy point = series.points[i];
        const Xy top = frame_.pixel({point.x, point.y + series.half_widths[i]});
        const double bottom_px = frame_.pixel({point.x, point.y - series.half_widths[i]}).y;
        if (std::isfinite(top.x + top.y)) {
            data += fmt::format("M{}h4m-2 0L{}m-2 0h4", coordinates({top.x + offset_px - 2.0, top.y}),
                                coordinates({top.x + offset_px,
                                             std::isfinite(bottom_px) ? bottom_px : frame_.height_px + 2.0}));
        }
    }
    const int colour = series.style == Style::bars ? Series::truth : series.colour;
    add(path_element(fmt::format(R"(class="whisker" stroke="{}")", colour_of(colour)), data));
}

void Canvas::add_points(const Series& series) {
    std::vector<Xy> pixels;
    pixels.reserve(series.points.size());
    for (const Xy point : series.points) {
        const Xy at = frame_.pixel(point);
        const bool beyond = std::isfinite(at.x + at.y) && !frame_.holds(at);
        off_scale_ += beyond && !is_line(series) ? 1 : 0;
        if (is_line(series) || !beyond) {
            pixels.push_back(at);
        }
    }
    if (is_line(series)) {
        const auto stretches = static_cast<std::size_t>(frame_.width_px / grain_px_) + 1;
        add(path_element(paint_of(series),
                         line_data(thin_line(pixels, stretches), series.style == Style::steps, grain_px_)));
        return;
    }
    std::string data;
    for (const Xy at : thin_cloud(pixels, 1.5 * grain_px_)) {
        data.append("M").append(coordinates(at)).append(mark_of(series));
    }
    add(path_element(paint_of(series), data));
}

double Canvas::add_axes(const std::string& x_label, const std::string& y_label) {
    const auto named = std::count_if(frame_.x.ticks.begin(), frame_.x.ticks.end(),
                                     [](const Tick& tick) { return !tick.label.empty(); });
    const double widest_px = frame_.x.widest_label_px();
    const bool slanted = (widest_px + 3.0) * static_cast<double>(named) > frame_.width_px && named > 1;
    for (const Tick& tick : frame_.x.ticks) {
        const Xy at{frame_.width_px * frame_.x.share(tick.value), frame_.height_px + 14.0};
        if (slanted) {
            add_over(text_element({}, tick.label,
                                  fmt::format("class=\"end\" transform=\"translate({})rotate(-50)\"",
                                              coordinates({at.x + 4.0, at.y - 4.0}))));
        } else if (!tick.label.empty()) {
            add_over(text_element(at, tick.label, R"(class="middle")"));
        }
    }
    for (const Tick& tick : frame_.y.ticks) {
        if (!tick.label.empty()) {
            add_over(
                text_element({-5.0, frame_.pixel({0.0, tick.value}).y + 3.8}, tick.label, R"(class="end")"));
        }
    }
    const double below_px = (slanted ? 12.0 + 0.78 * widest_px : 18.0) + (x_label.empty() ? 2.0 : 18.0);
    add_over(text_element({frame_.width_px / 2.0, frame_.height_px + below_px - 5.0}, x_label,
                          R"(class="middle")"));
    add_over(text_element({-frame_.height_px / 2.0, -frame_.y.widest_label_px() - 12.0}, y_label,
                          "class=\"middle\" transform=\"rotate(-90)\""));
    return below_px;
}

std::string Canvas::finish(const std::string& title, double width_px, double height_px) const {
    std::string over = over_;
    if (!title.empty()) {
        const auto room = static_cast<std::size_t>((width_px - 8.0) / 6.3);
        const std::string shown = shortened(plain_text(title), room);
        const double spare_px = width_px - frame_.left_px - 1.08 * text_width_px(shown);
        over += text_element({std::clamp(spare_px, -frame_.left_px, 0.0), -7.0}, shown, R"(class="title")");
    }
    if (off_scale_ > 0) {
        over += text_element({frame_.width_px - 4.0, frame_.height_px - 5.0},
                             fmt::format("{} off the scale", off_scale_), R"(class="end halo")");
    }
    return fmt::format(
        "<svg viewBox=\"0 0 {0:.0f} {1:.0f}\" role=\"img\" aria-label=\"{2}\"><g "
        "transform=\"translate({3})\">"
        "<svg width=\"{4:.1f}\" height=\"{5:.1f}\">\n{6}</svg>"
        "<rect class=\"frame\" width=\"{4:.1f}\" height=\"{5:.1f}\"/>{7}</g></svg>\n",
        width_px, height_px, escaped(title.empty() ? "Plot" : title),
        coordinates({frame_.left_px, frame_.top_px}), frame_.width_px, frame_.height_px, inside_, over);
}

}  // namespace rangerig::svg
