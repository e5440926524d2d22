#pragma once

#include <string_view>
#include <vector>

#include "estimators/catalog.h"
#include "estimators/tracker.h"

namespace rangerig::testing {

inline std::vector<Estimate> run_estimator(std::string_view name, const EstimatorSetup& setup,
                                           const std::vector<Sample>& samples,
                                           std::vector<Innovation>* log = nullptr) {
    std::vector<Estimate> estimates;
    const auto keep = [&](const Estimate& estimate) { estimates.push_back(estimate); };
    Tracker tracker(estimator_kind(name).make(setup), setup.anchors_m.size());
    tracker.estimator().log_innovations(log);
    for (const Sample& sample : samples) {
        tracker.add(sample, keep);
    }
    tracker.finish(keep);
    return estimates;
}

/// The RMS horizontal error of the estimates from `from_s` on; no_value if there are none.
template <class Truth>
double rms_error_m(const std::vector<Estimate>& estimates, const Truth& truth_at, double from_s = 0.0) {
    double squares_m2 = 0.0;
    double count = 0.0;
    for (const Estimate& estimate : estimates) {
        if (estimate.time_s >= from_s) {
            squares_m2 += std::pow(horizontal_length(estimate.position_m - truth_at(estimate.time_s)), 2);
            count += 1.0;
        }
    }
    return std::sqrt(squares_m2 / count);
}

}  // namespace rangerig::testing
