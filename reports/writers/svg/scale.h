#pragma once

#include <limits>
#include <string>
#include <vector>

#include "reports/document/chart.h"

namespace rangerig::svg {

/// The span of the finite values seen so far.
struct Extent {
    double low = std::numeric_limits<double>::infinity();
    double high = -std::numeric_limits<double>::infinity();

    void include(double value);
    [[nodiscard]] bool empty() const { return low > high; }
    [[nodiscard]] double span() const { return high - low; }
    [[nodiscard]] double centre() const { return low / 2.0 + high / 2.0; }
};

struct Tick {
    double value = 0.0;
    std::string label;  ///< empty for a minor tick
};

/// An axis with its ends settled.
struct Scale {
    double low = 0.0;
    double high = 1.0;
    bool logarithmic = false;
    std::vector<Tick> ticks;

    /// 0 at `low` and 1 at `high`; no_value for what the scale cannot show.
    [[nodiscard]] double share(double value) const;
    [[nodiscard]] double widest_label_px() const;
};

enum class Direction { across, up };

/// Ends and ticks for an axis `length_px` long that shows `data`, which may be empty or a single value.
Scale scale_for(const Axis& axis, Extent data, double length_px, Direction direction);

/// Round ticks between fixed ends, with room for their labels.
Scale linear_scale(double low, double high, double length_px, Direction direction);

/// An estimate on the generous side, for the plots' type size.
double text_width_px(std::string_view text);

}  // namespace rangerig::svg
