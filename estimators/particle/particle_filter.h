#pragma once

#include <memory>

#include "estimators/particle/particle_cloud.h"
#include "estimators/particle/round_estimator.h"

namespace rangerig {

/// What the three particle filters have in common, and the last round's workings for a plot.
class ParticleFilter : public RoundEstimator {
public:
    explicit ParticleFilter(const EstimatorSetup& setup);

    [[nodiscard]] const ParticleCloud& cloud() const { return cloud_; }
    [[nodiscard]] const Likelihood& likelihood() const { return likelihood_; }

protected:
    /// Whether the rounds' own fixes have gone on being likelier than the filter's positions for so long
    /// that it must be lost (Page's cumulative sum of the log likelihood ratio).
    bool outbid(Vec3 position_m, Vec3 fix_m);
    void ease_doubt() { doubt_ *= 0.7; }

    ParticleCloud& particles() { return cloud_; }
    Likelihood& evidence() { return likelihood_; }
    [[nodiscard]] int most_draws() const { return most_draws_; }

private:
    ParticleCloud cloud_;
    Likelihood likelihood_;
    int most_draws_;
    double doubt_ = 0.0;
};

std::unique_ptr<Estimator> make_pf_gaussian(const EstimatorSetup& setup);
std::unique_ptr<Estimator> make_pf_cda(const EstimatorSetup& setup);
std::unique_ptr<Estimator> make_pf_mixture(const EstimatorSetup& setup);

}  // namespace rangerig
