// Estimators for ranges of which many lack line of sight.
#include "estimators/catalog.h"
#include "estimators/particle/particle_filter.h"
#include "estimators/particle/settings.h"

namespace rangerig {
namespace {

class MedianOfTriples : public RoundEstimator {
public:
    using RoundEstimator::RoundEstimator;

private:
    void restart(Vec3 /*position_m*/, const Travel& /*travel*/) override {}  // it has no memory

    std::optional<PlanarGaussian> locate(Round& round) override {
        if (!round.fix_m) {
            return std::nullopt;
        }
        return PlanarGaussian{*round.fix_m, no_value, no_value, no_value};
    }
};

std::unique_ptr<Estimator> make_cda(const EstimatorSetup& setup) {
    return std::make_unique<MedianOfTriples>(setup);
}

}  // namespace

EstimatorFamily particle_family() {
    namespace settings = particle_settings;
    return {
        .rank = 30,
        .kinds =
            {{.name = "cda",
              .summary = "The median of the fixes from every three anchors",
              .needs = {.ranges = true},
              .on_runs = true,
              .calibrated = true,
              .make = make_cda},
             {.name = "pf-gaussian",
              .summary = "Particles weighted as if every range had Gaussian noise",
              .needs = {.ranges = true},
              .on_runs = true,
              .calibrated = true,
              .make = make_pf_gaussian},
             {.name = "pf-cda",
              .summary =
                  "Particles weighted by a Gaussian mixture fitted to the fixes from every three anchors",
              .needs = {.ranges = true},
              .on_runs = true,
              .calibrated = true,
              .make = make_pf_cda},
             {.name = "pf-mixture",
              .summary = "A particle filter that takes each range as clear or blocked, and learns the noise",
              .needs = {.ranges = true},
              .on_runs = true,
              .settles = true,
              .calibrated = true,
              .gates = true,
              .make = make_pf_mixture}},
        .parameters = {settings::triples, settings::flatness, settings::particles, settings::spread,
                       settings::iterations, settings::max_age, settings::acceleration, settings::components,
                       settings::range_noise}};
}

}  // namespace rangerig
