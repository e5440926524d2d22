// Two passes. The rough one knows only that ranges may share a scale or an offset, so it works from the first
// placement on. The fine one calibrates on what the first left, and so tells near points apart.
#include "estimators/calibration/slips.h"

#include <algorithm>
#include <map>
#include <tuple>

#include "estimators/calibration/line_fit.h"
#include "estimators/statistics/statistics.h"

namespace rangerig {
namespace {

// A misfit is a sum of squared deviations, each capped: low for a long range, which an obstacle explains.
constexpr double long_cap = 9.0;
constexpr double short_cap = 25.0;
constexpr double decisive = 22.0;  // more than any two obstructed links cost
constexpr std::size_t least_fine_points = 5;
constexpr std::size_t overruling_points = 8;  // with so many, the fine pass knows better than the rough one
constexpr std::size_t most_swap_suspects = 6;
constexpr std::size_t most_examined = 500;

struct Misfit {
    double cost = 0.0;
    double squares = 0.0;  ///< uncapped

    void add(double deviations) {
        cost += std::min(deviations * deviations, deviations > 0.0 ? long_cap : short_cap);
        squares += deviations * deviations;
    }
    /// Whether this arrangement fits in its own right, and far better than the planned one.
    [[nodiscard]] bool explains(const Misfit& planned, std::size_t links) const {
        return cost <= 2.0 * static_cast<double>(links) + 6.0 && planned.cost - cost > decisive &&
               squares < 0.2 * planned.squares;
    }
};

std::vector<LinkMean> with_swap(std::vector<LinkMean> links, std::uint32_t first, std::uint32_t second) {
    for (LinkMean& link : links) {
        link.anchor = link.anchor == first ? second : link.anchor == second ? first : link.anchor;
    }
    return links;
}

class RoughModel {
public:
    RoughModel(const Survey& survey, const std::vector<ClaimedPlacement>& placements) : survey_(survey) {
        // Hardware that is rougher than assumed shows it even in the best third of its links.
        std::vector<double> sizes;
        for (const ClaimedPlacement& placement : placements) {
            for (const double score : scores(placement.links, placement.position_m)) {
                if (std::abs(score) > 1e-9) {  // The link that set the common error has no score.
                    sizes.push_back(std::abs(score));
                }
            }
        }
        roughness_ = placements.size() >= 3 ? std::fmax(1.0, percentile(sizes, 0.35) / 0.454) : 1.0;
    }

    /// Each link's error in deviations, less the common scale or offset that helps most.
    [[nodiscard]] std::vector<double> scores(const std::vector<LinkMean>& links, Vec3 position_m) const {
        std::vector<double> distances_m;
        std::vector<double> ratios;
        std::vector<double> errors_m;
        for (const LinkMean& link : links) {
            distances_m.push_back(distance(position_m, survey_.anchors_m[link.anchor]));
            errors_m.push_back(link.range_m - distances_m.back());
            ratios.push_back(errors_m.back() / std::max(distances_m.back(), 0.1));
        }
        std::vector<double> best;
        std::vector<double> trial(links.size());
        double least_cost = std::numeric_limits<double>::infinity();
        for (const AnchorCalibration line : {AnchorCalibration{std::clamp(median(ratios), -0.1, 0.25), 0.0},
                                             {std::clamp(percentile(ratios, 0.25), -0.1, 0.25), 0.0},
                                             {0.0, std::clamp(median(errors_m), -1.5, 1.5)}}) {
            Misfit misfit;
            for (std::size_t i = 0; i < links.size(); ++i) {
                const double variance_m2 =
                    0.01 + std::pow(0.025 * links[i].range_m, 2) + std::pow(links[i].spread_m, 2);
                trial[i] = (errors_m[i] - line.frequency_offset * distances_m[i] - line.range_offset_m) /
                           (roughness_ * std::sqrt(variance_m2));
                misfit.add(trial[i]);
            }
            if (misfit.cost < least_cost) {
                least_cost = misfit.cost;
                best = trial;
            }
        }
        return best;
    }

