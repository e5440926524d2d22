// Positions from signal strengths, by the K nearest fingerprints of a radio map.
#include "estimators/catalog.h"
#include "estimators/fingerprint/fix_smoother.h"
#include "estimators/fingerprint/radio_map.h"
#include "estimators/fingerprint/settings.h"

namespace rangerig {
namespace {

namespace settings = fingerprint_settings;

class NearestFingerprints : public Estimator {
public:
    NearestFingerprints(const EstimatorSetup& setup, std::optional<FixSmoother> smoother)
        : map_(setup.radio_map),
          count_(static_cast<std::size_t>(setup.parameters.number(settings::k))),
          weighted_(setup.parameters.flag(settings::weighted)),
          smoother_(std::move(smoother)) {}

    std::optional<Estimate> add(const Sample& sample) override {
        const auto* scan = sample.as<Scan>();
        if (scan == nullptr || !map_) {
            return std::nullopt;
        }
        map_->find_nearest(*scan, count_, nearest_);
        if (nearest_.empty()) {
            return std::nullopt;
        }
        const Vec3 fix_m = map_->mean_position_m(nearest_, weighted_);
        return smoother_ ? smoother_->add(sample.time_s, fix_m)
                         : Estimate{.time_s = sample.time_s, .position_m = fix_m};
    }

private:
    std::shared_ptr<const RadioMap> map_;
    std::size_t count_;
    bool weighted_;
    std::optional<FixSmoother> smoother_;
    std::vector<Neighbour> nearest_;
};

std::unique_ptr<Estimator> make_knn(const EstimatorSetup& setup) {
    return std::make_unique<NearestFingerprints>(setup, std::nullopt);
}

std::unique_ptr<Estimator> make_knn_kf(const EstimatorSetup& setup) {
    return std::make_unique<NearestFingerprints>(setup, FixSmoother(setup.parameters, {}));
}

std::unique_ptr<Estimator> make_knn_kf_map(const EstimatorSetup& setup) {
    return std::make_unique<NearestFingerprints>(setup, FixSmoother(setup.parameters, setup.zones));
}

}  // namespace

EstimatorFamily fingerprint_family() {
    return {.rank = 40,
            .kinds = {{.name = "knn",
                       .summary = "The mean position of the K fingerprints nearest in signal strength",
                       .needs = {.scans = true},
                       .on_runs = true,
                       .default_at_placements = true,
                       .default_on_runs = true,
                       .make = make_knn},
                      {.name = "knn-kf",
                       .summary = "knn's fixes through a constant-velocity Kalman filter",
                       .needs = {.scans = true},
                       .on_runs = true,
                       .default_at_placements = true,
                       .default_on_runs = true,
                       .settles = true,
                       .make = make_knn_kf},
                      {.name = "knn-kf-map",
                       .summary =
                           "knn-kf that holds its course in corridors and turns in the site's junction zones",
                       .needs = {.scans = true},
                       .on_runs = true,
                       .default_on_runs = true,
                       .settles = true,
                       .make = make_knn_kf_map}},
            .parameters = {settings::k, settings::weighted, settings::unheard, settings::r, settings::q,
                           settings::p0, settings::corridor_q, settings::zone_q, settings::zone_r,
                           settings::recover, settings::coverage_within}};
}

}  // namespace rangerig
