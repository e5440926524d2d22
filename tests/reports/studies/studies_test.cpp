#include <stdexcept>

#include <catch2/catch.hpp>

#include "fixtures/base/random.h"
#include "reports/studies/study.h"

using namespace rangerig;

namespace {

const Finding& finding(const Study& study, const std::string& scenario, const std::string& estimator,
                       const std::string& metric) {
    for (const Finding& f : study.findings) {
        if (f.scenario == scenario && f.estimator == estimator && f.metric == metric) {
            return f;
        }
    }
    throw std::out_of_range(scenario + ", " + estimator + ", " + metric);
}

}  // namespace

TEST_CASE("studies: trials come back in order on any number of threads") {
    std::size_t reported = 0;
    const auto draw = [](std::uint64_t seed) { return Random(seed).uniform(); };
    const auto alone = run_trials(200, {}, draw);
    CHECK(run_trials(200, {.threads = 7, .progress = [&](std::size_t done, std::size_t) { reported = done; }},
                     draw) == alone);
    CHECK(reported == 200);
    CHECK(run_trials(200, {.seed = 2}, draw)[0] != alone[1]);
    const auto failing = [](std::size_t trial) {
        if (trial >= 10) {
            throw std::runtime_error(std::to_string(trial));
        }
    };
    CHECK_THROWS_WITH(for_each_trial(200, {.threads = 4}, failing), "10");
}

TEST_CASE("studies: intervals agree with textbook values") {
    // t(0.975, 4) = 2.7764, and the standard error is sqrt(2.5 / 5).
    const Interval centre = mean_interval(std::vector<double>{1, 2, no_value, 3, 4, 5});
    CHECK(centre.value == 3.0);
    CHECK(centre.high == Approx(3 + 2.7764 * std::sqrt(0.5)).margin(1e-4));
    CHECK(std::isnan(mean_interval(std::vector<double>{1}).low));
    CHECK(std::isnan(rms_interval(std::vector<double>{1}).low));
    // Newcombe (1998), Statistics in Medicine 17, table II.
    CHECK(share_interval(81, 263).low == Approx(0.2553).margin(1e-4));
    CHECK(share_interval(81, 263).high == Approx(0.3662).margin(1e-4));
    CHECK(share_interval(0, 20).high == Approx(0.1611).margin(1e-4));
}

TEST_CASE("studies: the interval of a reduction holds the true one about 95 times in 100") {
    Random random(1);
    int held = 0;
    for (int study = 0; study < 400; ++study) {
        std::vector<double> ours;
        std::vector<double> baseline;
        for (int trial = 0; trial < 300; ++trial) {
            ours.push_back(random.normal(0, 3));
            baseline.push_back(ours.back() + random.normal(0, 4));
        }
        const Interval reduction = rms_reduction(ours, baseline);
        held += reduction.low <= 0.4 && 0.4 <= reduction.high ? 1 : 0;
    }
    CHECK(held >= 368);
    CHECK(held <= 392);
}

TEST_CASE("studies: pf-cda has at least 43 % less error than pf-gaussian, and pf-mixture less still") {
    const Study study = cda_nlos_study({});
    const auto rms_m = [&](const char* estimator) {
        return finding(study, "30 % blocked", estimator, "rms").ours.value;
    };
    CHECK(study.trials == 2000);
    CHECK(rms_m("pf-cda") <= 0.57 * rms_m("pf-gaussian"));
    CHECK(rms_m("pf-mixture") < rms_m("pf-cda"));
    // The same scenario in NumPy gave these, so the baseline is not a weak one.
    CHECK(rms_m("pf-gaussian") == Approx(2.96).epsilon(0.07));
    CHECK(rms_m("cda") == Approx(2.22).epsilon(0.1));
}

TEST_CASE("studies: knn-kf-map's defaults bring 1.51 m to 0.60 m or less") {
    const Study study = fingerprint_junctions_study({.trials = 300});
    const auto mean_m = [&](const char* walk, const char* filter) {
        return finding(study, walk, filter, "mean").ours.value;
    };
    for (const char* walk :
         {"1.2 m/s, step 1/3", "0.8 m/s, step 1/3", "1.2 m/s, step 1", "0.8 m/s, step 1"}) {
        CHECK(mean_m(walk, "knn") == Approx(1.51).margin(0.015));
        CHECK(mean_m(walk, "knn-kf-map, our defaults") <= 0.60);
    }
    // From NumPy.
    CHECK(mean_m("1.2 m/s, step 1/3", "knn-kf, large R") == Approx(0.83).margin(0.02));
    CHECK(mean_m("1.2 m/s, step 1/3", "knn-kf-map, published settings") == Approx(0.79).margin(0.03));
    CHECK(mean_m("0.8 m/s, step 1/3", "knn-kf-map, published settings") >
          mean_m("0.8 m/s, step 1/3", "knn-kf, large R"));
}

TEST_CASE("studies: proximity is within 15 % of the publication, and proximity-dr beats its filter") {
    const Study study = rfid_sweep_study({.trials = 20});
    for (const auto& [name, unfiltered_m, filtered_m] : {std::tuple("sd 10 %", 2.35, 1.13),
                                                         {"sd 20 %", 2.86, 1.36},
                                                         {"sd 30 %", 3.39, 1.64},
                                                         {"80 % detected", 3.36, 1.74},
                                                         {"70 % detected", 3.94, 1.97},
                                                         {"60 % detected", 4.79, 2.41}}) {
        CHECK(finding(study, name, "proximity", "rms").ours.value == Approx(unfiltered_m).epsilon(0.15));
        CHECK(finding(study, name, "proximity-dr", "rms").ours.high < filtered_m);
    }
}

TEST_CASE("studies: the published CSS means give the least-squares errors") {
    const Study study = css_offsets_study({.trials = 3});
    const auto& rows = study.summary.at(0).rows;
    const std::vector<double> from_scipy_m{0.466, 0.124, 0.081, 0.065, 0.0};
    for (std::size_t i = 0; i < from_scipy_m.size(); ++i) {
        CHECK(std::stod(rows.at(i).back().text) == Approx(from_scipy_m[i]).margin(0.005));
    }
    CHECK(finding(study, "At P2", "ekf", "final_error").ours.value == Approx(0.65).margin(0.1));
}

TEST_CASE("studies: ETOA at least halves the error under obstacles") {
    const Study study = etoa_obstacles_study({.trials = 3});
    CHECK(finding(study, "Screens", "etoa", "rms_reduction_share").ours.value > 0.5);
    CHECK(finding(study, "Screens", "etoa", "max").ours.value < 0.40);
    CHECK(finding(study, "Screens", "", "blocked_share").ours.value == Approx(0.74).margin(0.02));
}
