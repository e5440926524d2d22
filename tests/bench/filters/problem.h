// The simulated problem that the range filters and their peers all solve: a standing tag among four anchors.
#pragma once

#include <array>
#include <string_view>
#include <vector>

#include "estimators/catalog.h"
#include "estimators/tracker.h"
#include "fixtures/base/random.h"

namespace rangerig::bench {

inline constexpr std::array<Vec3, 4> anchors_m{{{5, 5}, {-5, 5}, {-5, -5}, {5, -5}}};
inline constexpr Vec3 tag_m{2.5, -1.0};
inline constexpr double noise_m = 0.1;

using Round = std::array<double, anchors_m.size()>;

/// Ranges that read long by the share `common_scale`, with Gaussian noise.
inline std::vector<Round> simulate_rounds(std::size_t count, double common_scale) {
    Random random(1);
    std::vector<Round> rounds(count);
    for (Round& round : rounds) {
        for (std::size_t i = 0; i < round.size(); ++i) {
            round[i] = random.normal((1.0 + common_scale) * distance(tag_m, anchors_m[i]), noise_m);
        }
    }
    return rounds;
}

/// One of our estimators, used as any program would: from the catalogue, through a Tracker, a range at a
/// time.
class OurFilter {
public:
    OurFilter(std::string_view name, const Parameters& parameters)
        : tracker_(estimator_kind(name).make(
                       {.anchors_m = {anchors_m.begin(), anchors_m.end()}, .parameters = parameters}),
                   anchors_m.size()) {}

    const Estimate& step(const Round& round) {
        for (std::uint32_t anchor = 0; anchor < round.size(); ++anchor) {
            tracker_.add({0.01 * rounds_, Range{anchor, rounds_, round[anchor]}},
                         [this](const Estimate& estimate) { latest_ = estimate; });
        }
        ++rounds_;
        return latest_;
    }

private:
    Tracker tracker_;
    std::uint32_t rounds_ = 0;
    Estimate latest_{.position_m = {no_value, no_value}};
};

}  // namespace rangerig::bench
