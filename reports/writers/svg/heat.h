#pragma once

#include "reports/writers/svg/canvas.h"

namespace rangerig::svg {

/// The pixels that the colour scale takes under a map.
inline constexpr double heat_scale_px = 46.0;

void add_heat(const HeatMap& heat, double grain_px, Canvas& canvas);
/// The colour scale, `below_px` under the frame.
void add_heat_scale(const HeatMap& heat, double below_px, Canvas& canvas);

}  // namespace rangerig::svg
