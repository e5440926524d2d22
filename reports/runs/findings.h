// What the runs and the obstacle setups showed, on its way to report.json.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "reports/report.h"
#include "reports/runs/run_plates.h"

namespace rangerig::runs {

/// What one gate did with the valid ranges whose line of sight is known.
struct GateCounts {
    std::size_t blocked = 0;
    std::size_t found = 0;  ///< blocked and rejected
    std::size_t clear = 0;
    std::size_t false_alarms = 0;  ///< clear and rejected
    /// The independent trials that the two sets are worth, since a gate's slips come in spells.
    double blocked_trials = 0.0;
    double clear_trials = 0.0;

    [[nodiscard]] double detection() const { return share_of(found, blocked); }
    [[nodiscard]] double false_alarm() const { return share_of(false_alarms, clear); }
};

/// One estimator at one step.
struct Outcome {
    std::size_t estimator = 0;
    double rms_m = no_value;
    double clear_rms_m = no_value;  ///< over the same point's or path's steps without obstacles
    GateCounts gate;
};

struct SetupStep {
    StepSurvey survey;
    std::vector<Outcome> outcomes;
};

/// The steps at one point, or along one path, of which at least one has obstacles.
struct Comparison {
    std::string target;
    std::vector<SetupStep> steps;
};

/// no_value without truth.
double true_length_m(const Segment& segment);

void add_runs_json(const Analysis& analysis, std::span<const Run> runs, Report& report);
/// Also copies the gates' figures into "estimators".
void add_obstacles_json(const Analysis& analysis, const std::vector<Comparison>& comparisons, Report& report);
void add_obstacles_section(const Analysis& analysis, const std::vector<Comparison>& comparisons,
                           Report& report);

}  // namespace rangerig::runs
