#include "estimators/statistics/statistics.h"

#include <numeric>

#include <catch2/catch.hpp>

#include "fixtures/base/geometry.h"
#include "fixtures/base/random.h"

using namespace rangerig;

TEST_CASE("statistics: percentiles are order statistics and variances divide by N") {
    std::vector<double> values(20);
    std::iota(values.rbegin(), values.rend(), 1.0);
    CHECK(percentile(values, 0.95) == 19.0);
    CHECK(percentile(values, 0.5) == 10.0);
    CHECK(percentile(values, 0.0) == 1.0);
    CHECK(percentile(values, 1.0) == 20.0);
    CHECK(median(values) == 10.5);
    CHECK(variance(values) == Approx((20.0 * 20.0 - 1.0) / 12.0));
    CHECK(sample_variance(values) == Approx(35.0));
    CHECK(percentile_rank(100, 0.07) == 6);
    CHECK(std::isnan(mean({})));
    CHECK(std::isnan(median({})));
    CHECK(variance(std::vector<double>(7, 5'412'345.678)) == 0.0);
}

TEST_CASE("statistics: Student's t and Wilson's interval match their tables") {
    CHECK(student_t_95(1) == Approx(12.706).margin(1e-3));
    CHECK(student_t_95(4) == Approx(2.776).margin(1e-3));
    CHECK(student_t_quantile(0.95, 10) == Approx(1.812).margin(1e-3));
    CHECK(std::isnan(student_t_95(0)));
    // None of 20 gives 0 to 0.1611, and 81 of 263 gives 0.2553 to 0.3662 (Newcombe, 1998).
    CHECK(share_uncertainty(0.0, 20) == Approx(0.1611).margin(1e-4));
    CHECK(share_uncertainty(81.0 / 263.0, 263) == Approx(0.3662 - 81.0 / 263.0).margin(1e-4));
}

TEST_CASE("statistics: an AR(1) series is worth N (1 - rho) / (1 + rho) independent values") {
    const double rho = GENERATE(0.0, 0.5, 0.9);
    const std::size_t count = GENERATE(500U, 20'000U);
    Random random(1);
    std::vector<double> sizes;
    for (int trial = 0; trial < 21; ++trial) {
        std::vector<double> series{random.normal() / std::sqrt(1.0 - rho * rho)};
        while (series.size() < count) {
            series.push_back(rho * series.back() + random.normal());
        }
        sizes.push_back(effective_sample_size(series));
    }
    CHECK(median(sizes) == Approx(static_cast<double>(count) * (1.0 - rho) / (1.0 + rho)).epsilon(0.2));
    CHECK(effective_sample_size(std::vector<double>(count, 3.0)) == static_cast<double>(count));
}
