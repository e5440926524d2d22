#include <catch2/catch.hpp>

#include "estimators/fingerprint/fix_smoother.h"
#include "estimators/fingerprint/radio_map.h"
#include "fixtures/base/random.h"
#include "tests/estimators/planar/running.h"

using namespace rangerig;

namespace {

Scan scan_of(double a, double b, double c) {
    return {{{"a", -a}, {"b", -b}, {"c", -c}}};
}

/// The worked example of Yim and Jeong, with the points placed 10 m apart.
std::shared_ptr<const RadioMap> published_map() {
    std::vector<Fingerprint> prints{{"A", {0, 0}}, {"B", {10, 0}}, {"C", {20, 0}}, {"D", {30, 0}}};
    prints[0].add(scan_of(31, 48, 55));
    prints[1].add(scan_of(37, 47, 54));
    prints[2].add(scan_of(40, 45, 52));
    prints[3].add(scan_of(45, 45, 50));
    return std::make_shared<RadioMap>(prints, -100.0);
}

std::vector<Estimate> knn(const Scan& scan, const char* k, const char* weighted = "false") {
    EstimatorSetup setup{.radio_map = published_map()};
    setup.parameters.set("knn.k", k);
    setup.parameters.set("knn.weighted", weighted);
    return testing::run_estimator("knn", setup, {{0.0, scan}});
}

}  // namespace

TEST_CASE("fingerprint: the published scan is nearest B, then C") {
    std::vector<Neighbour> nearest;
    published_map()->find_nearest(scan_of(38, 46, 53), 2, nearest);
    REQUIRE(nearest.size() == 2);
    CHECK((nearest[0].fingerprint == 1 && nearest[1].fingerprint == 2));
    CHECK(nearest[0].distance_db == Approx(std::sqrt(3.0)));
    CHECK(nearest[1].distance_db == Approx(std::sqrt(6.0)));

    CHECK(knn(scan_of(38, 46, 53), "1").at(0).position_m.x == 10.0);
    CHECK(knn(scan_of(38, 46, 53), "2").at(0).position_m.x == 15.0);
    CHECK(knn(scan_of(38, 46, 53), "2", "true").at(0).position_m.x == Approx(10 * std::sqrt(2.0)));
    CHECK(knn(scan_of(40, 45, 52), "3", "true").at(0).position_m.x == Approx(20.0));
    CHECK(knn(scan_of(38, 46, 53), "9").at(0).position_m.x == 15.0);
}

TEST_CASE("fingerprint: unheard, repeated and unknown transmitters") {
    Fingerprint print{"P"};
    print.add({{{"a", -60}, {"b", -70}, {"a", -50}, {"b", -70}}});
    print.add({{{"b", -72}, {"c", no_value}}});
    CHECK(print.signals.size() == 2);
    // The fingerprint is a = (-50 - 100) / 2 and b = -71; the scan is a = -72 and b = -100.
    std::vector<Neighbour> nearest;
    RadioMap({print}, -100.0).find_nearest({{{"a", -72}, {"a", -80}, {"phone", -30}}}, 1, nearest);
    CHECK(nearest.at(0).distance_db == Approx(std::hypot(3.0, 29.0)));

    CHECK(knn({{{"phone", -30}}}, "3").empty());
    CHECK(knn({}, "3").empty());
}

TEST_CASE("fingerprint: the covariance settles at the published values") {
    const auto [step_s, position, cross, velocity] =
        GENERATE(std::tuple(1.0, 0.2241, 0.0279, 0.0080), std::tuple(1.0 / 3, 0.1381, 0.0294, 0.0141));
    VelocityFilter filter({}, {100, 0, 100});
    FixSmoother with_defaults({}, {});
    Estimate estimate;
    for (int i = 0; i < 500; ++i) {
        filter.predict(step_s, 0.001, 0.001);
        filter.update({}, 1.0);
        estimate = with_defaults.add(i * step_s, {});
    }
    CHECK(filter.covariance().position == Approx(position).margin(5e-5));
    CHECK(filter.covariance().cross == Approx(cross).margin(5e-5));
    CHECK(filter.covariance().velocity == Approx(velocity).margin(5e-5));
    CHECK(estimate.covariance.xx == Approx(position).margin(5e-5));
}

TEST_CASE("fingerprint: the filter starts at its first fix, and follows a steady walk without lag") {
    const Vec3 origin_m{500'000, 5'400'000, 3};
    FixSmoother smoother({}, {});
    CHECK(smoother.add(0.0, origin_m).position_m == origin_m);
    Estimate estimate;
    for (int i = 1; i <= 200; ++i) {
        estimate = smoother.add(i, origin_m + i * Vec3{1, -0.5});
    }
    CHECK(distance(estimate.position_m, origin_m + Vec3{200, -100}) < 1e-6);
}

TEST_CASE("fingerprint: knn-kf-map notices a walker who turns back outside every junction") {
    const auto mean_error_m = [](const char* recover) {
        Parameters parameters;
        parameters.set("knn-kf-map.recover", recover);
        FixSmoother smoother(parameters, {{"far off", {500, 500}, {510, 510}}});
        Random random(1);
        double sum_m = 0.0;
        for (int i = 0; i < 300; ++i) {
            const Vec3 truth_m{0.4 * (150 - std::abs(i - 150)), 0};
            sum_m +=
                distance(smoother.add(i / 3.0, truth_m + Vec3{random.normal(0, 1.2), random.normal(0, 1.2)})
                             .position_m,
                         truth_m);
        }
        return sum_m / 300;
    };
    CHECK(mean_error_m("false") > 1.5);  // worse than the fixes themselves
    CHECK(mean_error_m("true") < 1.0);
}
