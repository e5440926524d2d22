#include "reports/studies/scoring.h"

#include <algorithm>

#include "estimators/tracker.h"
#include "reports/studies/trials.h"

namespace rangerig {

std::vector<Estimate> estimates_of(std::string_view estimator, const EstimatorSetup& setup,
                                   std::span<const Sample> samples) {
    std::vector<Estimate> estimates;
    const auto keep = [&](const Estimate& estimate) { estimates.push_back(estimate); };
    Tracker tracker(estimator_kind(estimator).make(setup), setup.anchors_m.size());
    for (const Sample& sample : samples) {
        tracker.add(sample, keep);
    }
    tracker.finish(keep);
    return estimates;
}

std::vector<double> scored_errors_m(const Track& track) {
    std::vector<double> errors_m;
    for (std::size_t i = track.settling; i < track.estimates.size(); ++i) {
        errors_m.push_back(horizontal_length(track.estimates[i].error_m));
    }
    return finite_only(errors_m);
}

Series path_series(std::string label, Series::Style style, int colour, std::span<const Vec3> points_m) {
    Series series{std::move(label), style, colour};
    for (const Vec3& point_m : points_m) {
        series.points.push_back({point_m.x, point_m.y});
    }
    return series;
}

Series distribution_series(std::string label, int colour, std::span<const double> errors_m) {
    std::vector<double> sorted_m = finite_only(errors_m);
    std::sort(sorted_m.begin(), sorted_m.end());
    Series series{std::move(label), Series::Style::line, colour};
    for (std::size_t i = 0; i < sorted_m.size(); ++i) {
        series.points.push_back(
            {sorted_m[i], 100.0 * static_cast<double>(i + 1) / static_cast<double>(sorted_m.size())});
    }
    return series;
}

}  // namespace rangerig
