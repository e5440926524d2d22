// One round of ekf-common-bias beside BFL's extended Kalman filter. The state is x, y and the common scale.
#include <bfl/filter/extendedkalmanfilter.h>
#include <bfl/model/analyticmeasurementmodel_gaussianuncertainty.h>
#include <bfl/pdf/analyticconditionalgaussian_additivenoise.h>

#include "tests/bench/filters/bfl.h"
#include "tests/bench/filters/comparison.h"

namespace rangerig::bench {
namespace {

class ScaledRanges : public BFL::AnalyticConditionalGaussianAdditiveNoise {
public:
    ScaledRanges()
        : AnalyticConditionalGaussianAdditiveNoise(
              independent_gaussian({0, 0, 0, 0}, {noise_m, noise_m, noise_m, noise_m})) {}

    ColumnVector ExpectedValueGet() const override {
        const ColumnVector& state = ConditionalArgumentGet(0);
        const Vec3 position_m = position_of(state);
        const double scale = 1.0 + state(3);
        ColumnVector ranges_m(4);
        for (unsigned i = 0; i < anchors_m.size(); ++i) {
            ranges_m(i + 1) = scale * distance(position_m, anchors_m[i]);
        }
        return ranges_m;
    }

    MatrixWrapper::Matrix dfGet(unsigned /*argument*/) const override {
        const ColumnVector& state = ConditionalArgumentGet(0);
        const Vec3 position_m = position_of(state);
        const double scale = 1.0 + state(3);
        MatrixWrapper::Matrix slopes(4, 3);
        for (unsigned i = 0; i < anchors_m.size(); ++i) {
            const Vec3 away_m = position_m - anchors_m[i];
            const double distance_m = length(away_m);
            slopes(i + 1, 1) = scale * away_m.x / distance_m;
            slopes(i + 1, 2) = scale * away_m.y / distance_m;
            slopes(i + 1, 3) = distance_m;
        }
        return slopes;
    }
};

/// The tag stands, so like ours it has no prediction step. It cannot find its own start, and is given one.
class BflKalman {
public:
    BflKalman() { filter_.AllocateMeasModelExt(4); }

    Estimate step(const Round& round) {
        copy_round(round, ranges_m_);
        filter_.Update(&model_, ranges_m_);
        const ColumnVector state = filter_.PostGet()->ExpectedValueGet();
        const MatrixWrapper::SymmetricMatrix covariance = filter_.PostGet()->CovarianceGet();
        return {.position_m = position_of(state),
                .covariance = {covariance(1, 1), covariance(1, 2), covariance(2, 2)},
                .common_scale = state(3)};
    }

private:
    BFL::Gaussian prior_ = independent_gaussian({tag_m.x + 0.3, tag_m.y - 0.3, 0.0}, {10.0, 10.0, 0.2});
    ScaledRanges ranges_;
    BFL::AnalyticMeasurementModelGaussianUncertainty model_{&ranges_};
    BFL::ExtendedKalmanFilter filter_{&prior_};
    ColumnVector ranges_m_{4};
};

/// BFL's model has no steady error of a link. Ours does the same arithmetic whatever its size.
OurFilter our_kalman() {
    Parameters parameters;
    parameters.set("ranging.link_bias", "0");
    return {"ekf-common-bias", parameters};
}

}  // namespace

void compare_kalman_round() {
    const std::vector<Round> rounds = simulate_rounds(10'000, 0.08);
    OurFilter ours = our_kalman();
    BflKalman peer;
    double most_m = 0.0;
    double most_scale = 0.0;
    for (std::size_t i = 0; i < rounds.size(); ++i) {
        const Estimate a = ours.step(rounds[i]);
        const Estimate b = peer.step(rounds[i]);
        // Until then the different starts still show.
        if (i >= 100) {
            most_m = worse_of(most_m, distance(a.position_m, b.position_m));
            most_scale = worse_of(most_scale, std::abs(a.common_scale - b.common_scale));
        }
    }
    require_agreement("ekf difference", most_m, 1e-3);
    require_agreement("ekf scale difference", most_scale, 1e-4);
    time_steps("ekf/ours", rounds, our_kalman);
    time_steps("ekf/peer", rounds, [] { return BflKalman(); });
}

}  // namespace rangerig::bench
