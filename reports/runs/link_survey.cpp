#include "reports/runs/link_survey.h"

#include <algorithm>

#include "estimators/statistics/statistics.h"

namespace rangerig::runs {
namespace {

RangeErrors summarise(std::vector<double> errors_m) {
    RangeErrors errors{errors_m.size(), median(errors_m)};
    for (double& error_m : errors_m) {
        error_m = std::abs(error_m - errors.median_m);
    }
    errors.spread_m = errors.count > 1 ? 1.4826 * median(std::move(errors_m)) : no_value;
    return errors;
}

}  // namespace

double share_of(std::size_t part, std::size_t whole) {
    return whole > 0 ? static_cast<double>(part) / static_cast<double>(whole) : no_value;
}

double LinkSurvey::blocked_share() const {
    return share_of(blocked, sighted);
}

std::optional<Sight> sight_at(const Site& site, const Segment& segment, std::size_t anchor, double time_s) {
    Vec3 tag_m = segment.step.position_m;
    if (segment.step.kind == StepKind::move) {
        const auto truth = truth_at(segment, time_s);
        if (!truth) {
            return std::nullopt;
        }
        // A reference system that gives no height leaves z at 0.
        tag_m = {truth->position_m.x, truth->position_m.y,
                 truth->position_m.z == 0.0 ? tag_m.z : truth->position_m.z};
    }
    const Vec3 anchor_m = site.anchors[anchor].position_m;
    return Sight{distance(tag_m, anchor_m), site.blocked(tag_m, anchor_m, segment.step.obstacles)};
}

StepSurvey survey_step(const Site& site, const Segment& segment) {
    StepSurvey survey{&segment, std::vector<LinkSurvey>(site.anchors.size())};
    std::vector<std::vector<double>> clear_m(site.anchors.size());
    std::vector<std::vector<double>> blocked_m(site.anchors.size());
    std::optional<std::uint32_t> round;
    std::size_t rounds = 0;
    std::size_t blocked_rounds = 0;
    std::size_t blocked_in_round = 0;
    for (const Sample& sample : segment.samples) {
        const auto* range = sample.as<Range>();
        if (range == nullptr || range->anchor >= site.anchors.size()) {
            continue;
        }
        LinkSurvey& link = survey.links[range->anchor];
        ++(range->failed() ? link.failed : link.valid);
        const auto sight = sight_at(site, segment, range->anchor, sample.time_s);
        if (!sight) {
            continue;
        }
        ++link.sighted;
        if (round != range->round) {
            round = range->round;
            ++rounds;
            blocked_in_round = 0;
        }
        if (sight->blocked) {
            ++link.blocked;
            blocked_rounds += blocked_in_round++ == 0 ? 1 : 0;
            survey.most_blocked = std::max(survey.most_blocked, blocked_in_round);
        }
        if (!range->failed()) {
            (sight->blocked ? blocked_m : clear_m)[range->anchor].push_back(range->range_m -
                                                                            sight->distance_m);
        }
    }
    for (std::size_t anchor = 0; anchor < survey.links.size(); ++anchor) {
        survey.links[anchor].when_clear = summarise(std::move(clear_m[anchor]));
        survey.links[anchor].when_blocked = summarise(std::move(blocked_m[anchor]));
    }
    survey.blocked_round_share = share_of(blocked_rounds, rounds);
    return survey;
}

double rms_error_m(const Track& track) {
    std::vector<double> errors_m;
    for (std::size_t i = track.settling; i < track.estimates.size(); ++i) {
        if (const double error_m = horizontal_length(track.estimates[i].error_m); !std::isnan(error_m)) {
            errors_m.push_back(error_m);
        }
    }
    return root_mean_square(errors_m);
}

}  // namespace rangerig::runs
