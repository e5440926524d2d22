#include <algorithm>
#include <map>

#include <fmt/core.h>

#include "estimators/statistics/statistics.h"
#include "estimators/tracker.h"
#include "reports/placements/placements.h"
#include "reports/runs/findings.h"
#include "reports/runs/runs.h"

namespace rangerig {
namespace runs {
namespace {

constexpr std::size_t least_ranges = 20;

/// Placements keep no innovations, so the gate is run again, calibrated without this point as before.
std::vector<Innovation> innovations_at_placement(const Analysis& analysis, const Track& track) {
    EstimatorSetup setup = analysis.setup_for(track.segment->step);
    setup.calibration = live_calibration(analysis, track.segment->step);
    std::vector<Innovation> innovations;
    Tracker tracker(analysis.estimators[track.estimator]->make(setup), setup.anchors_m.size());
    tracker.estimator().log_innovations(&innovations);
    const auto ignore = [](const Estimate& /*estimate*/) {};
    for (const Sample& sample : track.segment->samples) {
        tracker.add(sample, ignore);
    }
    tracker.finish(ignore);
    return innovations;
}

GateCounts count_gate(const Site& site, const Segment& segment, const std::vector<Innovation>& innovations) {
    GateCounts counts;
    std::vector<double> blocked_rejected;
    std::vector<double> clear_rejected;
    for (const Innovation& innovation : innovations) {
        if (const auto sight = sight_at(site, segment, innovation.anchor, innovation.time_s)) {
            ++(sight->blocked ? counts.blocked : counts.clear);
            (sight->blocked ? counts.found : counts.false_alarms) += innovation.used ? 0 : 1;
            (sight->blocked ? blocked_rejected : clear_rejected).push_back(innovation.used ? 0.0 : 1.0);
        }
    }
    counts.blocked_trials = effective_sample_size(blocked_rejected);
    counts.clear_trials = effective_sample_size(clear_rejected);
    return counts;
}

/// Each gate's counts overall, for each setup and for each step.
class GateTotals {
public:
    void add(std::size_t estimator, const Step& step, const GateCounts& counts) {
        for (const Key& key :
             {Key{estimator, "", ""}, Key{estimator, "", step.setup.empty() ? "clear" : step.setup},
              Key{estimator, step.name, ""}}) {
            GateCounts& total = totals_[key];
            total = {total.blocked + counts.blocked,
                     total.found + counts.found,
                     total.clear + counts.clear,
                     total.false_alarms + counts.false_alarms,
                     total.blocked_trials + counts.blocked_trials,
                     total.clear_trials + counts.clear_trials};
        }
    }

    void add_figures(const Analysis& analysis, Report& report) const {
        for (const auto& entry : totals_) {
            const auto add = [&](const char* metric, double share, std::size_t count, double trials) {
                const auto& [estimator, step, setup] = entry.first;
                if (count > 0) {
                    report.figures.push_back(
                        {Limit::Subject::estimator, std::string(analysis.estimators[estimator]->name), metric,
                         step, setup, share, share_uncertainty(share, trials),
                         count < least_ranges ? fmt::format("it rests on only {} ranges", count) : ""});
                }
            };
            const GateCounts& counts = entry.second;
            add("nlos_detection", counts.detection(), counts.blocked, counts.blocked_trials);
            add("nlos_false_alarm", counts.false_alarm(), counts.clear, counts.clear_trials);
        }
    }

private:
    using Key = std::tuple<std::size_t, std::string, std::string>;

    std::map<Key, GateCounts> totals_;
};

std::vector<Comparison> gather(const Recording& recording) {
    std::map<std::pair<StepKind, std::string>, std::size_t> places;
    std::vector<Comparison> comparisons;
    for (const Segment& segment : recording.segments) {
        const Step& step = segment.step;
        if ((step.kind == StepKind::place || step.kind == StepKind::move) && !step.obstacles.empty() &&
            places.emplace(std::pair(step.kind, step.target), comparisons.size()).second) {
            comparisons.push_back({step.target});
        }
    }
    for (const Segment& segment : recording.segments) {
        if (const auto place = places.find({segment.step.kind, segment.step.target}); place != places.end()) {
            comparisons[place->second].steps.push_back({survey_step(recording.plan.site, segment)});
        }
    }
    return comparisons;
}

void add_clear_errors(Comparison& comparison) {
    std::map<std::size_t, std::vector<double>> clear_m;
    for (const SetupStep& step : comparison.steps) {
        for (const Outcome& outcome : step.outcomes) {
            if (step.survey.segment->step.obstacles.empty() && !std::isnan(outcome.rms_m)) {
                clear_m[outcome.estimator].push_back(outcome.rms_m);
            }
        }
    }
    for (SetupStep& step : comparison.steps) {
        for (Outcome& outcome : step.outcomes) {
            outcome.clear_rms_m = root_mean_square(clear_m[outcome.estimator]);
        }
    }
}

}  // namespace
}  // namespace runs

void report_obstacles(const Analysis& analysis, const std::vector<Track>& tracks, Report& report) {
    const Site& site = analysis.recording.plan.site;
    std::vector<runs::Comparison> comparisons = runs::gather(analysis.recording);
    std::map<const Segment*, runs::SetupStep*> compared;
    for (runs::Comparison& comparison : comparisons) {
        for (runs::SetupStep& step : comparison.steps) {
            compared[step.survey.segment] = &step;
        }
    }
    runs::GateTotals totals;
    for (const Track& track : tracks) {
        const Segment& segment = *track.segment;
        const auto step = compared.find(&segment);
        const bool moving = segment.step.kind == StepKind::move;
        runs::GateCounts gate;
        if (analysis.estimators[track.estimator]->gates && (moving || step != compared.end())) {
            gate = moving ? runs::count_gate(site, segment, track.innovations)
                          : runs::count_gate(site, segment, runs::innovations_at_placement(analysis, track));
            totals.add(track.estimator, segment.step, gate);
        }
        if (step != compared.end()) {
            step->second->outcomes.push_back(
                {.estimator = track.estimator, .rms_m = runs::rms_error_m(track), .gate = gate});
        }
    }
    for (runs::Comparison& comparison : comparisons) {
        runs::add_clear_errors(comparison);
    }
    totals.add_figures(analysis, report);
    runs::add_obstacles_json(analysis, comparisons, report);
    if (!comparisons.empty()) {
        runs::add_obstacles_section(analysis, comparisons, report);
    }
}

}  // namespace rangerig
