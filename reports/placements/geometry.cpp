#include <algorithm>

#include <fmt/core.h>

#include "fixtures/base/text.h"
#include "reports/placements/findings.h"

namespace rangerig {
namespace {

constexpr double poor_dilution = 4.0;
/// A mirror image whose distances differ from the spot's by less than this share is lost in range errors.
constexpr double mirror_share = 0.1;
constexpr double thin_layout = 0.15;  // the anchors' spread across their line, over that along it
constexpr std::size_t map_cells = 48;

struct Line {
    Vec3 centre_m;
    Vec3 normal;
    double thinness = 0.0;
};

/// The horizontal line that the anchors come nearest to.
Line line_through(const std::vector<Vec3>& anchors_m) {
    Line line;
    for (const Vec3& anchor_m : anchors_m) {
        line.centre_m = line.centre_m + (1.0 / static_cast<double>(anchors_m.size())) * anchor_m;
    }
    double xx = 0.0;
    double xy = 0.0;
    double yy = 0.0;
    for (const Vec3& anchor_m : anchors_m) {
        const Vec3 offset_m = anchor_m - line.centre_m;
        xx += offset_m.x * offset_m.x;
        xy += offset_m.x * offset_m.y;
        yy += offset_m.y * offset_m.y;
    }
    const double angle_rad = 0.5 * std::atan2(2.0 * xy, xx - yy);
    const double gap = std::hypot(xx - yy, 2.0 * xy);
    line.normal = {-std::sin(angle_rad), std::cos(angle_rad), 0.0};
    line.thinness = std::sqrt(std::max(xx + yy - gap, 0.0) / (xx + yy + gap));
    return line;
}

bool mirror_fits(const Line& line, const std::vector<Vec3>& anchors_m, Vec3 spot_m) {
    const Vec3 offset_m = spot_m - line.centre_m;
    const Vec3 mirror_m =
        spot_m - 2.0 * (offset_m.x * line.normal.x + offset_m.y * line.normal.y) * line.normal;
    double squares_m2 = 0.0;
    double distances_m2 = 0.0;
    for (const Vec3& anchor_m : anchors_m) {
        squares_m2 += std::pow(distance(anchor_m, mirror_m) - distance(anchor_m, spot_m), 2);
        distances_m2 += std::pow(distance(anchor_m, spot_m), 2);
    }
    return distance(mirror_m, spot_m) > 0.1 && squares_m2 < mirror_share * mirror_share * distances_m2;
}

bool height_is_ambiguous(const Plan& plan, const std::vector<Vec3>& anchors_m, Vec3 spot_m) {
    std::vector<RangeTo> ranges;
    std::transform(anchors_m.begin(), anchors_m.end(), std::back_inserter(ranges), [&](Vec3 anchor_m) {
        return RangeTo{anchor_m, distance(anchor_m, spot_m)};
    });
    const auto fix = solve_position(ranges, {.height = plan.height, .side_m = plan.side_m});
    return !fix || fix->ambiguous;
}

HeatMap dilution_map(const std::vector<Vec3>& anchors_m, const std::vector<Landmark>& spots, double height_m,
                     bool solve_height) {
    std::vector<Vec3> all_m = positions_of(spots);
    all_m.insert(all_m.end(), anchors_m.begin(), anchors_m.end());
    Xy low{all_m.front().x, all_m.front().y};
    Xy high = low;
    for (const Vec3& at_m : all_m) {
        low = {std::min(low.x, at_m.x), std::min(low.y, at_m.y)};
        high = {std::max(high.x, at_m.x), std::max(high.y, at_m.y)};
    }
    const double cell_m = std::max({high.x - low.x, high.y - low.y, 1.0}) / static_cast<double>(map_cells);
    const auto cells = [&](double span_m) {
        return static_cast<std::size_t>(std::ceil(span_m / cell_m - 1e-6)) + 8;
    };
    const std::size_t rows = cells(high.y - low.y);
    HeatMap map{.label = "Dilution of precision",
                .low_m = {low.x - 4.0 * cell_m, low.y - 4.0 * cell_m},
                .columns = cells(high.x - low.x)};
    map.high_m = {map.low_m.x + cell_m * static_cast<double>(map.columns),
                  map.low_m.y + cell_m * static_cast<double>(rows)};
    for (std::size_t row = 0; row < rows; ++row) {
        for (std::size_t column = 0; column < map.columns; ++column) {
            const Vec3 at_m{map.low_m.x + cell_m * (static_cast<double>(column) + 0.5),
                            map.low_m.y + cell_m * (static_cast<double>(row) + 0.5), height_m};
            map.values.push_back(std::min(horizontal_dilution(anchors_m, at_m, solve_height), 1e3));
        }
    }
    const auto [least, most] = std::minmax_element(map.values.begin(), map.values.end());
    map.low = std::min(std::floor(2.0 * *least) / 2.0, poor_dilution - 1.0);
    map.high = std::clamp(std::ceil(*most), 2.0, poor_dilution);
    return map;
}

}  // namespace

std::vector<Warning> geometry_warnings(const Plan& plan, const std::vector<Landmark>& anchors,
                                       const std::vector<Landmark>& spots) {
    const std::vector<Vec3> anchors_m = positions_of(anchors);
    const std::size_t needed = plan.height.solve ? 3 : 2;
    if (anchors.size() < needed) {
        return {
            {"poor-geometry",
             fmt::format(
                 "A position needs ranges to at least {} anchors, and {} to be unambiguous, but there {}.",
                 needed, needed + 1,
                 anchors.size() == 1 ? "is only 1" : fmt::format("are only {}", anchors.size()))}};
    }
    const Line line = line_through(anchors_m);
    std::vector<std::string> diluted;
    std::vector<std::string> mirrored;
    std::vector<std::string> open_height;
    double worst = 0.0;
    for (const Landmark& spot : spots) {
        const double dilution = horizontal_dilution(anchors_m, spot.position_m, plan.height.solve);
        worst = std::max(worst, dilution);
        if (dilution > poor_dilution) {
            diluted.push_back(spot.name);
        }
        if (!plan.side_m && line.thinness < thin_layout && mirror_fits(line, anchors_m, spot.position_m)) {
            mirrored.push_back(spot.name);
        } else if (plan.height.solve && height_is_ambiguous(plan, anchors_m, spot.position_m)) {
            open_height.push_back(spot.name);
        }
    }
    std::vector<Warning> warnings;
    if (!mirrored.empty()) {
        warnings.push_back(
            {"poor-geometry",
             fmt::format(
                 "The anchors stand nearly in a line, so at {} a mirror image across it fits the ranges "
                 "about as well. "
                 "Move an anchor off the line, or declare the tag's side of it with \"side\" in the plan.",
                 list_names(mirrored, 5))});
    }
    if (!open_height.empty()) {
        warnings.push_back(
            {"poor-geometry",
             fmt::format(
                 "The anchors lie nearly in a plane, so the height at {} is ambiguous: above and below it "
                 "fit about as well. "
                 "Mount an anchor at another height, or set \"height\" to solve-below or solve-above.",
                 list_names(open_height, 5))});
    }
    if (!diluted.empty()) {
        warnings.push_back({"poor-geometry", fmt::format("At {} the layout magnifies range errors more than "
                                                         "{} times ({}). Place anchors all round the points.",
                                                         list_names(diluted, 5), fixed(poor_dilution, 0),
                                                         worst < 1e3 ? "at worst " + fixed(worst, 1)
                                                                     : "at worst without bound")});
    }
    return warnings;
}

void report_geometry(const Findings& findings, Report& report) {
    const Plan& plan = findings.plan();
    std::vector<Landmark> anchors;
    for (std::size_t i = 0; i < findings.anchors.size(); ++i) {
        if (findings.anchors[i].valid > 0) {
            anchors.push_back(plan.site.anchors[i]);
        }
    }
    std::vector<Landmark> spots;
    for (const Placement& placement : findings.placements.all) {
        if (placement.point == spots.size()) {
            spots.push_back({placement.name(), placement.segment->step.position_m});
        }
    }
    if (spots.empty() || anchors.empty()) {
        return;
    }
    const std::vector<Warning> warnings = geometry_warnings(plan, anchors, spots);
    report.warnings.insert(report.warnings.end(), warnings.begin(), warnings.end());
    if (anchors.size() < 2) {
        return;
    }
    const std::vector<Vec3> anchors_m = positions_of(anchors);
    std::vector<double> dilutions;
    double height_m = 0.0;
    for (const Landmark& spot : spots) {
        dilutions.push_back(horizontal_dilution(anchors_m, spot.position_m, plan.height.solve));
        height_m += spot.position_m.z / static_cast<double>(spots.size());
    }
    const auto [best, worst] = std::minmax_element(dilutions.begin(), dilutions.end());
    const auto text_at = [&](std::vector<double>::iterator found) {
        return fmt::format("{} at {}", std::isfinite(*found) ? fixed(*found, 2) : "unbounded",
                           spots[static_cast<std::size_t>(found - dilutions.begin())].name);
    };
    report.sections.push_back(
        {Chapter::geometry,
         "Geometry",
         {Paragraph{fmt::format("Horizontal dilution of precision is the factor by which the layout turns "
                                "equal, independent range errors into position error. "
                                "Above {} it counts as poor. Here it is {}.",
                                fixed(poor_dilution, 0),
                                spots.size() == 1
                                    ? text_at(best)
                                    : fmt::format("between {} and {}", text_at(best), text_at(worst)))},
          Plate{fmt::format("Dilution of precision for a tag at z = {} m, with the {} anchors that answered.",
                            fixed(height_m, 2), anchors.size()),
                {SiteMap{.heat = dilution_map(anchors_m, spots, height_m, plan.height.solve)}}}}});
}

}  // namespace rangerig
