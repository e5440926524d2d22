#include <algorithm>

#include <fmt/core.h>
#include <openssl/evp.h>

#include "estimators/statistics/statistics.h"
#include "reports/writers/svg/canvas.h"
#include "reports/writers/svg/heat.h"
#include "reports/writers/svg/labels.h"
#include "reports/writers/svg/plots.h"
#include "reports/writers/svg/thinning.h"

namespace rangerig::svg {
namespace {

Xy plan_view(Vec3 position_m) {
    return {position_m.x, position_m.y};
}

struct Box {
    Extent x;
    Extent y;

    void include(Xy point) {
        if (std::isfinite(point.x + point.y)) {
            x.include(point.x);
            y.include(point.y);
        }
    }
    [[nodiscard]] double size() const { return std::max(x.span(), y.span()); }
};

bool is_shown(const Obstacle& obstacle, const SiteMap& map) {
    return std::find(map.obstacles.begin(), map.obstacles.end(), obstacle.name) != map.obstacles.end();
}

Xy top_right_of(const FloorPlan& plan) {
    return {plan.origin_m.x + plan.width_px * plan.metres_per_pixel,
            plan.origin_m.y + plan.height_px * plan.metres_per_pixel};
}

Box site_box(const SiteMap& map, const Site& site) {
    Box box;
    for (const auto* landmarks : {&site.anchors, &site.points, &site.tags}) {
        for (const Landmark& landmark : *landmarks) {
            box.include(plan_view(landmark.position_m));
        }
    }
    for (const Obstacle& obstacle : site.obstacles) {
        if (is_shown(obstacle, map)) {
            box.include(plan_view(obstacle.from_m));
            box.include(plan_view(obstacle.to_m));
        }
    }
    for (const Zone& zone : site.zones) {
        box.include(plan_view(zone.low_m));
        box.include(plan_view(zone.high_m));
    }
    if (site.floor_plan) {
        box.include(plan_view(site.floor_plan->origin_m));
        box.include(top_right_of(*site.floor_plan));
    }
    return box;
}

/// All that is surveyed and the bulk of the estimates. A few wild ones must not shrink the rest to a dot.
Box box_to_show(const SiteMap& map, const Site& site) {
    Box core = map.close_up ? Box{} : site_box(map, site);
    if (map.heat) {
        core.include(map.heat->low_m);
        core.include(map.heat->high_m);
    }
    std::vector<double> xs;
    std::vector<double> ys;
    for (const Series& series : map.series) {
        for (const Xy point : series.points) {
            if (series.colour == Series::truth) {
                core.include(point);
            } else if (std::isfinite(point.x + point.y)) {
                xs.push_back(point.x);
                ys.push_back(point.y);
            }
        }
    }
    core.include({percentile(xs, 0.02), percentile(ys, 0.02)});
    core.include({percentile(xs, 0.98), percentile(ys, 0.98)});
    Box box = core;
    const double reach_m = (map.close_up ? 1.0 : 0.25) * core.size();
    for (std::size_t i = 0; i < xs.size(); ++i) {
        if (std::abs(xs[i] - core.x.centre()) <= core.x.span() / 2.0 + reach_m &&
            std::abs(ys[i] - core.y.centre()) <= core.y.span() / 2.0 + reach_m) {
            box.include({xs[i], ys[i]});
        }
    }
    return box.x.empty() || box.y.empty() ? Box{{0.0, 1.0}, {0.0, 1.0}} : box;
}

/// Equal scales in x and y, in a frame that takes the shape of what it shows, within bounds.
Frame frame_for(const SiteMap& map, const Box& box, double width_px) {
    const double least_m = std::max(1e-3, 1e-9 * (std::abs(box.x.centre()) + std::abs(box.y.centre())));
    const double size_m = box.size() > least_m ? box.size() : std::max(0.1, least_m);
    const double margin_m = size_m * (map.close_up ? 0.12 : 0.14);
    const Xy span_m{box.x.span() + margin_m, box.y.span() + margin_m};
    Frame frame{.top_px = map.title.empty() ? 8.0 : 22.0};
    double labels_px = 20.0;
    for (int pass = 0; pass < 2; ++pass) {  // the second knows how wide the labels of y are
        const double room_px = std::max(width_px - labels_px - 38.0, 40.0);
        const double tallest_px = std::min(0.92 * room_px, 480.0);
        const double px_per_m = std::min(room_px / span_m.x, tallest_px / span_m.y);
        const bool small = width_px < 500.0;
        frame.width_px = small ? room_px : std::max(span_m.x * px_per_m, 0.6 * room_px);
        frame.height_px =
            map.close_up && small ? tallest_px : std::max(span_m.y * px_per_m, 0.3 * tallest_px);
        frame.left_px = labels_px + 24.0 + (room_px - frame.width_px) / 2.0;
        const Xy half_m{frame.width_px / px_per_m / 2.0, frame.height_px / px_per_m / 2.0};
        frame.x = linear_scale(box.x.centre() - half_m.x, box.x.centre() + half_m.x, frame.width_px,
                               Direction::across);
        frame.y = linear_scale(box.y.centre() - half_m.y, box.y.centre() + half_m.y, frame.height_px,
                               Direction::up);
        labels_px = std::max(labels_px, frame.y.widest_label_px());
    }
    return frame;
}

/// How one kind of landmark is drawn.
struct Symbol {
    const char* legend;
    const char* attributes;
    const char* data;
    double radius_px;
    const char* label_attributes;
};

constexpr Symbol anchor_symbol{"Anchor", R"(class="anchor")", "m0-6l5.5 10h-11z", 6.0,
                               R"(class="halo name")"};
constexpr Symbol point_symbol{"Surveyed point", R"(class="point")", "m-4 0h8m-4-4v8", 4.0, R"(class="halo")"};
constexpr Symbol tag_symbol{"Tag", R"(class="tag")", "m-1.5-1.5h3v3h-3z", 2.0, R"(class="halo")"};

/// Draws the site's own things on a map.
class SiteLayer {
public:
    SiteLayer(Canvas& canvas, double grain_px, std::vector<LegendEntry>& legend)
        : canvas_(canvas),
          grain_px_(grain_px),
          legend_(legend),
          labels_(canvas.frame().width_px, canvas.frame().height_px) {}