    [[nodiscard]] Misfit misfit(const std::vector<LinkMean>& links, Vec3 position_m) const {
        Misfit total;
        for (const double score : scores(links, position_m)) {
            total.add(score);
        }
        return total;
    }

private:
    const Survey& survey_;
    double roughness_ = 1.0;
};

template <class MisfitAt>
std::optional<std::size_t> better_point(const ClaimedPlacement& placement, std::span<const Vec3> candidates_m,
                                        MisfitAt misfit_at) {
    const Misfit planned = misfit_at(placement.position_m);
    std::optional<std::size_t> best;
    double least_cost = planned.cost;
    for (std::size_t i = 0; i < candidates_m.size() && planned.cost > decisive; ++i) {
        const Misfit misfit = misfit_at(candidates_m[i]);
        if (misfit.cost < least_cost && misfit.explains(planned, placement.links.size())) {
            least_cost = misfit.cost;
            best = i;
        }
    }
    return best;
}

std::optional<std::pair<std::uint32_t, std::uint32_t>> better_swap(const RoughModel& model,
                                                                   const ClaimedPlacement& placement) {
    const std::vector<double> scores = model.scores(placement.links, placement.position_m);
    std::vector<std::pair<double, std::uint32_t>> worst;
    for (std::size_t i = 0; i < scores.size(); ++i) {
        worst.emplace_back(-std::abs(scores[i]), placement.links[i].anchor);
    }
    std::sort(worst.begin(), worst.end());
    worst.resize(std::min(worst.size(), most_swap_suspects));
    const Misfit planned = model.misfit(placement.links, placement.position_m);
    std::optional<std::pair<std::uint32_t, std::uint32_t>> best;
    double least_cost = planned.cost;
    for (std::size_t i = 0; i < worst.size(); ++i) {
        for (std::size_t j = 0; j < i; ++j) {
            const Misfit misfit = model.misfit(with_swap(placement.links, worst[i].second, worst[j].second),
                                               placement.position_m);
            if (misfit.cost < least_cost && misfit.explains(planned, scores.size())) {
                least_cost = misfit.cost;
                best = std::minmax(worst[i].second, worst[j].second);
            }
        }
    }
    return best;
}

Slips rough_pass(const Survey& survey, const std::vector<ClaimedPlacement>& placements,
                 std::span<const Vec3> candidates_m) {
    const RoughModel model(survey, placements);
    std::vector<double> planned_costs;
    std::map<std::size_t, std::size_t> other_points;
    std::map<std::pair<std::uint32_t, std::uint32_t>, std::size_t> swaps;
    for (std::size_t i = 0, examined = 0; i < placements.size(); ++i) {
        const ClaimedPlacement& placement = placements[i];
        planned_costs.push_back(model.misfit(placement.links, placement.position_m).cost);
        if (planned_costs.back() <= decisive || placement.links.size() < 3 || ++examined > most_examined) {
            continue;
        }
        if (const auto point = better_point(placement, candidates_m,
                                            [&](Vec3 at_m) { return model.misfit(placement.links, at_m); })) {
            other_points[i] = *point;
        }
        if (const auto swap = better_swap(model, placement)) {
            ++swaps[*swap];
        }
    }
    // A swap lasts, so the other placements can bear it out or refute it.
    Slips slips;
    for (const auto& [pair, explained] : swaps) {
        SwappedAnchors swap{pair.first, pair.second};
        std::size_t against = 0;
        std::size_t longest_run = 0;
        for (std::size_t i = 0, run = 0; i < placements.size(); ++i) {
            const double gain =
                planned_costs[i] -
                model
                    .misfit(with_swap(placements[i].links, swap.first, swap.second), placements[i].position_m)
                    .cost;
            if (gain > decisive) {
                swap.placements.push_back(i);
                longest_run = std::max(longest_run, ++run);
            } else if (gain < -decisive) {
                ++against;
                run = 0;
            }
        }
        const bool sole_cause = std::any_of(swap.placements.begin(), swap.placements.end(),
                                            [&](std::size_t i) { return !other_points.contains(i); });
        if (swap.placements.size() > against || longest_run >= 3 ||
            (sole_cause && (explained >= 2 || placements.size() < 10))) {
            slips.swaps.push_back(swap);
        }
    }
    for (const SwappedAnchors& swap : slips.swaps) {
        for (std::size_t i = 0; swap.placements.size() > 1 && i < swap.placements.size(); ++i) {
            other_points.erase(swap.placements[i]);
        }
    }
    for (const auto& [placement, point] : other_points) {
        slips.wrong_points.push_back({placement, point});
    }
    return slips;
}

/// Each anchor's line and scatter, over one placement of each point that the rough pass left in good
/// standing.
class FineModel {
public:
    FineModel(const Survey& survey, const std::vector<ClaimedPlacement>& placements) : survey_(survey) {
        std::map<std::tuple<double, double, double>, std::size_t> known;
        for (const ClaimedPlacement& placement : placements) {
            const Vec3 at_m = placement.position_m;
            if (!placement.links.empty() &&
                known.try_emplace({at_m.x, at_m.y, at_m.z}, points_.size()).second) {
                points_.push_back({at_m, placement.links});
            }
        }
        PointSet set;
        for (const SurveyedPoint& point : points_) {
            set.push_back(&point);
        }
        errors_ = screened_errors(survey, set);
        for (std::size_t anchor = 0; anchor < errors_.size(); ++anchor) {
            sums_.emplace_back(errors_[anchor]);
            fits_.push_back(fit_anchor(survey, set, errors_, anchor, Model::affine));
        }
        std::vector<double> known_m;
        for (const AnchorFit& fit : fits_) {
            if (std::isfinite(fit.residual_m)) {
                known_m.push_back(fit.residual_m);
            }
        }
        typical_m_ = std::fmax(percentile(known_m, 0.5), std::max(0.01, survey.uncertainty_m));
    }

