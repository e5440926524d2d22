#pragma once

#include <string>
#include <vector>

#include "fixtures/site.h"
#include "reports/document/chart.h"

namespace rangerig::svg {

struct LegendEntry {
    std::string label;
    std::string swatch;  ///< markup
};

/// Both draw a panel `width_px` wide and append what it shows to `legend`. See Canvas for `grain_px`.
std::string draw_chart(const Chart& chart, double width_px, double grain_px,
                       std::vector<LegendEntry>& legend);
std::string draw_map(const SiteMap& map, const Site& site, double width_px, double grain_px,
                     std::vector<LegendEntry>& legend);

/// The floor plan's picture, which a page must hold once for all its maps.
std::string floor_plan_definition(const FloorPlan& plan);

}  // namespace rangerig::svg
