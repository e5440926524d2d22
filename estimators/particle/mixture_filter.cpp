// pf-mixture: a Gaussian particle filter (Kotecha and Djuric, 2003) whose likelihood takes each range to be
// either clear, with Gaussian noise, or blocked, with a long one-sided tail. The noise, the tail's length and
// each anchor's chance of being blocked are learnt from the residuals by online expectation maximisation.
#include <algorithm>

#include "estimators/particle/particle_filter.h"

namespace rangerig {
namespace {

constexpr double first_nlos_share = 0.3;
constexpr double least_nlos_share = 0.05;
constexpr double most_nlos_share = 0.8;
constexpr double nlos_share_gain = 0.2;
constexpr double memory_ranges = 300.0;
constexpr double least_noise_m = 0.001;
constexpr double least_tail = 3.0;  // in units of the noise
/// A standing tag's past counts for this much less each round, so that an early mistake can fade.
constexpr double standing_fade = 1.02;
/// A draw is good enough when this share of its particles counts.
constexpr double enough_share = 0.25;

/// The sufficient statistics of the error model.
struct ErrorSums {
    double clear = 0.0;
    double clear_squares_m2 = 0.0;
    double blocked = 0.0;
    double blocked_logs = 0.0;  ///< the mean logarithm of Lomax's distribution is that of its median

    [[nodiscard]] ErrorSums scaled(double k) const {
        return {k * clear, k * clear_squares_m2, k * blocked, k * blocked_logs};
    }
};

class MixtureFilter : public ParticleFilter {
public:
    // The first guesses, a third of the spread and the spread, weigh as one range each.
    explicit MixtureFilter(const EstimatorSetup& setup)
        : ParticleFilter(setup),
          sums_{1.0, std::pow(spread_m() / 3.0, 2), 1.0, std::log(spread_m())},
          misfit_m2_(sums_.clear_squares_m2),
          nlos_shares_(setup.anchors_m.size(), first_nlos_share) {
        use_errors(sums_);
    }

    [[nodiscard]] std::vector<LearntValue> learnt() const override {
        return {{"range_noise", likelihood().noise_m}};
    }

private:
    /// The noise cannot be much more than what the rounds' own fixes leave unexplained. Without this bound a
    /// lost filter would blame the noise, and stay lost.
    [[nodiscard]] double most_variance_m2() const { return 4.0 * misfit_m2_; }

    void note_misfit(const Round& round) {
        constexpr double memory_rounds = 30.0;
        if (!round.fix_m || round.ranges.size() < 3) {
            return;
        }
        double squares_m2 = 0.0;
        for (const RangeTo& to : round.ranges) {
            squares_m2 += std::pow(to.range_m - distance(to.anchor_m, *round.fix_m), 2);
        }
        misfits_ = std::min(misfits_ + 1.0, memory_rounds);
        misfit_m2_ += (squares_m2 / static_cast<double>(round.ranges.size() - 2) - misfit_m2_) / misfits_;
    }

    void use_errors(const ErrorSums& sums) {
        evidence().noise_m = std::max(
            least_noise_m, std::sqrt(std::min(sums.clear_squares_m2 / sums.clear, most_variance_m2())));
        evidence().nlos_excess_m =
            std::max(least_tail * likelihood().noise_m, std::exp(sums.blocked_logs / sums.blocked));
    }

    /// A run's belief has used the older ranges already. A standing tag keeps them, or an anchor that went
    /// on answering longer than the others would take over.
    void choose_ranges(const Round& round, bool all) {
        evidence().ranges.clear();
        evidence().nlos_shares.clear();
        evidence().height_m = round.height_m;
        chosen_.clear();
        for (std::size_t i = 0; i < round.ranges.size(); ++i) {
            if (all || round.links[i].fresh) {
                evidence().ranges.push_back(round.ranges[i]);
                evidence().nlos_shares.push_back(nlos_shares_[round.links[i].anchor]);
                chosen_.push_back(i);
            }
        }
    }

    /// The E step, over three points of the posterior along each range (Gauss and Hermite's rule).
    ErrorSums explain(const PlanarGaussian& posterior) {
        const Likelihood& model = likelihood();
        ErrorSums sums = sums_;
        clear_chances_.assign(model.ranges.size(), 0.0);
        too_short_ = false;
        for (std::size_t k = 0; k < model.ranges.size(); ++k) {
            const Vec3 link_m =
                Vec3{posterior.mean_m.x, posterior.mean_m.y, model.height_m} - model.ranges[k].anchor_m;
            const double distance_m = std::max(length(link_m), 1e-9);
            const double residual_m = model.ranges[k].range_m - distance_m;
            const double reach_m = std::sqrt(3.0 * posterior.variance_along((1.0 / distance_m) * link_m));
            too_short_ = too_short_ || residual_m < -3.0 * model.noise_m;
            for (const double side : {-1.0, 0.0, 1.0}) {
                const double weight = side == 0.0 ? 2.0 / 3.0 : 1.0 / 6.0;
                const double error_m = residual_m + side * reach_m;
                const auto z = static_cast<float>(std::clamp(error_m / model.noise_m, -1e6, 1e6));
                const double clear = (1.0 - model.nlos_shares[k]) * kernels::clear_density(z);
                const double blocked =
                    model.nlos_shares[k] *
                    kernels::blocked_density(z, static_cast<float>(model.nlos_excess_m / model.noise_m));
                const double chance = std::abs(z) > 8.0F ? 0.0 : clear / (clear + blocked);
                clear_chances_[k] += weight * chance;
                sums.clear += weight * chance;
                sums.clear_squares_m2 += weight * chance * error_m * error_m;
                sums.blocked += weight * (1.0 - chance);
                sums.blocked_logs +=
                    weight * (1.0 - chance) * std::log(std::max(std::abs(error_m), model.noise_m));
            }
        }
        return sums;
    }

