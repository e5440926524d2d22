#include "reports/writers/svg/labels.h"

#include <algorithm>
#include <array>

#include "reports/writers/markup.h"
#include "reports/writers/svg/canvas.h"

namespace rangerig::svg {

LabelLayout::LabelLayout(double width_px, double height_px)
    : columns_(std::lround(width_px)),
      rows_(std::lround(height_px)),
      taken_(static_cast<std::size_t>(columns_ * rows_)) {}

void LabelLayout::reserve(Xy centre_px, double radius_px) {
    take({centre_px.x - radius_px, centre_px.y - radius_px},
         {centre_px.x + radius_px, centre_px.y + radius_px});
}

std::string LabelLayout::place(Xy mark_px, const std::string& label, double gap_px,
                               std::string_view attributes, Sides sides) {
    constexpr double height_px = 11.0;
    constexpr std::array<Xy, 8> directions{
        {{1, 0}, {0, -1}, {-1, 0}, {0, 1}, {1, -1}, {-1, -1}, {1, 1}, {-1, 1}}};
    const std::string text = shortened(plain_text(label), 32);
    const double width_px = text_width_px(text);
    for (std::size_t i = sides == Sides::all ? 0 : 4; i < directions.size() && !text.empty(); ++i) {
        const Xy side = directions[i];
        const Xy low{mark_px.x + side.x * gap_px + (side.x - 1.0) * width_px / 2.0,
                     mark_px.y + side.y * gap_px + (side.y - 1.0) * height_px / 2.0};
        const Xy high{low.x + width_px, low.y + height_px};
        if (fits(low, high)) {
            take({low.x - 2.0, low.y}, {high.x + 2.0, high.y});
            // Anchored on the mark's side, since the width is only an estimate.
            const char* anchor = side.x > 0.0 ? "start" : side.x < 0.0 ? "end" : "middle";
            return text_element({mark_px.x + side.x * gap_px, high.y - 1.7}, text,
                                std::string(attributes) + " text-anchor=\"" + anchor + "\"");
        }
    }
    return {};
}

bool LabelLayout::fits(Xy low_px, Xy high_px) const {
    if (!(low_px.x >= 1.0 && low_px.y >= 1.0 && high_px.x < static_cast<double>(columns_) &&
          high_px.y < static_cast<double>(rows_))) {
        return false;
    }
    for (long row = std::lround(low_px.y); row < std::lround(high_px.y); ++row) {
        for (long column = std::lround(low_px.x); column < std::lround(high_px.x); ++column) {
            if (taken_[static_cast<std::size_t>(row * columns_ + column)]) {
                return false;
            }
        }
    }
    return true;
}

void LabelLayout::take(Xy low_px, Xy high_px) {
    const long last_row = std::min(std::lround(high_px.y), rows_);
    const long last_column = std::min(std::lround(high_px.x), columns_);
    for (long row = std::max(std::lround(low_px.y), 0L); row < last_row; ++row) {
        for (long column = std::max(std::lround(low_px.x), 0L); column < last_column; ++column) {
            taken_[static_cast<std::size_t>(row * columns_ + column)] = true;
        }
    }
}

}  // namespace rangerig::svg