    [[nodiscard]] std::size_t points() const { return points_.size(); }

    [[nodiscard]] Misfit misfit(const std::vector<LinkMean>& links, Vec3 position_m) const {
        Misfit total;
        for (const LinkMean& link : links) {
            const AnchorFit& fit = fits_[link.anchor];
            if (std::isfinite(fit.residual_m)) {
                const double distance_m = distance(position_m, survey_.anchors_m[link.anchor]);
                const AnchorCalibration influence = sums_[link.anchor].influence(Model::affine, distance_m);
                const double leverage = influence.frequency_offset * distance_m + influence.range_offset_m;
                const double variance_m2 =
                    std::pow(std::max(fit.residual_m, typical_m_), 2) * (1.0 + leverage) +
                    std::pow(link.standard_error_m, 2);
                total.add(
                    residual_m({.distance_m = distance_m, .error_m = link.range_m - distance_m}, fit.line) /
                    std::sqrt(variance_m2));
            }
        }
        return total;
    }

    /// Locates the anchor from the points. It has moved if that fits as the other anchors fit, and far better
    /// than its surveyed place does with any line, even forgiving its worst link.
    [[nodiscard]] std::optional<Vec3> moved_to(std::size_t anchor) const {
        std::vector<RangeError> links = errors_[anchor];
        if (links.size() < least_fine_points) {
            return std::nullopt;
        }
        for (RangeError& link : links) {
            link.outlier = false;
        }
        const double planned_cost = least_cost_forgiving_one(links);
        const Vec3 surveyed_m = survey_.anchors_m[anchor];
        std::optional<Fix> best;
        std::vector<double> offsets_m;
        for (const AnchorFit& fit : fits_) {
            offsets_m.push_back(fit.line.range_offset_m);
        }
        for (const double offset_m : {0.0, median(offsets_m)}) {
            std::vector<RangeTo> ranges;
            for (const RangeError& link : links) {
                ranges.push_back(
                    {points_[link.point].position_m, link.distance_m + link.error_m - offset_m, typical_m_});
            }
            const auto fix = solve_position(
                ranges, {.tag_height_m = surveyed_m.z, .common_scale_deviation = 0.2, .start_m = surveyed_m});
            if (fix && (!best || fix->cost < best->cost)) {
                best = fix;
            }
        }
        const bool moved = best && planned_cost - best->cost > decisive && best->cost < 0.25 * planned_cost &&
                           best->cost < 4.0 * static_cast<double>(links.size()) &&
                           distance(best->position_m, surveyed_m) > 0.1;
        return moved ? std::optional(best->position_m) : std::nullopt;
    }

private:
    [[nodiscard]] double least_cost_forgiving_one(const std::vector<RangeError>& links) const {
        const LineSums sums(links);
        const AnchorCalibration line = sums.line(Model::affine);
        double squares_m2 = 0.0;
        double most_spared_m2 = 0.0;
        for (const RangeError& link : links) {
            squares_m2 += std::pow(residual_m(link, line), 2);
            // Leaving a link out spares the product of its residuals with it and without it.
            most_spared_m2 =
                std::max(most_spared_m2,
                         residual_m(link, line) * residual_m(link, sums.without(link).line(Model::affine)));
        }
        return (squares_m2 - most_spared_m2) / (typical_m_ * typical_m_);
    }

