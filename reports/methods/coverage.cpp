// Coverage: the share of test points at which an estimator is accurate enough.
#include <algorithm>
#include <map>

#include <fmt/core.h>

#include "estimators/fingerprint/settings.h"
#include "estimators/statistics/statistics.h"
#include "reports/methods/parts.h"

namespace rangerig {
namespace {

/// A run is cut into stretches of this length, each of which is one test point.
constexpr double stretch_s = 5.0;

struct TestPoint {
    Vec3 position_m;
    double error_sum_m = 0.0;
    double estimates = 0.0;

    [[nodiscard]] bool covered(double within_m) const {
        return estimates > 0.0 && error_sum_m <= within_m * estimates;
    }
};

/// Where the estimator gave nothing, a stretch in which something was measured stays as an uncovered point.
std::vector<TestPoint> test_points_of(const Track& track) {
    const Segment& segment = *track.segment;
    const bool moving = segment.step.kind == StepKind::move;
    const double first_s = segment.samples.empty() ? 0.0 : segment.samples.front().time_s;
    const double last_s = segment.samples.empty() ? 0.0 : segment.samples.back().time_s;
    const double last_stretch =
        std::max(0.0, std::floor((last_s - first_s) / stretch_s) - 1.0);  // takes the remainder
    const auto stretch_of = [&](double time_s) {
        return moving ? std::clamp(std::floor((time_s - first_s) / stretch_s), 0.0, last_stretch) : 0.0;
    };
    std::map<double, TestPoint> stretches;
    const auto note = [&](double time_s) {
        if (!stretches.contains(stretch_of(time_s))) {
            if (const auto truth_m = true_position_m(segment, time_s)) {
                stretches[stretch_of(time_s)].position_m = *truth_m;
            }
        }
    };
    for (const Sample& sample : segment.samples) {
        note(sample.time_s);
    }
    // A reader is silent where no tag is in reach, so there the truth alone shows where it went.
    if (inputs_of(segment).tags) {
        for (const TimedPose& pose : segment.truth) {
            note(pose.time_s);
        }
    }
    for (std::size_t i = track.settling; i < track.estimates.size(); ++i) {
        const double error_m = horizontal_length(track.estimates[i].error_m);
        const auto found = stretches.find(stretch_of(track.estimates[i].estimate.time_s));
        if (std::isfinite(error_m) && found != stretches.end()) {
            found->second.error_sum_m += error_m;
            found->second.estimates += 1.0;
        }
    }
    std::vector<TestPoint> points;
    for (const auto& [stretch, point] : stretches) {
        points.push_back(point);
    }
    return points;
}

Figure figure_of(std::string_view estimator, const std::vector<TestPoint>& points, double within_m) {
    const auto count = static_cast<double>(points.size());
    const double share =
        static_cast<double>(std::count_if(points.begin(), points.end(),
                                          [&](const TestPoint& point) { return point.covered(within_m); })) /
        count;
    return {.name = std::string(estimator),
            .metric = "coverage",
            .value = share,
            .uncertainty = share_uncertainty(share, count)};
}

SiteMap map_of(std::string_view estimator, const std::vector<TestPoint>& points, double within_m) {
    Series covered{"Covered", Series::Style::markers, 0};
    Series missed{"Not covered", Series::Style::crosses, Series::alarm};
    for (const TestPoint& point : points) {
        (point.covered(within_m) ? covered : missed)
            .points.push_back({point.position_m.x, point.position_m.y});
    }
    return {.title = std::string(estimator), .series = {covered, missed}, .show_points = false};
}

/// Ranging estimators are far better than the default bound, so they get the figure only when it is asked
/// for.
bool wanted(const Plan& plan, const EstimatorKind& kind) {
    return kind.needs.scans || kind.needs.tags ||
           plan.parameters.has(fingerprint_settings::coverage_within) ||
           std::any_of(plan.limits.begin(), plan.limits.end(),
                       [](const Limit& limit) { return limit.metric == "coverage"; });
}

}  // namespace

std::vector<Coverage> report_coverage(const Analysis& analysis, const std::vector<Track>& tracks,
                                      Report& report) {
    const Plan& plan = analysis.recording.plan;
    const double within_m = plan.parameters.number(fingerprint_settings::coverage_within);
    Table table{.caption = fmt::format("Share of test points with a mean error of at most {} m.", within_m),
                .columns = {"Estimator", "Test points", "Coverage", "± (95 %)"},
                .note = fmt::format("A test point is a placement, or {} s of a run. One without a fix is not "
                                    "covered. The bound is the setting coverage.within.",
                                    stretch_s)};
    Plate plate{.caption = fmt::format("Where the mean error is at most {} m.", within_m), .across = 2};
    std::vector<Coverage> coverages;
    for (std::size_t e = 0; e < analysis.estimators.size(); ++e) {
        const std::string_view name = analysis.estimators[e]->name;
        std::vector<TestPoint> all;
        std::map<std::string, std::vector<TestPoint>> by_setup;
        for (const Track& track : tracks) {
            const auto points = track.estimator == e && wanted(plan, *analysis.estimators[e])
                                    ? test_points_of(track)
                                    : std::vector<TestPoint>{};
            if (!points.empty()) {
                const Step& step = track.segment->step;
                report.figures.push_back(figure_of(name, points, within_m));
                report.figures.back().placement = step.name;
                all.insert(all.end(), points.begin(), points.end());
                by_setup[step.setup].insert(by_setup[step.setup].end(), points.begin(), points.end());
            }
        }
        by_setup.erase("");
        for (const auto& [setup, points] : by_setup) {
            report.figures.push_back(figure_of(name, points, within_m));
            report.figures.back().setup = setup;
        }
        if (!all.empty()) {
            const Figure& overall = report.figures.emplace_back(figure_of(name, all, within_m));
            coverages.push_back({e, all.size(), overall.value, within_m});
            table.rows.push_back({std::string(name), std::to_string(all.size()), percent(overall.value),
                                  percent(overall.uncertainty)});
            plate.panels.emplace_back(map_of(name, all, within_m));
        }
    }
    if (!coverages.empty()) {
        report.sections.push_back({Chapter::methods, "Coverage", {std::move(table), std::move(plate)}});
    }
    return coverages;
}

}  // namespace rangerig
