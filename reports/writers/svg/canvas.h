// What charts and maps share: a framed plotting area with its axes, and series drawn in it.
#pragma once

#include <string>
#include <vector>

#include "reports/writers/svg/scale.h"

namespace rangerig::svg {

/// A plotting area. Its own pixels run right and down from its top left corner.
struct Frame {
    double left_px = 0.0;
    double top_px = 0.0;
    double width_px = 0.0;
    double height_px = 0.0;
    Scale x;
    Scale y;

    [[nodiscard]] Xy pixel(Xy value) const {
        return {width_px * x.share(value.x), height_px * (1.0 - y.share(value.y))};
    }
    [[nodiscard]] bool holds(Xy at_px) const {
        return at_px.x >= -0.5 && at_px.x <= width_px + 0.5 && at_px.y >= -0.5 && at_px.y <= height_px + 0.5;
    }
};

/// One panel's SVG, built from the bottom layer up.
class Canvas {
public:
    /// `grain_px` is the finest detail worth keeping; a coarser one makes a smaller file.
    Canvas(Frame frame, double grain_px) : frame_(std::move(frame)), grain_px_(grain_px) {}

    [[nodiscard]] const Frame& frame() const { return frame_; }

    /// Markup in the frame's pixels, cut off at the frame or free to pass it.
    void add(const std::string& markup) { inside_ += markup; }
    void add_over(const std::string& markup) { over_ += markup; }
    void add_grid();
    void add_series(const std::vector<Series>& all);
    /// Returns the pixels that the labels under the frame take.
    double add_axes(const std::string& x_label, const std::string& y_label);

    [[nodiscard]] std::string finish(const std::string& title, double width_px, double height_px) const;

private:
    void add_bars(const Series& series, double slot_px, double offset_px, double width_px);
    void add_error_bars(const Series& series, double offset_px);
    void add_points(const Series& series);

    Frame frame_;
    double grain_px_;
    std::string inside_;
    std::string over_;
    std::size_t off_scale_ = 0;
};

/// "12.3 45.6", for path data.
std::string coordinates(Xy at_px);
/// `text` must be plain; `attributes` is markup.
std::string text_element(Xy at_px, std::string_view text, std::string_view attributes = {});
/// Nothing for empty data.
std::string path_element(std::string_view attributes, std::string_view data);

/// The sample of a series that stands beside its label in a legend.
std::string legend_swatch(const Series& series);
/// The same around any markup, in a box 26 by 12 pixels.
std::string legend_swatch(std::string_view markup);

std::string_view colour_of(int colour);

}  // namespace rangerig::svg
