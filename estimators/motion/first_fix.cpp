#include "estimators/motion/first_fix.h"

#include <algorithm>

namespace rangerig::motion {
namespace {

/// An uncalibrated range may be wrong by this share of itself.
constexpr double scale_doubt = 0.03;
/// Fewer anchors than a sure fix needs will do once this many ranges have brought no other.
constexpr std::size_t ranges_to_wait = 12;

/// Where two circles on the floor cross, or come nearest to it.
std::array<Vec3, 2> crossings(Vec3 a, double range_a_m, Vec3 b, double range_b_m, double height_m) {
    const double base_m = horizontal_length(b - a);
    const Vec3 along{(b.x - a.x) / base_m, (b.y - a.y) / base_m};
    const double radius_a_m2 = std::max(square(range_a_m) - square(a.z - height_m), 0.0);
    const double radius_b_m2 = std::max(square(range_b_m) - square(b.z - height_m), 0.0);
    const double foot_m = std::clamp((radius_a_m2 - radius_b_m2 + square(base_m)) / (2.0 * base_m),
                                     -std::sqrt(radius_a_m2), base_m + std::sqrt(radius_b_m2));
    const Vec3 foot = Vec3{a.x, a.y, height_m} + foot_m * along;
    const Vec3 aside = std::sqrt(std::max(radius_a_m2 - square(foot_m), 0.0)) * Vec3{-along.y, along.x};
    return {foot + aside, foot - aside};
}

}  // namespace

void FixFinder::add(const Ranging& ranging) {
    std::size_t place = 0;
    while (place < count_ && heard_[place].anchor != ranging.anchor) {
        ++place;
    }
    count_ = std::min(std::max(count_, place + 1), heard_.size());
    for (place = std::min(place, count_ - 1); place > 0; --place) {
        heard_[place] = heard_[place - 1];
    }
    heard_[0] = {ranging.anchor, std::max(ranging.range_m, 0.0)};
    ++ranges_;
}

void FixFinder::age(double travel_m) {
    for (Heard& heard : heard_) {
        heard.travel_m += std::abs(travel_m);
    }
}

/// A Cauchy loss that counts a short range double, since an obstacle only lengthens one.
double FixFinder::misfit(Vec3 position_m, double noise_m) const {
    double sum = 0.0;
    for (std::size_t i = 0; i < count_; ++i) {
        const double distance_m = distance(position_m, setup_.anchors_m[heard_[i].anchor]);
        const double residual_m = heard_[i].range_m - distance_m;
        const double variance_m2 =
            square(noise_m) + square(heard_[i].travel_m) + square(scale_doubt * distance_m);
        sum += (residual_m < 0.0 ? 2.0 : 1.0) * std::log1p(std::min(square(residual_m) / variance_m2, 100.0));
    }
    return sum;
}

std::optional<RoughFix> FixFinder::fix(double noise_m, double height_m, bool other_side) const {
    const std::size_t wanted = std::min<std::size_t>(setup_.anchors_m.size(), 4);
    if (count_ < wanted && ranges_ < ranges_to_wait) {
        return std::nullopt;
    }
    std::optional<RoughFix> best;
    double least = std::numeric_limits<double>::infinity();
    for (std::size_t j = 1; j < count_; ++j) {
        for (std::size_t i = 0; i < j; ++i) {
            const Vec3 a = setup_.anchors_m[heard_[i].anchor];
            const Vec3 b = setup_.anchors_m[heard_[j].anchor];
            if (horizontal_length(b - a) < 1e-3) {
                continue;
            }
            const auto places = crossings(a, heard_[i].range_m, b, heard_[j].range_m, height_m);
            const std::array costs{misfit(places[0], noise_m), misfit(places[1], noise_m)};
            std::size_t side = costs[1] < costs[0] ? 1 : 0;
            if (costs[side] >= least) {
                continue;
            }
            least = costs[side];
            const double deviation_m =
                2.0 * std::hypot(noise_m, heard_[j].travel_m, scale_doubt * distance(places[0], a));
            const bool mirrored =
                std::abs(costs[0] - costs[1]) < 0.5 && distance(places[0], places[1]) > 2.0 * deviation_m;
            if (mirrored && setup_.side_m) {
                side = distance(places[1], *setup_.side_m) < distance(places[0], *setup_.side_m) ? 1 : 0;
            } else if (mirrored && other_side) {
                side = 1 - side;
            }
            best = {places[side], deviation_m, mirrored && !setup_.side_m};
        }
    }
    return best;
}

}  // namespace rangerig::motion
