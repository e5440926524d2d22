#include "estimators/particle/round_estimator.h"

#include <algorithm>
#include <utility>

#include "estimators/particle/settings.h"
#include "fixtures/base/input_limits.h"

namespace rangerig {
namespace {

namespace settings = particle_settings;

/// The longer side of the anchors' bounding box, and at least a metre.
double extent_of(const std::vector<Vec3>& anchors_m) {
    double extent_m = 1.0;
    for (const auto axis : {&Vec3::x, &Vec3::y}) {
        const auto [low, high] = std::minmax_element(anchors_m.begin(), anchors_m.end(),
                                                     [&](Vec3 a, Vec3 b) { return a.*axis < b.*axis; });
        extent_m = anchors_m.empty() ? extent_m : std::max(extent_m, (*high).*axis - (*low).*axis);
    }
    return extent_m;
}

}  // namespace

RoundEstimator::RoundEstimator(const EstimatorSetup& setup)
    : anchors_m_(setup.anchors_m),
      calibration_(setup.calibration),
      rules_(fix_rules(setup)),
      moving_(setup.moving),
      start_(setup.moving ? setup.start : std::nullopt),
      extent_m_(extent_of(anchors_m_)),
      spread_m_(setup.parameters.number(settings::spread)),
      max_age_s_(moving_ ? setup.parameters.number(settings::max_age)
                         : std::numeric_limits<double>::infinity()),
      acceleration_m_s2_(moving_ ? setup.parameters.number(settings::acceleration) : 0.0),
      odometer_(setup),
      triples_(setup),
      held_(anchors_m_.size()) {
    spread_m_ = spread_m_ > 0.0 ? std::max(spread_m_, 1e-4) : 0.03 * extent_m_;
    rules_.long_tolerance = 2.0;
    round_.height_m = setup.tag_height_m;
}

void RoundEstimator::restart(Vec3 position_m, const Travel& travel) {
    const PlanarGaussian position = PlanarGaussian::round(position_m, spread_m_);
    if (belief_) {
        belief_->start_over(position);
    } else {
        belief_.emplace(position, travel, acceleration_m_s2_);
    }
}

std::optional<Estimate> RoundEstimator::add(const Sample& sample) {
    if (const auto start = std::exchange(start_, std::nullopt)) {
        restart(start->position_m, odometer_.at(sample.time_s));
    }
    if (moving_) {
        odometer_.add(sample);
    }
    const auto* range = sample.as<Range>();
    if (range == nullptr || range->failed() || range->anchor >= held_.size()) {
        return std::nullopt;
    }
    // A round that drags on is used in parts, before its first ranges go stale.
    std::optional<Estimate> estimate;
    if (first_fresh_s_ && sample.time_s - *first_fresh_s_ > max_age_s_) {
        estimate = end_round(round_.travel.time_s);
    }
    first_fresh_s_ = first_fresh_s_.value_or(sample.time_s);
    round_.travel = odometer_.at(sample.time_s);
    held_[range->anchor] = {range->range_m, calibration_.of(range->anchor).corrected_m(range->range_m),
                            round_.travel, true};
    return estimate;
}

std::optional<Estimate> RoundEstimator::end_round(double /*time_s*/) {
    if (!std::exchange(first_fresh_s_, std::nullopt)) {
        return std::nullopt;
    }
    std::optional<Vec3> predicted_m;
    if (belief_) {
        belief_->advance(round_.travel);
        predicted_m = belief_->position().mean_m;
    }
    gather();
    drop_wild_ranges();
    std::optional<PlanarGaussian> position;
    bool ambiguous = false;
    if (std::any_of(round_.links.begin(), round_.links.end(), [](const Link& link) { return link.fresh; }) &&
        settle_height()) {
        const std::optional<Fix> in_line = fix_round();
        ambiguous = in_line && in_line->ambiguous;
        // Ranges to anchors in a line cannot keep a filter on the declared side of it.
        if (in_line && !ambiguous && predicted_m &&
            side_of(*predicted_m) * side_of(in_line->position_m) < 0.0 && rules_.side_m) {
            restart(in_line->position_m, round_.travel);
        }
        position = locate(round_);
    }
    record_round(predicted_m || !position ? predicted_m : position->mean_m);
    if (!position) {
        return std::nullopt;
    }
    return Estimate{.time_s = round_.travel.time_s,
                    .position_m = {position->mean_m.x, position->mean_m.y, round_.height_m},
                    .covariance = {position->xx, position->xy, position->yy},
                    .heading_rad = belief_ ? belief_->heading_rad() : no_value,
                    .ambiguous = ambiguous};
}

void RoundEstimator::gather() {
    round_.ranges.clear();
    round_.links.clear();
    for (std::uint32_t anchor = 0; anchor < held_.size(); ++anchor) {
        const Held& held = held_[anchor];
        if (std::abs(held.range_m) < input_limits::coordinate_m &&
            round_.travel.time_s - held.travel.time_s <= max_age_s_) {
            const Vec3 moved_m = belief_ ? belief_->moved_since(held.travel) : Vec3{};
            round_.ranges.push_back({anchors_m_[anchor] + moved_m, held.range_m, spread_m_ / 3.0});
            round_.links.push_back({anchor, held.fresh});
        }
    }
}

// Two true ranges differ by no more than the distance between their anchors. One that breaks this against
// the median range by half the site's extent is no measurement, with or without line of sight.
void RoundEstimator::drop_wild_ranges() {
    const double slack_m = extent_m_ / 2.0;
    std::optional<RangeTo> middle;
    if (round_.ranges.size() >= 3) {
        scratch_ = round_.ranges;
        const auto nth = scratch_.begin() + static_cast<std::ptrdiff_t>((scratch_.size() - 1) / 2);
        std::nth_element(scratch_.begin(), nth, scratch_.end(),
                         [](const RangeTo& a, const RangeTo& b) { return a.range_m < b.range_m; });
        middle = *nth;
    }
    std::size_t kept = 0;
    for (std::size_t i = 0; i < round_.ranges.size(); ++i) {
        const RangeTo& to = round_.ranges[i];
        const bool wild =
            to.range_m < -slack_m || (middle && std::abs(to.range_m - middle->range_m) >
                                                    distance(to.anchor_m, middle->anchor_m) + slack_m);
        if (!wild) {
            round_.ranges[kept] = to;
            round_.links[kept++] = round_.links[i];
        }
    }
    round_.ranges.resize(kept);
    round_.links.resize(kept);
}

// These methods search the floor. A height that is to be solved comes from least squares, averaged.
bool RoundEstimator::settle_height() {
    constexpr double memory_on_runs = 20.0;
    if (!rules_.height.solve) {
        return true;
    }
    if (const auto fix = solve_position(round_.ranges, rules_)) {
        heights_ = moving_ ? std::min(heights_ + 1.0, memory_on_runs) : heights_ + 1.0;
        round_.height_m += (fix->position_m.z - round_.height_m) / heights_;
    }
    return heights_ > 0.0;
}

/// Returns the least-squares fix if the round's own fix had to be that.
std::optional<Fix> RoundEstimator::fix_round() {
    triples_.solve(round_.ranges, round_.height_m);
    round_.fix_m = triples_.median_m();
    // Two ranges leave two places, which is worth reporting only where the site can give no more.
    if (round_.fix_m || round_.ranges.size() < std::min<std::size_t>(3, anchors_m_.size())) {
        return std::nullopt;
    }
    const std::optional<Fix> fix = solve_position(round_.ranges, rules_);
    if (fix) {
        round_.fix_m = fix->position_m;
    }
    return fix;
}

/// Positive on one side of the line along which the round's anchors stand, negative on the other.
double RoundEstimator::side_of(Vec3 point_m) const {
    const Vec3 first_m = round_.ranges.front().anchor_m;
    Vec3 along_m;
    for (const RangeTo& to : round_.ranges) {
        along_m = horizontal_length(to.anchor_m - first_m) > horizontal_length(along_m)
                      ? to.anchor_m - first_m
                      : along_m;
    }
    return along_m.x * (point_m.y - first_m.y) - along_m.y * (point_m.x - first_m.x);
}

void RoundEstimator::record_round(std::optional<Vec3> predicted_m) {
    std::size_t next = 0;
    for (std::uint32_t anchor = 0; anchor < held_.size(); ++anchor) {
        const bool kept = next < round_.links.size() && round_.links[next].anchor == anchor;
        Held& held = held_[anchor];
        if (std::exchange(held.fresh, false)) {
            Innovation innovation{.time_s = held.travel.time_s,
                                  .anchor = anchor,
                                  .range_m = held.measured_m,
                                  .used = kept && round_.links[next].used};
            if (predicted_m) {
                const Vec3 anchor_m = kept ? round_.ranges[next].anchor_m : anchors_m_[anchor];
                innovation.innovation_m =
                    held.range_m - distance(anchor_m, {predicted_m->x, predicted_m->y, round_.height_m});
            }
            record(innovation);
        }
        next += kept ? 1 : 0;
    }
}

}  // namespace rangerig
