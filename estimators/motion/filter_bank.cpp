#include "estimators/motion/filter_bank.h"

#include <algorithm>

namespace rangerig::motion {
namespace {

struct Assumption {
    OdometryGrade grade;
    double noise_m;
};

/// From a good gyro and encoders to slipping wheels, and from ultrasound to Wi-Fi.
constexpr std::array<Assumption, 9> assumptions{{{{0.2, 0.2}, 0.01},
                                                 {{0.2, 1.0}, 0.02},
                                                 {{1.0, 0.2}, 0.04},
                                                 {{1.0, 1.0}, 0.08},
                                                 {{0.2, 5.0}, 0.16},
                                                 {{1.0, 5.0}, 0.32},
                                                 {{5.0, 1.0}, 0.64},
                                                 {{5.0, 5.0}, 1.3},
                                                 {{15.0, 20.0}, 2.6}}};

/// Scores are natural logarithms of likelihood ratios.
constexpr double replacing_lag = 12.0;
constexpr double score_memory = 500.0;
constexpr double lead_when_in_doubt = 12.0;
constexpr double lead_otherwise = 30.0;
constexpr int least_challenge = 12;
constexpr int longest_challenge = 80;
/// Until so many ranges, what was learnt of the sensors may come from a false start.
constexpr std::size_t ranges_to_settle = 150;
constexpr double unknown_height_deviation_m = 0.7;
constexpr double brisk_speed_m_s = 1.0;

/// A height to be solved starts a metre to the declared side of the anchors, or else on the floor.
double first_height_m(const EstimatorSetup& setup) {
    if (!setup.height.solve || setup.anchors_m.empty()) {
        return setup.tag_height_m;
    }
    double mean_m = 0.0;
    for (const Vec3& anchor : setup.anchors_m) {
        mean_m += anchor.z / static_cast<double>(setup.anchors_m.size());
    }
    return mean_m + (setup.height.side == HeightRule::Side::above ? 1.0 : -1.0);
}

}  // namespace

FilterBank::FilterBank(const EstimatorSetup& setup, const Settings& settings)
    : setup_(setup), settings_(settings), finder_(setup), height_m_(first_height_m(setup)) {
    members_.reserve(assumptions.size());
    if (setup.start) {
        start({{setup.start->position_m.x, setup.start->position_m.y, height_m_}, settings.start_deviation_m},
              setup.start->heading_rad);
    }
}

template <class Action>
void FilterBank::for_each(Action&& action) {
    for (Member& member : members_) {
        action(member);
    }
    for (std::optional<Member>& challenger : challengers_) {
        if (challenger) {
            action(*challenger);
        }
    }
}

void FilterBank::start(const RoughFix& fix, double heading_rad) {
    for (const Assumption& assumption : assumptions) {
        const double noise_m = settings_.range_noise_m > 0.0 ? settings_.range_noise_m : assumption.noise_m;
        RoughFix own = fix;
        own.deviation_m = setup_.start ? fix.deviation_m : std::hypot(fix.deviation_m, 2.0 * noise_m);
        members_.push_back({PoseFilter(settings_, own, setup_.height.solve ? unknown_height_deviation_m : 0.0,
                                       heading_rad, noise_m),
                            assumption.grade});
    }
    ambiguous_ = fix.ambiguous;
}

void FilterBank::move(const Odometry& step) {
    finder_.age(step.distance_m);
    for_each([&](Member& member) { member.filter.move(step, member.grade); });
    compass_rad_ = wrap_angle(compass_rad_ + step.turn_rad);
}

void FilterBank::pass_time(double duration_s) {
    finder_.age(brisk_speed_m_s * duration_s);
    for_each([&](Member& member) { member.filter.pass_time(duration_s, member.grade); });
}

void FilterBank::add_compass(double heading_rad, double variance_rad2) {
    for_each([&](Member& member) { member.filter.add_compass(heading_rad, variance_rad2); });
    compass_rad_ = wrap_angle(heading_rad);
}

/// An anchor keeps its state while it is heard. Where more are heard than there are states, the last state
/// serves all the rest, with no memory.
Link FilterBank::link_for(std::uint32_t anchor) {
    auto use = std::find_if(links_.begin(), links_.end(),
                            [&](const LinkUse& link) { return link.anchor == anchor; });
    const bool taken_over = use == links_.end();
    if (taken_over) {
        use = std::find_if(links_.begin(), links_.end() - 1, [&](const LinkUse& link) {
            return !link.anchor || ranges_ - link.last_range > 4 * setup_.anchors_m.size();
        });
    }
    *use = {anchor, ranges_};
    return {static_cast<int>(use - links_.begin()), taken_over};
}

Judgement FilterBank::add_range(const Ranging& ranging) {
    finder_.add(ranging);
    if (members_.empty()) {
        if (const auto fix = finder_.fix(assumptions[3].noise_m, height_m_)) {
            start(*fix, no_value);
        }
        return {.used = true};
    }
    ++ranges_;
    const Link link = link_for(ranging.anchor);
    const Vec3 anchor_m = setup_.anchors_m[ranging.anchor];
    bool used_by_any = false;
    std::array<double, assumptions.size()> gains{};
    for (std::size_t i = 0; i < members_.size(); ++i) {
        gains[i] = members_[i].filter.add_range(ranging.range_m, anchor_m, link);
        used_by_any = used_by_any || members_[i].filter.judgement().used;
    }
    // A range that all reject says nothing about which is right.
    for (std::size_t i = 0; i < members_.size() && used_by_any; ++i) {
        members_[i].score = members_[i].score * (1.0 - 1.0 / score_memory) + gains[i];
    }
    // Two steadily blocked links can look like another place, so explaining a long range earns little.
    const Judgement& leaders = members_[leader_].filter.judgement();
    const double credit = !leaders.used && leaders.innovation_m > 0.0 && !in_doubt() ? 0.1 : 1.0;
    for (std::optional<Member>& challenger : challengers_) {
        if (challenger) {
            const double lead =
                challenger->filter.add_range(ranging.range_m, anchor_m, link) - gains[leader_];
            challenger->score += std::min(lead, credit * lead);
            ++challenger->ranges;
        }
    }
    rank_members();
    const Judgement judgement = members_[leader_].filter.judgement();
    for (std::size_t place = 0; place < challengers_.size(); ++place) {
        judge_challenger(place);
    }
    return judgement;
}

void FilterBank::rank_members() {
    const auto best = std::max_element(members_.begin(), members_.end(),
                                       [](const Member& a, const Member& b) { return a.score < b.score; });
    leader_ = static_cast<std::size_t>(best - members_.begin());
    const double top = best->score;
    for (Member& member : members_) {
        member.score -= top;
        if (member.score < -replacing_lag) {
            member.filter = best->filter;
            member.score = -0.5 * replacing_lag;
        }
    }
}

/// Obstacles explain long ranges from some anchors. They explain neither short ones nor the loss of nearly
/// all.
bool FilterBank::in_doubt() const {
    const PoseFilter& filter = members_[leader_].filter;
    return filter.used_share() < 0.3 || filter.short_share() > 0.12 ||
           (!setup_.start && ranges_ < ranges_to_settle);
}

void FilterBank::judge_challenger(std::size_t place) {
    if (const std::optional<Member>& challenger = challengers_[place]) {
        if (challenger->ranges < least_challenge) {
            return;
        }
        const double used = challenger->filter.used_share();
        // A vague filter fits anything, blocked ranges included.
        const bool as_sharp = challenger->filter.noise_m() < 1.5 * members_[leader_].filter.noise_m();
        if (in_doubt() ? challenger->score > lead_when_in_doubt && used > 0.5
                       : challenger->score > lead_otherwise && used > 0.9 && as_sharp) {
            const double moved_m =
                distance(challenger->filter.position_m(), members_[leader_].filter.position_m());
            const bool was_found = setup_.start || ranges_ >= ranges_to_settle;
            recoveries_ += was_found && moved_m > 3.0 * challenger->filter.noise_m() ? 1 : 0;
            for (Member& member : members_) {
                member = {challenger->filter, member.grade};
            }
            challengers_.fill(std::nullopt);
        } else if (used > 0.5 && challenger->score > -lead_otherwise &&
                   challenger->ranges < (challenger->score > 0.0 ? 3 : 1) * longest_challenge) {
            return;
        }
    }
    start_challenger(place);
}

/// A lost leader takes its errors for noise, so challengers also try less noise than it has learnt; and they
/// take turns with each mirror image.
void FilterBank::start_challenger(std::size_t place) {
    const std::size_t attempt = attempts_[place];
    const bool odd = attempt % 2 == 1;
    const std::array<double, 3> noise_factors{1.0, 0.25, odd ? 4.0 : 0.06};
    const PoseFilter& filter = members_[leader_].filter;
    const double noise_m = (settings_.range_noise_m > 0.0 ? 1.0 : noise_factors[place]) * filter.noise_m();
    const auto fix = finder_.fix(noise_m, filter.position_m().z, attempt % 4 >= 2);
    std::optional<Member>& challenger = challengers_[place];
    if (!fix) {
        challenger.reset();
        return;
    }
    ++attempts_[place];
    ambiguous_ = ambiguous_ && fix->ambiguous;
    challenger = {filter, {2.0, 3.0}};
    if (ranges_ < ranges_to_settle || (in_doubt() && odd) || (place > 0 && attempt % 3 == 0)) {
        challenger->filter = PoseFilter(
            settings_, *fix, setup_.height.solve ? unknown_height_deviation_m : 0.0, no_value, noise_m);
    } else {
        challenger->filter.relocate(*fix, noise_m);
    }
}

const PoseFilter* FilterBank::leader() const {
    return members_.empty() ? nullptr : &members_[leader_].filter;
}

std::optional<Estimate> FilterBank::estimate(double time_s) const {
    const PoseFilter* best = leader();
    if (best == nullptr) {
        return std::nullopt;
    }
    // The mixture's moments, about the leader so that large coordinates lose no digits.
    double total = 0.0;
    Vec3 shift_m;
    Covariance moments{0.0, 0.0, 0.0, 0.0};
    for (const Member& member : members_) {
        const double weight = std::exp(member.score);
        const Vec3 away = member.filter.position_m() - best->position_m();
        const auto& own = member.filter.belief().covariance;
        total += weight;
        shift_m = shift_m + weight * away;
        moments.xx += weight * (own(state::x, state::x) + away.x * away.x);
        moments.xy += weight * (own(state::x, state::y) + away.x * away.y);
        moments.yy += weight * (own(state::y, state::y) + away.y * away.y);
        moments.zz += weight * (own(state::z, state::z) + away.z * away.z);
    }
    shift_m = (1.0 / total) * shift_m;
    return Estimate{
        .time_s = time_s,
        .position_m = best->position_m() + shift_m,
        .covariance = {moments.xx / total - square(shift_m.x), moments.xy / total - shift_m.x * shift_m.y,
                       moments.yy / total - square(shift_m.y),
                       setup_.height.solve ? moments.zz / total - square(shift_m.z) : no_value},
        .heading_rad = best->aligned() ? best->belief().mean(state::heading) : compass_rad_,
        .common_scale = best->belief().mean(state::range_gain),
        .ambiguous = ambiguous_};
}

}  // namespace rangerig::motion
