#pragma once

#include <string>
#include <vector>

#include "reports/document/chart.h"

namespace rangerig::svg {

/// Sets labels beside their marks, first come first served, so that none covers a mark or another label.
class LabelLayout {
public:
    enum class Sides { all, corners };

    LabelLayout(double width_px, double height_px);

    /// Keeps labels off a mark.
    void reserve(Xy centre_px, double radius_px);
    /// The label's markup, `gap_px` from its mark; empty if there is no room on any side.
    std::string place(Xy mark_px, const std::string& label, double gap_px, std::string_view attributes,
                      Sides sides = Sides::all);

private:
    /// Whether the box is inside the frame and free.
    [[nodiscard]] bool fits(Xy low_px, Xy high_px) const;
    void take(Xy low_px, Xy high_px);

    long columns_;
    long rows_;
    std::vector<bool> taken_;  ///< pixel by pixel
};

}  // namespace rangerig::svg
