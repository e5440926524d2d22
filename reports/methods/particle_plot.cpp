#include "reports/methods/particle_plot.h"

#include <algorithm>

#include <fmt/core.h>

#include "estimators/particle/particle_filter.h"
#include "estimators/tracker.h"
#include "reports/methods/parts.h"
#include "reports/placements/placements.h"

namespace rangerig {
namespace {

HeatMap likelihood_map(const Likelihood& likelihood, Vec3 centre_m, double reach_m) {
    constexpr std::size_t cells = 44;
    const double cell_m = 2.0 * reach_m / cells;
    const Vec3 corner_m = centre_m - Vec3{reach_m, reach_m};
    std::vector<Vec3> points_m;
    for (std::size_t row = 0; row < cells; ++row) {
        for (std::size_t column = 0; column < cells; ++column) {
            points_m.push_back(
                corner_m + cell_m * Vec3{static_cast<double>(column) + 0.5, static_cast<double>(row) + 0.5});
        }
    }
    HeatMap heat{.label = "Log likelihood, from its peak",
                 .low_m = {corner_m.x, corner_m.y},
                 .high_m = {centre_m.x + reach_m, centre_m.y + reach_m},
                 .columns = cells,
                 .values = std::vector<double>(points_m.size()),
                 .low = -12.0,
                 .high = 0.0};
    log_likelihoods(likelihood, points_m, heat.values);
    const double peak = *std::max_element(heat.values.begin(), heat.values.end());
    for (double& value : heat.values) {
        value -= peak;
    }
    return heat;
}

SiteMap draw(const ParticleFilter& filter, Vec3 estimate_m, std::optional<Vec3> truth_m) {
    constexpr std::size_t most_drawn = 1000;
    constexpr double heavy = 0.05;
    const std::vector<Particle> particles = filter.cloud().particles();
    const auto reach_to = [&](Vec3 p) {
        return std::max(std::abs(p.x - estimate_m.x), std::abs(p.y - estimate_m.y));
    };
    double reach_m = truth_m ? reach_to(*truth_m) : 0.0;
    Series light{"Particles", Series::Style::dots, Series::faint};
    Series weighty{"Particles with over 5 % of the top weight", Series::Style::dots, 1};
    for (std::size_t i = 0; i < particles.size(); i += (particles.size() / most_drawn) | 1U) {
        const Vec3 p = particles[i].position_m;
        (particles[i].weight > heavy ? weighty : light).points.push_back({p.x, p.y});
        reach_m = std::max(reach_m, reach_to(p));
    }
    reach_m *= 1.1;
    SiteMap map{.series = {light, weighty},
                .show_points = false,
                .close_up = true,
                .heat = likelihood_map(filter.likelihood(), estimate_m, reach_m)};
    if (!filter.likelihood().mixture.empty()) {
        Series fixes{"Fixes of anchor triples", Series::Style::dots, Series::truth};
        for (const Vec3& fix_m : filter.fixes_m()) {
            if (reach_to(fix_m) < reach_m) {
                fixes.points.push_back({fix_m.x, fix_m.y});
            }
        }
        map.series.push_back(std::move(fixes));
    }
    map.series.push_back({"Estimate", Series::Style::markers, Series::alarm, {{estimate_m.x, estimate_m.y}}});
    if (truth_m) {
        map.series.push_back({"Truth", Series::Style::crosses, Series::truth, {{truth_m->x, truth_m->y}}});
    }
    return map;
}

double mean_error_m(const Track& track) {
    double sum_m = 0.0;
    for (const ScoredEstimate& scored : track.estimates) {
        sum_m += std::isfinite(scored.error_m.x) ? horizontal_length(scored.error_m) : 0.0;
    }
    return sum_m / static_cast<double>(track.estimates.size());
}

}  // namespace

std::optional<SiteMap> particle_plot(const EstimatorKind& kind, const EstimatorSetup& setup,
                                     std::span<const Sample> samples, double time_s,
                                     std::optional<Vec3> truth_m) {
    Tracker tracker(kind.make(setup), setup.anchors_m.size());
    const auto* filter = dynamic_cast<const ParticleFilter*>(&tracker.estimator());
    std::optional<SiteMap> map;
    const auto on_estimate = [&](const Estimate& estimate) {
        if (!map && estimate.time_s >= time_s) {
            map = draw(*filter, estimate.position_m, truth_m);
            map->title = kind.name;
        }
    };
    for (auto sample = samples.begin(); filter != nullptr && !map && sample != samples.end(); ++sample) {
        tracker.add(*sample, on_estimate);
    }
    if (filter != nullptr && !map) {
        tracker.finish(on_estimate);
    }
    return map;
}

void report_particles(const Analysis& analysis, const std::vector<Track>& tracks, Report& report) {
    // One round for all the filters, so that they can be compared: the middle one of the hardest step.
    const Track* hardest = nullptr;
    double worst_m = -1.0;
    for (const Track& track : tracks) {
        if (analysis.estimators[track.estimator]->name.starts_with("pf-") && !track.estimates.empty()) {
            if (const double error_m = mean_error_m(track); error_m > worst_m) {
                worst_m = error_m;
                hardest = &track;
            }
        }
    }
    if (hardest == nullptr) {
        return;
    }
    const Segment& segment = *hardest->segment;
    const double time_s = hardest->estimates[hardest->estimates.size() / 2].estimate.time_s;
    EstimatorSetup setup = analysis.setup_for(segment.step);
    if (segment.step.kind == StepKind::place) {
        setup.calibration = live_calibration(analysis, segment.step);
    }
    Plate plate{.caption = fmt::format("The last draw of particles over the likelihood, in the middle round "
                                       "of {}. Each panel has its own scale.",
                                       segment.step.name),
                .across = 2};
    for (const EstimatorKind* kind : analysis.estimators) {
        if (auto map =
                particle_plot(*kind, setup, segment.samples, time_s, true_position_m(segment, time_s))) {
            plate.panels.emplace_back(std::move(*map));
        }
    }
    plate.across = plate.panels.size() == 3 ? 3 : 2;
    const Paragraph text{fmt::format(
        "Each filter scatters particles over the floor, weighs them by how well they explain the ranges, and "
        "takes their weighted mean. They are shown at {}, the step with the largest mean error.",
        segment.step.name)};
    report.sections.push_back({Chapter::methods, "Particles", {text, std::move(plate)}});
}

}  // namespace rangerig