    void add_floor_plan(const FloorPlan& plan) {
        const Xy low = pixel(plan.origin_m);
        const Xy high = canvas_.frame().pixel(top_right_of(plan));
        canvas_.add(
            fmt::format("<use href=\"#floor-plan\" opacity=\".6\" transform=\"translate({:.2f} {:.2f})"
                        "scale({:.6g})\"/>",
                        low.x, high.y, (high.x - low.x) / std::max(plan.width_px, 1)));
    }

    void add_zones(const std::vector<Zone>& zones) {
        std::string data;
        for (const Zone& zone : zones) {
            const Xy low = pixel(zone.low_m);
            const Xy high = pixel(zone.high_m);
            data += fmt::format("M{} {} {} {}z", coordinates(low), coordinates({high.x, low.y}),
                                coordinates(high), coordinates({low.x, high.y}));
        }
        add_shape("Junction zone", R"(class="zone")", data, "M5 1h16v10h-16z");
    }

    void add_obstacles(const SiteMap& map, const std::vector<Obstacle>& obstacles) {
        std::string data;
        for (const Obstacle& obstacle : obstacles) {
            if (is_shown(obstacle, map)) {
                data += "M" + coordinates(pixel(obstacle.from_m)) + " " + coordinates(pixel(obstacle.to_m));
                for (int i = 0; i <= 20; ++i) {
                    labels_.reserve(pixel(obstacle.from_m + 0.05 * i * (obstacle.to_m - obstacle.from_m)),
                                    2.0);
                }
                wanted_.push_back(
                    {pixel(0.5 * (obstacle.from_m + obstacle.to_m)), &obstacle.name, &point_symbol});
            }
        }
        add_shape("Obstacle", R"(class="obstacle")", data, "M4 6h18");
    }

