#include <functional>

#include <Eigen/LU>
#include <catch2/catch.hpp>

#include "estimators/motion/fusion_model.h"
#include "fixtures/base/random.h"

using namespace rangerig;
using namespace rangerig::motion;

TEST_CASE("motion: on a linear problem the UKF and the EKF match a plain Kalman filter") {
    const Matrix<3> f{{1.0, 0.5, 0.125}, {0.0, 1.0, 0.5}, {0.0, -0.2, 0.9}};
    const Matrix<3> q{{0.3, 0.1, 0.05}, {0.1, 0.2, 0.04}, {0.05, 0.04, 0.1}};
    const Matrix<2, 3> h{{1.0, 0.0, 0.3}, {0.2, 1.0, 0.0}};
    const Matrix<2> r{{0.5, 0.0}, {0.0, 0.8}};
    Gaussian<3> plain{{1.0, -1.0, 0.5}, 4.0 * Matrix<3>::Identity()};
    Gaussian<3> extended = plain;
    Gaussian<3> unscented = plain;
    Random random(1);
    for (int step = 0; step < 100; ++step) {
        const Vector<2> z(random.normal(0.0, 3.0), random.normal());

        plain = {f * plain.mean, f * plain.covariance * f.transpose() + q};
        const Matrix<2> s = h * plain.covariance * h.transpose() + r;
        const Matrix<3, 2> gain = plain.covariance * h.transpose() * s.inverse();
        plain = {plain.mean + gain * (z - h * plain.mean), plain.covariance - gain * h * plain.covariance};

        extended_predict(extended, Transition<3, 3>{f * extended.mean, f, q});
        for (int row = 0; row < 2; ++row) {
            const Observation<3> expected{h.row(row).dot(extended.mean), h.row(row)};
            extended_update(extended, expected, z(row) - expected.value, r(row, row));
        }
        unscented_predict(
            unscented, [&](const Vector<3>& x) { return Vector<3>(f * x); }, q);
        unscented_update<2>(
            unscented, [&](const Vector<3>& x) { return Vector<2>(h * x); }, z, r);

        for (const Gaussian<3>& filter : {extended, unscented}) {
            REQUIRE((filter.mean - plain.mean).norm() < 1e-12);
            REQUIRE((filter.covariance - plain.covariance).norm() < 1e-12);
        }
    }
}

TEST_CASE("motion: the unscented transform gives the moments of a squared Gaussian") {
    // For x ~ N(m, v), x^2 has mean m^2 + v and variance 4 m^2 v + 2 v^2; n + kappa = 3 is exact for both.
    const Gaussian<3> input{{2.0, 0.0, 0.0}, 0.25 * Matrix<3>::Identity()};
    const auto squared =
        unscented_transform<2>(input, [](const Vector<3>& x) { return Vector<2>(x(0) * x(0), x(1)); });
    CHECK(squared.output.mean(0) == Approx(4.25));
    CHECK(squared.output.covariance(0, 0) == Approx(4.125));
}

TEST_CASE("motion: every Jacobian of the fusion model matches central differences") {
    const Odometry step{0.4, 0.3, 0.2};
    const std::vector<std::function<Move(const State&)>> models{
        [&](const State& x) { return drive(x, step, {}); },
        [&](const State& x) { return drive_unaligned(x, step, {}); },
        [](const State& x) { return coast(x, 0.7, 1.0); }};
    const auto range = [](const State& x) { return expected_range(x, {3.0, -2.0, 2.0}, 2); };
    constexpr double nudge = 1e-6;
    Random random(2);
    for (int trial = 0; trial < 10; ++trial) {
        State x;
        for (int i = 0; i < state::count; ++i) {
            x(i) = random.uniform(-1.0, 1.0) * (i < state::moving_count ? 2.0 : 0.2);
        }
        for (int i = 0; i < state::count; ++i) {
            State above = x;
            State below = x;
            above(i) += nudge;
            below(i) -= nudge;
            for (const auto& model : models) {
                const Vector<state::moving_count> slope =
                    (model(above).value - model(below).value) / (2.0 * nudge);
                REQUIRE((slope - model(x).jacobian.col(i)).norm() < 1e-7);
            }
            REQUIRE((range(above).value - range(below).value) / (2.0 * nudge) ==
                    Approx(range(x).gradient(i)).margin(1e-7));
        }
    }
}
