#include "estimators/fingerprint/fix_smoother.h"

#include <algorithm>

#include "estimators/fingerprint/settings.h"

namespace rangerig {
namespace {

namespace settings = fingerprint_settings;

constexpr double lag_gain = 0.15;
constexpr double scatter_memory = 50.0;  // fixes
/// White innovations give |lag|^2 an exponential distribution, which passes this many times its mean once
/// in a hundred fixes.
constexpr double lag_threshold = 4.6;

}  // namespace

FixSmoother::FixSmoother(const Parameters& parameters, std::vector<Zone> zones)
    : zones_(std::move(zones)),
      plain_{parameters.number(settings::q), parameters.number(settings::r)},
      corridor_{parameters.number(settings::corridor_q), plain_.r},
      junction_{parameters.number(settings::zone_q),
                parameters.has(settings::zone_r) ? parameters.number(settings::zone_r) : plain_.r},
      first_velocity_variance_(parameters.number(settings::p0)),
      recovers_(parameters.flag(settings::recover)) {}

Estimate FixSmoother::add(double time_s, Vec3 fix_m) {
    if (filter_) {
        const double step_s = std::max(0.0, time_s - last_s_);
        const Noise noise = zones_.empty() ? plain_ : noise_at(filter_->position_after(step_s), fix_m);
        filter_->predict(step_s, noise.q, noise.q);
        filter_->update(fix_m, noise.r);
    } else {
        filter_.emplace(fix_m, VelocityFilter::Block{plain_.r, 0.0, first_velocity_variance_});
    }
    last_s_ = time_s;
    return filter_->estimate(time_s);
}

// The corridor's small Q would take a minute to notice a walker who stops or turns back where the map
// has no junction. Innovations that keep to one side give that away much sooner.
FixSmoother::Noise FixSmoother::noise_at(Vec3 predicted_m, Vec3 fix_m) {
    const Vec3 surprise_m = fix_m - predicted_m - lag_m_;
    lag_m_ = lag_m_ + lag_gain * surprise_m;
    fixes_ = std::min(fixes_ + 1.0, scatter_memory);
    scatter_m2_ += (std::pow(horizontal_length(surprise_m), 2) - scatter_m2_) / fixes_;

    if (std::any_of(zones_.begin(), zones_.end(),
                    [&](const Zone& zone) { return zone.contains(predicted_m); })) {
        return junction_;
    }
    const bool lagging =
        std::pow(horizontal_length(lag_m_), 2) > lag_threshold * scatter_m2_ * lag_gain / 2.0;
    return recovers_ && lagging && plain_.q > corridor_.q ? plain_ : corridor_;
}

}  // namespace rangerig