    void add_landmarks(const std::vector<Landmark>& landmarks, const Symbol& symbol, std::size_t most_named) {
        std::vector<Label> visible;
        std::vector<Xy> pixels;
        for (const Landmark& landmark : landmarks) {
            if (const Xy at = pixel(landmark.position_m); canvas_.frame().holds(at)) {
                visible.push_back({at, &landmark.name, &symbol});
                pixels.push_back(at);
            }
        }
        std::string data;
        for (const Xy at : thin_cloud(pixels, symbol.radius_px * grain_px_ / 2.0)) {
            data += "M" + coordinates(at) + symbol.data;
            labels_.reserve(at, symbol.radius_px);
        }
        if (visible.size() <= most_named) {
            wanted_.insert(wanted_.begin(), visible.begin(), visible.end());
        }
        add_shape(symbol.legend, symbol.attributes, data, std::string("M16 7") + symbol.data);
    }

    /// The landmarks drawn last choose their places first.
    void add_labels() {
        for (const Label& label : wanted_) {
            canvas_.add_over(labels_.place(label.mark_px, *label.text, label.symbol->radius_px + 2.0,
                                           label.symbol->label_attributes));
        }
    }

private:
    struct Label {
        Xy mark_px;
        const std::string* text;
        const Symbol* symbol;
    };

    [[nodiscard]] Xy pixel(Vec3 position_m) const { return canvas_.frame().pixel(plan_view(position_m)); }

    void add_shape(const char* name, const char* attributes, const std::string& data,
                   const std::string& sample) {
        if (!data.empty()) {
            canvas_.add(path_element(attributes, data));
            legend_.push_back({name, legend_swatch(path_element(attributes, sample))});
        }
    }

    Canvas& canvas_;
    double grain_px_;
    std::vector<LegendEntry>& legend_;
    LabelLayout labels_;
    std::vector<Label> wanted_;
};

}  // namespace

std::string draw_map(const SiteMap& map, const Site& site, double width_px, double grain_px,
                     std::vector<LegendEntry>& legend) {
    Canvas canvas(frame_for(map, box_to_show(map, site), width_px), grain_px);
    const Frame& frame = canvas.frame();
    for (const Series& series : map.series) {
        legend.push_back({series.label, legend_swatch(series)});
    }
    SiteLayer layer(canvas, grain_px, legend);
    if (site.floor_plan) {
        layer.add_floor_plan(*site.floor_plan);
    }
    canvas.add_grid();
    if (map.heat) {
        add_heat(*map.heat, grain_px, canvas);
    }
    layer.add_zones(site.zones);
    layer.add_landmarks(site.tags, tag_symbol, 24);
    canvas.add_series(map.series);
    layer.add_obstacles(map, site.obstacles);
    if (map.show_points) {
        layer.add_landmarks(site.points, point_symbol, width_px > 500.0 ? 150 : 20);
    }
    layer.add_landmarks(site.anchors, anchor_symbol, width_px > 500.0 ? 150 : 30);
    layer.add_labels();
    const auto [across, up] = map.other_plane.value_or(std::pair{"x (m)", "y (m)"});
    double below_px = canvas.add_axes(across, up);
    if (map.heat) {
        add_heat_scale(*map.heat, below_px, canvas);
        below_px += heat_scale_px;
    }
    return canvas.finish(map.title, width_px, frame.top_px + frame.height_px + below_px);
}

std::string floor_plan_definition(const FloorPlan& plan) {
    std::string base64(4 * ((plan.bytes.size() + 2) / 3) + 1, '\0');
    base64.resize(static_cast<std::size_t>(EVP_EncodeBlock(
        reinterpret_cast<unsigned char*>(base64.data()),
        reinterpret_cast<const unsigned char*>(plan.bytes.data()), static_cast<int>(plan.bytes.size()))));
    return fmt::format(
        R"(<svg class="definitions" aria-hidden="true"><defs><image id="floor-plan" width="{}" )"
        R"(height="{}" href="data:{};base64,{}"/></defs></svg>)",
        plan.width_px, plan.height_px, plan.media_type == "image/jpeg" ? "image/jpeg" : "image/png", base64);
}

}  // namespace rangerig::svg
