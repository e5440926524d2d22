// The published filter (Lee, Kim and Ko), with its two likelihoods.
#include "estimators/particle/particle_filter.h"

#include <algorithm>
#include <array>

#include "estimators/particle/settings.h"

namespace rangerig {

namespace settings = particle_settings;

ParticleFilter::ParticleFilter(const EstimatorSetup& setup)
    : RoundEstimator(setup),
      cloud_(static_cast<std::size_t>(setup.parameters.number(settings::particles)), setup.seed),
      most_draws_(static_cast<int>(setup.parameters.number(settings::iterations))) {}

bool ParticleFilter::outbid(Vec3 position_m, Vec3 fix_m) {
    constexpr double allowance = 1.0;
    constexpr double most_a_round = 4.0;  // no one round decides
    constexpr double threshold = 10.0;
    std::array<double, 2> values{};
    log_likelihoods(likelihood_, std::array{position_m, fix_m}, values);
    doubt_ = std::max(0.0, doubt_ + std::min(values[1] - values[0] - allowance, most_a_round));
    const bool lost = doubt_ > threshold;
    doubt_ = lost ? 0.0 : doubt_;
    return lost;
}

namespace {

/// Draws the particles around the last fix plus the displacement, weighs them, moves the centre to their
/// weighted mean, and repeats until it settles.
class IteratedFilter : public ParticleFilter {
public:
    using ParticleFilter::ParticleFilter;

protected:
    /// Sets the likelihood's noise for particles about this centre.
    virtual void focus(Vec3 centre_m) {
        Likelihood& likelihood = evidence();
        double squares_m2 = 0.0;
        for (const RangeTo& to : likelihood.ranges) {
            squares_m2 += std::pow(
                to.range_m - distance(to.anchor_m, {centre_m.x, centre_m.y, likelihood.height_m}), 2);
        }
        likelihood.noise_m =
            std::max(std::sqrt(squares_m2 / static_cast<double>(likelihood.ranges.size())), finest_m());
    }
    virtual void prepare(const Round& /*round*/) {}
    /// The narrowest likelihood that the particles resolve: a little over their spacing at the centre.
    [[nodiscard]] double finest_m() const {
        return 3.0 * spread_m() / std::sqrt(static_cast<double>(cloud().size()));
    }

private:
    struct Outcome {
        PlanarGaussian position;
        bool adrift = false;  ///< the weight still lay at the cloud's edge after the last draw
    };

    void restart(Vec3 position_m, const Travel& travel) override {
        ParticleFilter::restart(position_m, travel);
        last_fix_m_ = position_m;
        last_travel_ = travel;
    }

    Outcome settle(Vec3 centre_m) {
        constexpr double settled_share = 0.01;
        Outcome outcome;
        for (int draw = 0; draw < most_draws(); ++draw) {
            focus(centre_m);
            particles().draw(PlanarGaussian::round(centre_m, spread_m()));
            particles().weigh(likelihood());
            outcome.position = particles().summarise().gaussian;
            const double shift_m = horizontal_length(outcome.position.mean_m - centre_m);
            centre_m = outcome.position.mean_m;
            outcome.adrift = shift_m > spread_m();
            if (shift_m < settled_share * spread_m()) {
                break;
            }
        }
        return outcome;
    }

    std::optional<PlanarGaussian> locate(Round& round) override {
        if (!belief() && round.fix_m) {
            restart(*round.fix_m, round.travel);
        }
        // One range is a circle, along which the particles would drift.
        if (!belief() || round.ranges.size() < 2) {
            return std::nullopt;
        }
        evidence().ranges = round.ranges;
        evidence().height_m = round.height_m;
        prepare(round);
        Outcome outcome = settle(last_fix_m_ + belief()->moved_since(last_travel_));
        const bool lost = round.fix_m && outbid(outcome.position.mean_m, *round.fix_m);
        if (round.fix_m && (lost || outcome.adrift)) {
            outcome = settle(*round.fix_m);
        }
        const PlanarGaussian position = outcome.position.widened(1.0, std::pow(finest_m() / 3.0, 2));
        if (lost) {
            restart(position.mean_m, round.travel);
        }
        belief()->update(position);  // only to learn the heading or the velocity
        last_fix_m_ = position.mean_m;
        last_travel_ = round.travel;
        return position;
    }

    Vec3 last_fix_m_;
    Travel last_travel_;
};

class GaussianFilter : public IteratedFilter {
public:
    explicit GaussianFilter(const EstimatorSetup& setup)
        : IteratedFilter(setup), noise_m_(setup.parameters.number(settings::range_noise)) {}

private:
    void focus(Vec3 centre_m) override {
        if (noise_m_ > 0.0) {
            evidence().noise_m = noise_m_;
        } else {
            IteratedFilter::focus(centre_m);
        }
    }

    double noise_m_;
};

/// A round with no good triple has no mixture, and falls back on the Gaussian likelihood.
class CdaFilter : public IteratedFilter {
public:
    explicit CdaFilter(const EstimatorSetup& setup)
        : IteratedFilter(setup),
          components_(static_cast<std::size_t>(setup.parameters.number(settings::components))) {}

private:
    void prepare(const Round& round) override {
        evidence().mixture = fit_mixture(fixes_m(), round.fix_m.value_or(Vec3{}), components_, finest_m());
    }

    std::size_t components_;
};

}  // namespace

std::unique_ptr<Estimator> make_pf_gaussian(const EstimatorSetup& setup) {
    return std::make_unique<GaussianFilter>(setup);
}

std::unique_ptr<Estimator> make_pf_cda(const EstimatorSetup& setup) {
    return std::make_unique<CdaFilter>(setup);
}

}  // namespace rangerig
