#include "reports/placements/links.h"

#include <algorithm>
#include <map>
#include <tuple>
#include <utility>

#include "estimators/ranging/link_core.h"
#include "estimators/ranging/link_screen.h"
#include "estimators/ranging/ranging.h"
#include "estimators/statistics/statistics.h"

namespace rangerig {
namespace {

void count_repeats(const std::vector<double>& ranges_m, RangeSummary& summary) {
    for (std::size_t i = 0, run = 0; i < ranges_m.size(); ++i) {
        run = i > 0 && ranges_m[i] == ranges_m[i - 1] ? run + 1 : 1;
        summary.repeats += run > 1 ? 1 : 0;
        if (run > summary.longest_run) {
            summary.longest_run = run;
            summary.longest_run_m = ranges_m[i];
        }
    }
}

/// Coarse rounding and tables of repeated means also give runs of one value. A run is therefore frozen only
/// where ranges usually change from one to the next, both on the rest of this link and on the other links.
void mark_long_runs(std::vector<Placement>& placements) {
    constexpr std::size_t least_run = 20;
    std::vector<double> repeat_shares;
    for (const Placement& placement : placements) {
        for (const Link& link : placement.links) {
            if (link.valid >= least_run && link.longest_run < link.valid) {
                repeat_shares.push_back(static_cast<double>(link.repeats - (link.longest_run - 1)) /
                                        static_cast<double>(link.valid - link.longest_run + 1));
            }
        }
    }
    const double usual_share = percentile(repeat_shares, 0.9);
    for (Placement& placement : placements) {
        for (Link& link : placement.links) {
            if (link.longest_run >= least_run && !repeat_shares.empty()) {
                const auto rest = static_cast<double>(link.valid - link.longest_run);
                const double own_share =
                    static_cast<double>(link.repeats - (link.longest_run - 1)) / std::max(rest, 20.0);
                const double share = std::max(usual_share, own_share);
                link.frozen =
                    share < 0.6 && std::pow(share, static_cast<double>(link.longest_run - 1)) < 1e-12;
            }
        }
    }
}

/// A link that keeps its one value although the tag has been carried nearer or farther.
void mark_stale_values(std::vector<Placement>& placements, std::size_t anchor_count) {
    std::vector<Link*> before(anchor_count, nullptr);
    for (Placement& placement : placements) {
        for (Link& link : placement.links) {
            const bool constant = link.valid >= 10 && link.longest_run == link.valid;
            Link* const previous = std::exchange(before[link.anchor], constant ? &link : nullptr);
            if (constant && previous != nullptr && previous->longest_run_m == link.longest_run_m &&
                (previous->frozen || std::abs(previous->distance_m - link.distance_m) > 1.0)) {
                link.frozen = previous->frozen = true;
            }
        }
    }
}

/// `ratio` is the published method, on plain means. The other models take each link's core.
std::vector<LinkMean> clear_links(const std::vector<const Placement*>& placements, bool plain_means) {
    std::map<std::uint32_t, std::vector<LinkMean>> by_anchor;
    for (const Placement* placement : placements) {
        for (const Link& link : placement->links) {
            if (link.valid > 0 && !link.obstructed) {
                LinkMean& added = by_anchor[link.anchor].emplace_back(link.core);
                added.range_m = plain_means ? link.mean_m : added.range_m;
            }
        }
    }
    std::vector<LinkMean> links;
    for (const auto& [anchor, visits] : by_anchor) {
        LinkMean& merged = links.emplace_back(LinkMean{.anchor = anchor, .count = 0.0});
        const double share = 1.0 / static_cast<double>(visits.size());
        for (const LinkMean& visit : visits) {
            merged.range_m += share * visit.range_m;
            merged.spread_m += share * visit.spread_m;
            merged.count += visit.count;
            merged.standard_error_m = std::hypot(merged.standard_error_m, share * visit.standard_error_m);
        }
    }
    return links;
}

}  // namespace

RangeSummary summarise_ranges(std::vector<double> ranges_m, const Parameters& parameters) {
    RangeSummary summary;
    summary.failed = std::erase_if(ranges_m, [](double range_m) { return !std::isfinite(range_m); });
    summary.valid = ranges_m.size();
    if (ranges_m.empty()) {
        return summary;
    }
    count_repeats(ranges_m, summary);
    LinkScreen screen(parameters.number(wild_range_parameter));
    LinkCore core;
    for (const double range_m : ranges_m) {
        screen.add(range_m);
        core.add(range_m);
    }
    summary.core = core.mean(0);
    // The core's ranges are never wild, so some always remain.
    summary.wild = std::erase_if(
        ranges_m, [&](double range_m) { return !screen.accepts(range_m) && !core.accepts(range_m); });
    summary.mean_m = mean(ranges_m);
    summary.effective_count = effective_sample_size(ranges_m);
    if (ranges_m.size() > 1) {
        summary.noise_m = summary.longest_run == summary.valid ? 0.0 : std::sqrt(variance(ranges_m));
        summary.standard_error_m = std::sqrt(sample_variance(ranges_m) / summary.effective_count);
    }
    summary.core.standard_error_m = summary.core.spread_m / std::sqrt(summary.effective_count);
    return summary;
}

const Link* Placement::link_to(std::size_t anchor) const {
    const auto found = std::partition_point(links.begin(), links.end(),
                                            [&](const Link& link) { return link.anchor < anchor; });
    return found != links.end() && found->anchor == anchor ? &*found : nullptr;
}

Placement summarise_placement(const Plan& plan, const Segment& segment, std::size_t most_ranges) {
    const Site& site = plan.site;
    std::vector<std::vector<double>> ranges_m(site.anchors.size());
    for (const Sample& sample : segment.samples) {
        const auto* range = sample.as<Range>();
        if (range != nullptr && range->anchor < ranges_m.size() &&
            ranges_m[range->anchor].size() < most_ranges) {
            ranges_m[range->anchor].push_back(range->range_m);
        }
    }
    Placement placement{.segment = &segment};
    for (std::uint32_t anchor = 0; anchor < ranges_m.size(); ++anchor) {
        if (!ranges_m[anchor].empty()) {
            const Vec3 anchor_m = site.anchors[anchor].position_m;
            placement.links.push_back(
                {summarise_ranges(std::move(ranges_m[anchor]), plan.parameters), anchor,
                 distance(anchor_m, segment.step.position_m),
                 site.blocked(segment.step.position_m, anchor_m, segment.step.obstacles)});
            placement.links.back().core.anchor = anchor;
        }
    }
    return placement;
}

Placements::Placements(const Plan& plan, std::vector<Placement> summarised)
    : all(std::move(summarised)),
      survey{positions_of(plan.site.anchors),
             std::fmax(plan.site.survey_uncertainty_m, 0.0),
             {.height = plan.height, .side_m = plan.side_m}} {
    std::erase_if(all, [](const Placement& placement) { return placement.links.empty(); });
    mark_long_runs(all);
    mark_stale_values(all, plan.site.anchors.size());

    // Points are told apart by place, not by name: tables give each visit to a point a name of its own.
    std::map<std::tuple<long long, long long, long long>, std::size_t> known;
    std::vector<std::vector<const Placement*>> visits;
    for (Placement& placement : all) {
        const Vec3 at_m = placement.segment->step.position_m;
        const auto at_mm =
            std::tuple(std::llround(1e3 * at_m.x), std::llround(1e3 * at_m.y), std::llround(1e3 * at_m.z));
        placement.point = known.try_emplace(at_mm, points.size()).first->second;
        if (placement.point == points.size()) {
            points.push_back({at_m});
            visits.emplace_back();
        }
        visits[placement.point].push_back(&placement);
        std::vector<LinkMean>& cores = points[placement.point].placements.emplace_back();
        for (const Link& link : placement.links) {
            if (link.valid > 0) {
                cores.push_back(link.core);
            }
        }
    }
    for (std::size_t i = 0; i < points.size(); ++i) {
        points[i].links = clear_links(visits[i], plan.calibration_model == "ratio");
    }
}

PointSet Placements::point_set() const {
    PointSet set;
    for (const SurveyedPoint& point : points) {
        set.push_back(&point);
    }
    return set;
}

std::size_t Placements::points_heard() const {
    return static_cast<std::size_t>(std::count_if(
        points.begin(), points.end(), [](const SurveyedPoint& point) { return !point.links.empty(); }));
}

}  // namespace rangerig
