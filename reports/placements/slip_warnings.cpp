#include <algorithm>

#include <fmt/core.h>

#include "estimators/calibration/slips.h"
#include "fixtures/base/text.h"
#include "reports/placements/findings.h"

namespace rangerig {
namespace {

constexpr std::size_t most_wrong_points = 20;
constexpr std::size_t least_live_failures = 20;  // before a live anchor is called silent

bool should_answer(const Plan& plan, std::size_t anchor) {
    return plan.devices.empty() ||
           std::any_of(plan.devices.begin(), plan.devices.end(), [&](const DeviceSpec& device) {
               return std::find(device.anchors.begin(), device.anchors.end(), anchor) != device.anchors.end();
           });
}

void warn_of_links(const Plan& plan, const Placements& placements, bool only_last,
                   std::vector<Warning>& warnings) {
    for (std::size_t anchor = 0; anchor < plan.site.anchors.size(); ++anchor) {
        const std::string& name = plan.site.anchors[anchor].name;
        std::vector<std::string> silent_at;
        std::vector<std::string> frozen_at;
        const Link* frozen = nullptr;
        bool heard = false;
        for (std::size_t i = only_last ? placements.all.size() - 1 : 0; i < placements.all.size(); ++i) {
            const Placement& placement = placements.all[i];
            const Link* link = placement.link_to(anchor);
            const std::vector<std::size_t>& awaited = placement.segment->step.anchors;
            const bool expected =
                awaited.empty() || std::find(awaited.begin(), awaited.end(), anchor) != awaited.end();
            if (link != nullptr && expected && link->valid == 0 &&
                (!only_last || link->failed >= least_live_failures)) {
                silent_at.push_back(placement.name());
            }
            if (link != nullptr && link->frozen) {
                frozen_at.push_back(placement.name());
                frozen = frozen != nullptr ? frozen : link;
            }
            heard = heard || (link != nullptr && link->valid > 0);
        }
        if (!only_last && !heard && should_answer(plan, anchor)) {
            warnings.push_back(
                {"silent-anchor",
                 fmt::format("{} never gave a valid range. Check its power, its address and its reach.",
                             name)});
        } else if (!silent_at.empty()) {
            warnings.push_back(
                {"silent-anchor",
                 fmt::format("{} gave no valid range at {}. Check its power, its address and its reach.",
                             name, list_names(silent_at))});
        }
        if (frozen != nullptr) {
            warnings.push_back(
                {"frozen-range", fmt::format("The range to {} is frozen at {}: it read {} m {} times "
                                             "running. Restart the node and measure again.",
                                             name, list_names(frozen_at), fixed(frozen->longest_run_m, 3),
                                             frozen->longest_run)});
        }
    }
}

Slips slips_of(const Plan& plan, const Placements& placements) {
    std::vector<ClaimedPlacement> claimed;
    for (const Placement& placement : placements.all) {
        claimed.push_back({placement.segment->step.position_m});
        for (const Link& link : placement.links) {
            if (link.valid > 0 && !link.frozen) {
                claimed.back().links.push_back(link.core);
            }
        }
    }
    return find_slips(placements.survey, std::move(claimed), positions_of(plan.site.points));
}

}  // namespace

std::vector<Warning> slip_warnings(const Plan& plan, const Placements& placements, bool only_last) {
    std::vector<Warning> warnings;
    if (placements.all.empty()) {
        return warnings;
    }
    const Site& site = plan.site;
    const Slips slips = slips_of(plan, placements);
    const auto wanted = [&](std::size_t placement) {
        return !only_last || placement + 1 == placements.all.size();
    };
    for (const WrongPoint& wrong : slips.wrong_points) {
        if (wanted(wrong.placement) && warnings.size() < most_wrong_points) {
            const Step& step = placements.all[wrong.placement].segment->step;
            const Landmark& point = site.points[wrong.point];
            warnings.push_back(
                {"wrong-point",
                 fmt::format("At {} the ranges put the tag on {}, {} m from the planned point. {}", step.name,
                             point.name, fixed(distance(point.position_m, step.position_m), 2),
                             only_last ? "Move the tag and redo the placement."
                                       : "Measure that placement again, or correct its coordinates.")});
        }
    }
    for (const SwappedAnchors& swap : slips.swaps) {
        std::vector<std::string> names;
        std::transform(swap.placements.begin(), swap.placements.end(), std::back_inserter(names),
                       [&](std::size_t i) { return placements.all[i].name(); });
        const bool rivalled =
            std::any_of(slips.wrong_points.begin(), slips.wrong_points.end(),
                        [&](const WrongPoint& wrong) { return wrong.placement == swap.placements.back(); });
        if (wanted(swap.placements.back())) {
            warnings.push_back(
                {"swapped-anchors",
                 fmt::format("{} and {} seem to be exchanged: at {} the ranges of each fit the other's "
                             "position. {}Check their places and addresses.",
                             site.anchors[swap.first].name, site.anchors[swap.second].name,
                             list_names(names, 6),
                             rivalled ? "A tag on the wrong point would look the same. " : "")});
        }
    }
    for (const MovedAnchor& moved : slips.moved) {
        const Landmark& anchor = site.anchors[moved.anchor];
        warnings.push_back(
            {"moved-anchor",
             fmt::format("{} is not where the survey says: its ranges put it near ({}, {}), {} m away. "
                         "Survey it again.",
                         anchor.name, fixed(moved.position_m.x, 2), fixed(moved.position_m.y, 2),
                         fixed(distance(moved.position_m, anchor.position_m), 2))});
    }
    warn_of_links(plan, placements, only_last, warnings);
    return warnings;
}

}  // namespace rangerig
