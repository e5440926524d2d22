// Positions from the RFID tags in reach (Kim, Heo, Sohn and Yun).
#include <algorithm>
#include <utility>

#include "estimators/catalog.h"
#include "estimators/planar/travel_belief.h"
#include "estimators/planar/velocity_filter.h"
#include "estimators/proximity/sightings.h"

namespace rangerig {
namespace {

constexpr Parameter filter_q{"proximity-kf.q", "1",
                             "Q, the variance added to the velocity at each fix (m²/s²)", 0, 1e6};
constexpr Parameter filter_r{"proximity-kf.r", "2", "R, the variance of a fix (m²)", 1e-9, 1e6};
constexpr Parameter fix_noise{
    "proximity-dr.fix_noise", "0",
    "The standard deviation of a fix on each axis (m); 0 takes it from the tags' spacing", 0, 1e6};

class Centroid : public Estimator {
public:
    explicit Centroid(const EstimatorSetup& setup) : window_(setup) {}

    std::optional<Estimate> add(const Sample& sample) override { return use(window_.add(sample)); }
    std::optional<Estimate> finish() override { return use(window_.close()); }

protected:
    virtual Estimate estimate_from(const TagFix& fix) {
        return {.time_s = fix.time_s, .position_m = fix.position_m};
    }

private:
    std::optional<Estimate> use(const std::optional<TagFix>& fix) {
        return fix ? std::optional(estimate_from(*fix)) : std::nullopt;
    }

    SightingWindow window_;
};

class FilteredCentroid : public Centroid {
public:
    explicit FilteredCentroid(const EstimatorSetup& setup)
        : Centroid(setup), q_(setup.parameters.number(filter_q)), r_(setup.parameters.number(filter_r)) {}

private:
    Estimate estimate_from(const TagFix& fix) override {
        constexpr double unknown_velocity_m2_s2 = 100.0;
        if (filter_) {
            filter_->predict(fix.time_s - last_s_, 0.0, q_);
            filter_->update(fix.position_m, r_);
        } else {
            filter_.emplace(fix.position_m, VelocityFilter::Block{r_, 0.0, unknown_velocity_m2_s2});
        }
        last_s_ = fix.time_s;
        return filter_->estimate(fix.time_s);
    }

    double q_;
    double r_;
    std::optional<VelocityFilter> filter_;
    double last_s_ = 0.0;
};

/// Gives an estimate with each odometry reading, so it carries on where no tag is in reach.
class ReckonedCentroid : public Estimator {
public:
    explicit ReckonedCentroid(const EstimatorSetup& setup)
        : window_(setup),
          odometer_(setup),
          height_m_(setup.tag_height_m),
          noise_m_(setup.parameters.number(fix_noise)) {
        if (noise_m_ == 0.0) {
            // The error of rounding to the nearest tag of a grid.
            const double spacing_m = tag_spacing_m(setup.tags_m);
            noise_m_ = (std::isfinite(spacing_m) ? spacing_m : 1.0) / std::sqrt(12.0);
        }
        start_ = setup.start;
    }

    std::optional<Estimate> add(const Sample& sample) override {
        if (const auto start = std::exchange(start_, std::nullopt)) {
            belief_.emplace(PlanarGaussian::round(start->position_m, noise_m_ / 4.0),
                            odometer_.at(sample.time_s), 1.0);
        }
        if (const auto fix = window_.add(sample)) {
            apply(*fix, belief_);
        }
        odometer_.add(sample);
        if (sample.as<Odometry>() == nullptr) {
            return std::nullopt;
        }
        std::optional<TravelBelief> now = belief_;
        if (const auto fix = window_.so_far()) {
            apply(*fix, now);
        }
        if (!now) {
            return std::nullopt;
        }
        now->advance(odometer_.at(sample.time_s));
        const PlanarGaussian position = now->position();
        return Estimate{.time_s = sample.time_s,
                        .position_m = {position.mean_m.x, position.mean_m.y, height_m_},
                        .covariance = {position.xx, position.xy, position.yy},
                        .heading_rad = now->heading_rad()};
    }

private:
    // Fixes taken close together see the same tags and share their error, so each counts for the share of
    // a tag spacing travelled since the last. A standing vehicle is then not drawn onto the nearest tag.
    void apply(const TagFix& fix, std::optional<TravelBelief>& belief) const {
        constexpr double least_share = 0.01;
        const Travel travel = odometer_.at(fix.time_s);
        if (!belief) {
            belief.emplace(PlanarGaussian::round(fix.position_m, noise_m_), travel, 1.0);
            return;
        }
        const double travelled_m = travel.path_m - belief->travel().path_m;
        const double share = std::clamp(travelled_m / (std::sqrt(12.0) * noise_m_), least_share, 1.0);
        belief->advance(travel);
        // Wheels that slipped, or a wrong start, leave the belief far outside the tags in reach.
        const PlanarGaussian expected = belief->position().widened(1.0, noise_m_ * noise_m_);
        if (expected.squared_distance(fix.position_m) > lost_squared_distance) {
            belief->start_over(PlanarGaussian::round(fix.position_m, 2.0 * noise_m_));
            return;
        }
        belief->update(PlanarGaussian::round(fix.position_m, noise_m_ / std::sqrt(share)));
    }

    static constexpr double lost_squared_distance = 100.0;

    SightingWindow window_;
    Odometer odometer_;
    double height_m_;
    double noise_m_;
    std::optional<Pose> start_;
    std::optional<TravelBelief> belief_;
};

template <class Method>
std::unique_ptr<Estimator> make(const EstimatorSetup& setup) {
    return std::make_unique<Method>(setup);
}

}  // namespace

EstimatorFamily proximity_family() {
    return {
        .rank = 50,
        .kinds = {{.name = "proximity",
                   .summary = "The centroid of the RFID tags in reach",
                   .needs = {.tags = true},
                   .on_runs = true,
                   .default_at_placements = true,
                   .default_on_runs = true,
                   .make = make<Centroid>},
                  {.name = "proximity-kf",
                   .summary = "The tags' centroid through a constant-velocity Kalman filter",
                   .needs = {.tags = true},
                   .on_runs = true,
                   .default_at_placements = true,
                   .default_on_runs = true,
                   .settles = true,
                   .make = make<FilteredCentroid>},
                  {.name = "proximity-dr",
                   .summary =
                       "Dead reckoning from measured distance and heading, corrected by the tags' centroid",
                   .needs = {.odometry = true, .tags = true},
                   .at_placements = false,
                   .on_runs = true,
                   .default_on_runs = true,
                   .settles = true,
                   .make = make<ReckonedCentroid>}},
        .parameters = {sighting_window, filter_q, filter_r, fix_noise}};
}

}  // namespace rangerig