    /// Adaptive importance sampling: each draw is centred on what the one before found, until enough
    /// particles count and the noise has settled. While tracking, one draw is usually enough.
    PlanarGaussian weigh_up(const PlanarGaussian& prior) {
        PlanarGaussian proposal = prior;
        PlanarGaussian posterior = prior;
        ErrorSums sums = sums_;
        for (int draw = 0; draw < most_draws(); ++draw) {
            particles().draw(proposal);
            particles().weigh(likelihood());
            if (draw > 0) {
                particles().reweigh(proposal, prior);
            }
            const auto [found, effective_count] = particles().summarise();
            // Few particles say little about the spread, so some of the proposal's is kept.
            const double kept = 0.25 / (effective_count * effective_count);
            posterior = {found.mean_m, found.xx + kept * proposal.xx, found.xy + kept * proposal.xy,
                         found.yy + kept * proposal.yy};
            posterior = posterior.widened(1.0, 1e-12 + 1e-5 * (posterior.xx + posterior.yy));
            const double noise_before_m = likelihood().noise_m;
            sums = explain(posterior);
            use_errors(sums);
            if (effective_count > enough_share * static_cast<double>(cloud().size()) &&
                std::abs(likelihood().noise_m / noise_before_m - 1.0) < 0.05) {
                break;
            }
            proposal = posterior.widened(2.5, 0.0);
        }
        round_sums_ = sums;
        return posterior;
    }

    /// An obstacle cannot shorten a range, and seldom blocks all anchors but one.
    [[nodiscard]] bool plausible(const Round& round) const {
        const auto clear = std::count_if(round.links.begin(), round.links.end(),
                                         [&](const Link& link) { return nlos_shares_[link.anchor] < 0.5; });
        return !too_short_ && clear >= 2;
    }

    std::optional<PlanarGaussian> locate(Round& round) override {
        const bool starting = !belief();
        if (starting && !round.fix_m) {
            return std::nullopt;
        }
        if (starting) {
            restart(*round.fix_m, round.travel);
        }
        note_misfit(round);
        choose_ranges(round, starting || !moving());
        PlanarGaussian posterior =
            weigh_up(belief()->position().widened(moving() ? 1.0 : standing_fade, 0.0));
        if (plausible(round)) {
            ease_doubt();
        } else if (round.fix_m && lost(round, posterior.mean_m)) {
            restart(*round.fix_m, round.travel);
            std::fill(nlos_shares_.begin(), nlos_shares_.end(), first_nlos_share);
            choose_ranges(round, true);
            posterior = weigh_up(belief()->position());
        }
        belief()->adopt(posterior);
        learn(round);
        return posterior;
    }

    /// Judged on all the round's ranges, and without the blame that a lost filter has laid on the anchors.
    bool lost(const Round& round, Vec3 position_m) {
        std::vector<RangeTo> ranges = round.ranges;
        std::vector<double> shares(ranges.size(), first_nlos_share);
        evidence().ranges.swap(ranges);
        evidence().nlos_shares.swap(shares);
        const bool verdict = outbid(position_m, *round.fix_m);
        evidence().ranges.swap(ranges);
        evidence().nlos_shares.swap(shares);
        return verdict;
    }

    void learn(Round& round) {
        sums_ = round_sums_.scaled(memory_ranges / (memory_ranges + static_cast<double>(chosen_.size())));
        sums_.clear_squares_m2 = std::min(sums_.clear_squares_m2, sums_.clear * most_variance_m2());
        // Neither kind's sums may fade to nothing while the other kind has all the ranges.
        if (sums_.clear < 1.0) {
            sums_.clear_squares_m2 /= sums_.clear;
            sums_.clear = 1.0;
        }
        if (sums_.blocked < 1.0) {
            sums_.blocked_logs /= sums_.blocked;
            sums_.blocked = 1.0;
        }
        for (std::size_t k = 0; k < chosen_.size(); ++k) {
            Link& link = round.links[chosen_[k]];
            link.used = clear_chances_[k] > 0.5;
            double& share = nlos_shares_[link.anchor];
            share = std::clamp(share + nlos_share_gain * (1.0 - clear_chances_[k] - share), least_nlos_share,
                               most_nlos_share);
        }
    }

    ErrorSums sums_;
    double misfit_m2_;
    double misfits_ = 1.0;
    ErrorSums round_sums_;             ///< `sums_` with the present round
    std::vector<double> nlos_shares_;  ///< by anchor
    std::vector<std::size_t> chosen_;  ///< the round's ranges that the likelihood holds
    std::vector<double> clear_chances_;
    bool too_short_ = false;
};

}  // namespace

std::unique_ptr<Estimator> make_pf_mixture(const EstimatorSetup& setup) {
    return std::make_unique<MixtureFilter>(setup);
}

}  // namespace rangerig