    const Survey& survey_;
    std::vector<SurveyedPoint> points_;
    RangeErrors errors_;
    std::vector<LineSums> sums_;
    std::vector<AnchorFit> fits_;
    double typical_m_ = 0.0;
};

}  // namespace

Slips find_slips(const Survey& survey, std::vector<ClaimedPlacement> placements,
                 std::span<const Vec3> candidates_m) {
    Slips slips = rough_pass(survey, placements, candidates_m);
    for (const SwappedAnchors& swap : slips.swaps) {
        for (ClaimedPlacement& placement : placements) {
            std::erase_if(placement.links, [&](const LinkMean& link) {
                return link.anchor == swap.first || link.anchor == swap.second;
            });
        }
    }
    std::vector<std::optional<std::size_t>> rough_points(placements.size());
    std::vector<ClaimedPlacement> trusted = placements;
    for (const WrongPoint& wrong : slips.wrong_points) {
        rough_points[wrong.placement] = wrong.point;
        trusted[wrong.placement].links.clear();
    }
    const FineModel model(survey, trusted);
    if (model.points() < least_fine_points) {
        return slips;
    }
    for (std::uint32_t anchor = 0; anchor < survey.anchors_m.size(); ++anchor) {
        if (const auto position_m = model.moved_to(anchor)) {
            slips.moved.push_back({anchor, *position_m});
        }
    }
    slips.wrong_points.clear();
    for (std::size_t i = 0; i < placements.size() && slips.wrong_points.size() < most_examined; ++i) {
        ClaimedPlacement& placement = placements[i];
        for (const MovedAnchor& moved : slips.moved) {
            std::erase_if(placement.links, [&](const LinkMean& link) { return link.anchor == moved.anchor; });
        }
        const auto misfit_at = [&](Vec3 at_m) { return model.misfit(placement.links, at_m); };
        std::optional<std::size_t> point =
            placement.links.size() < 3 ? std::nullopt : better_point(placement, candidates_m, misfit_at);
        if (!point && rough_points[i]) {
            const double gain =
                misfit_at(placement.position_m).cost - misfit_at(candidates_m[*rough_points[i]]).cost;
            point = model.points() < overruling_points || gain > decisive ? rough_points[i] : std::nullopt;
        }
        if (point) {
            slips.wrong_points.push_back({i, *point});
        }
    }
    return slips;
}

}  // namespace rangerig
