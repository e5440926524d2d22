// One round of pf-gaussian beside BFL's bootstrap filter: 500 particles on the floor, four Gaussian ranges.
#include <bfl/filter/bootstrapfilter.h>
#include <bfl/model/measurementmodel.h>
#include <bfl/model/systemmodel.h>
#include <bfl/wrappers/rng/rng.h>

#include "tests/bench/filters/bfl.h"
#include "tests/bench/filters/comparison.h"

namespace rangerig::bench {
namespace {

constexpr int particle_count = 500;
constexpr double spread_m = 0.3;

// Both models are written out in scalars, which is quicker than BFL's own Gaussian with its matrices.
class RandomWalk : public BFL::ConditionalPdf<ColumnVector, ColumnVector> {
public:
    RandomWalk() : ConditionalPdf(2, 1) {}

    using ConditionalPdf::SampleFrom;
    bool SampleFrom(BFL::Sample<ColumnVector>& sample, int /*method*/, void* /*arguments*/) const override {
        const ColumnVector& from_m = ConditionalArgumentGet(0);
        sample.ValueGet()(1) = BFL::rnorm(from_m(1), spread_m);
        sample.ValueGet()(2) = BFL::rnorm(from_m(2), spread_m);
        return true;
    }
};

class GaussianRanges : public BFL::ConditionalPdf<ColumnVector, ColumnVector> {
public:
    GaussianRanges() : ConditionalPdf(4, 1) {}

    BFL::Probability ProbabilityGet(const ColumnVector& ranges_m) const override {
        const Vec3 position_m = position_of(ConditionalArgumentGet(0));
        double squares_m2 = 0.0;
        for (unsigned i = 0; i < anchors_m.size(); ++i) {
            const double residual_m = ranges_m(i + 1) - distance(position_m, anchors_m[i]);
            squares_m2 += residual_m * residual_m;
        }
        return std::exp(-0.5 / (noise_m * noise_m) * squares_m2);
    }
};

BFL::MCPdf<ColumnVector> first_particles() {
    std::vector<BFL::Sample<ColumnVector>> samples(particle_count);
    independent_gaussian({tag_m.x, tag_m.y}, {spread_m, spread_m})
        .SampleFrom(samples, particle_count, CHOLESKY, nullptr);
    BFL::MCPdf<ColumnVector> particles(particle_count, 2);
    particles.ListOfSamplesSet(samples);
    return particles;
}

/// It is asked for the mean alone, though ours gives the covariance too.
class BflBootstrap {
public:
    Estimate step(const Round& round) {
        copy_round(round, ranges_m_);
        filter_.Update(&motion_, &model_, ranges_m_);
        return {.position_m = position_of(filter_.PostGet()->ExpectedValueGet())};
    }

private:
    BFL::MCPdf<ColumnVector> prior_ = first_particles();
    RandomWalk walk_;
    GaussianRanges ranges_;
    BFL::SystemModel<ColumnVector> motion_{&walk_};
    BFL::MeasurementModel<ColumnVector, ColumnVector> model_{&ranges_};
    BFL::BootstrapFilter<ColumnVector, ColumnVector> filter_{&prior_, 0, particle_count / 4.0};
    ColumnVector ranges_m_{4};
};

/// One draw a round, as a bootstrap filter makes.
OurFilter our_particles() {
    Parameters parameters;
    parameters.set("pf.particles", std::to_string(particle_count));
    parameters.set("pf.spread", std::to_string(spread_m));
    parameters.set("pf.iterations", "1");
    parameters.set("pf-gaussian.noise", std::to_string(noise_m));
    return {"pf-gaussian", parameters};
}

}  // namespace

void compare_particle_step() {
    const std::vector<Round> rounds = simulate_rounds(500, 0.0);
    OurFilter ours = our_particles();
    BflBootstrap peer;
    double squares_m2 = 0.0;
    for (const Round& round : rounds) {
        squares_m2 += std::pow(distance(ours.step(round).position_m, peer.step(round).position_m), 2);
    }
    // Both follow each round's noise, about 0.1 m, and differ by the chance of the peer's draws.
    require_agreement("particles difference", std::sqrt(squares_m2 / static_cast<double>(rounds.size())),
                      0.2 * noise_m);
    time_steps("particles/ours", rounds, our_particles);
    time_steps("particles/peer", rounds, [] { return BflBootstrap(); });
    time_steps("particles/pf-gaussian", rounds, [] { return OurFilter("pf-gaussian", {}); });
    time_steps("particles/pf-cda", rounds, [] { return OurFilter("pf-cda", {}); });
    time_steps("particles/pf-mixture", rounds, [] { return OurFilter("pf-mixture", {}); });
}

}  // namespace rangerig::bench
