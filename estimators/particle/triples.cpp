#include "estimators/particle/triples.h"

#include <algorithm>

#include "estimators/particle/settings.h"

namespace rangerig {
namespace {

constexpr std::uint64_t triple_stream = 0x7472;

double squared(Vec3 v) {
    return v.x * v.x + v.y * v.y;
}

}  // namespace

// About anchor a, with h the squared horizontal ranges: 2 (b - a).p = h_a - h_b + |b - a|^2, and so for c.
std::optional<Vec3> trilaterate(const RangeTo& a, const RangeTo& b, const RangeTo& c, double height_m,
                                double flatness) {
    const Vec3 u = b.anchor_m - a.anchor_m;
    const Vec3 v = c.anchor_m - a.anchor_m;
    const double twice_area = u.x * v.y - u.y * v.x;
    if (std::abs(twice_area) <= flatness * std::max({squared(u), squared(v), squared(v - u)})) {
        return std::nullopt;
    }
    const auto horizontal = [&](const RangeTo& to) {
        const double range_m = std::max(0.0, to.range_m);
        const double rise_m = to.anchor_m.z - height_m;
        return range_m * range_m - rise_m * rise_m;
    };
    const double along_u = (horizontal(a) - horizontal(b) + squared(u)) / 2.0;
    const double along_v = (horizontal(a) - horizontal(c) + squared(v)) / 2.0;
    return Vec3{a.anchor_m.x + (along_u * v.y - along_v * u.y) / twice_area,
                a.anchor_m.y + (along_v * u.x - along_u * v.x) / twice_area, height_m};
}

TripleFixes::TripleFixes(const EstimatorSetup& setup)
    : most_(static_cast<std::size_t>(setup.parameters.number(particle_settings::triples))),
      flatness_(setup.parameters.number(particle_settings::flatness)),
      random_(setup.seed, triple_stream) {}

void TripleFixes::solve(std::span<const RangeTo> ranges, double height_m) {
    fixes_m_.clear();
    const auto add = [&](std::size_t i, std::size_t j, std::size_t k) {
        if (const auto fix_m = trilaterate(ranges[i], ranges[j], ranges[k], height_m, flatness_)) {
            fixes_m_.push_back(*fix_m);
        }
    };
    const std::size_t n = ranges.size();
    if (n < 3) {
        return;
    }
    if (n * (n - 1) * (n - 2) / 6 > most_) {
        // A draw that repeats an anchor is a flat triple, and falls out with the others.
        for (std::size_t tries = 0; fixes_m_.size() < most_ && tries < 10 * most_; ++tries) {
            const std::size_t draw = random_.index(n * n * n);
            add(draw % n, draw / n % n, draw / n / n);
        }
        return;
    }
    for (std::size_t i = 0; i < n; ++i) {
        for (std::size_t j = i + 1; j < n; ++j) {
            for (std::size_t k = j + 1; k < n; ++k) {
                add(i, j, k);
            }
        }
    }
}

std::optional<Vec3> TripleFixes::median_m() {
    if (fixes_m_.empty()) {
        return std::nullopt;
    }
    // In place, since this runs every round.
    const auto middle_of = [&](double Vec3::*axis) {
        scratch_.clear();
        for (const Vec3& fix_m : fixes_m_) {
            scratch_.push_back(fix_m.*axis);
        }
        const auto upper = scratch_.begin() + static_cast<std::ptrdiff_t>(scratch_.size() / 2);
        std::nth_element(scratch_.begin(), upper, scratch_.end());
        return scratch_.size() % 2 == 1 ? *upper
                                        : (*upper + *std::max_element(scratch_.begin(), upper)) / 2.0;
    };
    return Vec3{middle_of(&Vec3::x), middle_of(&Vec3::y), fixes_m_.front().z};
}

}  // namespace rangerig
