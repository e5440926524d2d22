#include "reports/writers/svg/scale.h"

#include <algorithm>

#include <fmt/core.h>

#include "reports/document/document.h"
#include "reports/writers/markup.h"

namespace rangerig::svg {
namespace {

/// The least of 1, 2 or 5 times a power of ten that is no less than `rough`.
double round_step(double rough) {
    const double decade = std::pow(10.0, std::floor(std::log10(rough)));
    const double digit = rough / decade;
    return decade * (digit <= 1.0001 ? 1.0 : digit <= 2.0001 ? 2.0 : digit <= 5.0001 ? 5.0 : 10.0);
}

std::string tick_label(double value, double step) {
    const int decimals = std::max(0, static_cast<int>(-std::floor(std::log10(step) + 1e-9)));
    const bool plain = (decimals <= 6 || std::abs(value) > 1.0) && std::abs(value) < 1e12;
    std::string label = plain ? fixed(value, decimals) : fmt::format("{:.10g}", value + 0.0);
    return label.starts_with('-') ? "−" + label.substr(1) : label;
}

Scale category_scale(const Axis& axis, double length_px) {
    const std::size_t count = axis.categories.size();
    Scale scale{.low = -0.5, .high = static_cast<double>(count) - 0.5};
    const auto every = static_cast<std::size_t>(std::ceil(15.0 * static_cast<double>(count) / length_px));
    for (std::size_t i = 0; i < count; i += every) {
        scale.ticks.push_back({static_cast<double>(i), shortened(plain_text(axis.categories[i]), 22)});
    }
    return scale;
}

Scale logarithmic_scale(const Axis& axis, Extent data, double length_px) {
    if (data.empty() || data.low <= 0.0) {
        data = {1.0, 10.0};
    }
    const double low = axis.low.value_or(0.0) > 0.0 ? *axis.low : data.low / 1.25;
    const double high = std::max(axis.high.value_or(data.high * 1.25), low * 1.5);
    const double decades = std::log10(high) - std::log10(low);
    if (decades < 1.0) {
        Scale narrow = linear_scale(low, high, 0.8 * length_px, Direction::across);
        narrow.logarithmic = true;
        return narrow;
    }
    Scale scale{.low = low, .high = high, .logarithmic = true};
    const double decade_px = length_px / decades;
    const int every = static_cast<int>(std::ceil(36.0 / decade_px));
    for (int power = static_cast<int>(std::floor(std::log10(low))); power <= std::log10(high); ++power) {
        for (int digit = 1; digit <= (decade_px > 50.0 ? 9 : 1) && power % every == 0; ++digit) {
            const double value = digit * std::pow(10.0, power);
            const bool named = digit == 1 || (decade_px > 110.0 && (digit == 2 || digit == 5));
            if (value >= low && value <= high) {
                scale.ticks.push_back({value, named ? fmt::format("{:g}", value) : ""});
            }
        }
    }
    return scale;
}

}  // namespace

void Extent::include(double value) {
    // Far beyond any measurement, and small enough that no span overflows.
    if (std::abs(value) < 1e100) {
        low = std::min(low, value);
        high = std::max(high, value);
    }
}

double Scale::share(double value) const {
    if (!logarithmic) {
        return (value - low) / (high - low);
    }
    return value > 0.0 ? std::log(value / low) / std::log(high / low) : no_value;
}

double Scale::widest_label_px() const {
    double widest_px = 0.0;
    for (const Tick& tick : ticks) {
        widest_px = std::max(widest_px, text_width_px(tick.label));
    }
    return widest_px;
}

double text_width_px(std::string_view text) {
    const auto capitals =
        std::count_if(text.begin(), text.end(), [](char c) { return c >= 'A' && c <= 'Z'; });
    return 6.3 * static_cast<double>(display_width(text)) + 1.6 * static_cast<double>(capitals);
}

Scale linear_scale(double low, double high, double length_px, Direction direction) {
    Scale scale{.low = low, .high = high};
    const double least_px = direction == Direction::up ? 24.0 : 38.0;
    const double rough = (high - low) * std::max(least_px / length_px, 0.09);
    for (double step = round_step(rough); std::isfinite(step) && step > 0.0; step = round_step(1.5 * step)) {
        scale.ticks.clear();
        const double first = std::ceil(low / step - 1e-9);
        for (int i = 0; i < 20 && first + i <= high / step + 1e-9; ++i) {
            scale.ticks.push_back({(first + i) * step, tick_label((first + i) * step, step)});
        }
        if (direction == Direction::up || scale.ticks.size() < 2 ||
            length_px * step / (high - low) >= scale.widest_label_px() + 10.0) {
            break;
        }
    }
    return scale;
}

Scale scale_for(const Axis& axis, Extent data, double length_px, Direction direction) {
    if (!axis.categories.empty()) {
        return category_scale(axis, length_px);
    }
    if (axis.logarithmic) {
        return logarithmic_scale(axis, data, length_px);
    }
    if (data.empty()) {
        data = {0.0, 1.0};
    }
    const bool low_given = axis.low && std::isfinite(*axis.low);
    const bool high_given = axis.high && std::isfinite(*axis.high);
    double low = low_given ? *axis.low : std::min(data.low, high_given ? *axis.high : data.low);
    double high = std::max(low, high_given ? *axis.high : data.high);
    if (high - low <= 1e-12 * std::max(std::abs(low), 1e-3)) {
        const double half = std::abs(low) < 1e-12 ? 1.0 : std::clamp(0.05 * std::abs(low), 0.0, 1.0);
        const double room = std::max(half, 1e-9 * std::abs(low));
        return linear_scale(low_given ? low : low - room, high + room, length_px, direction);
    }
    const double margin = (high - low) * (direction == Direction::up ? 0.06 : 0.02);
    // Data that stop at zero, as errors and counts do, get no negative margin.
    low = low_given                                  ? low
          : low >= 0.0 && direction == Direction::up ? std::max(0.0, low - margin)
                                                     : low - margin;
    high = high_given ? high : high + margin;
    return linear_scale(low, high, length_px, direction);
}

}  // namespace rangerig::svg
