#include "reports/analysis.h"

#include <utility>

namespace rangerig {

std::vector<std::size_t> Analysis::estimators_for(StepKind kind, const Inputs& inputs) const {
    std::vector<std::size_t> suited;
    for (std::size_t i = 0; i < estimators.size(); ++i) {
        const EstimatorKind& estimator = *estimators[i];
        // One that is no default anywhere is here because a limit names it.
        const bool named = !recording.plan.estimators.empty() ||
                           !(estimator.default_at_placements || estimator.default_on_runs);
        const bool at_placements = named ? estimator.at_placements : estimator.default_at_placements;
        const bool on_runs = named ? estimator.on_runs : estimator.default_on_runs;
        if (((kind == StepKind::place && at_placements) || (kind == StepKind::move && on_runs)) &&
            inputs.cover(estimator.needs) && (!estimator.needs.scans || radio_map)) {
            suited.push_back(i);
        }
    }
    return suited;
}

EstimatorSetup Analysis::setup_for(const Step& step) const {
    const Plan& plan = recording.plan;
    return {.anchors_m = positions_of(plan.site.anchors),
            .tags_m = positions_of(plan.site.tags),
            .zones = plan.site.zones,
            .tag_height_m = plan.height.solve ? 0.0 : step.position_m.z,
            .height = plan.height,
            .side_m = plan.side_m,
            .moving = step.kind == StepKind::move,
            .start = step.start,
            .calibration = calibration,
            .inertial = inertial,
            .radio_map = radio_map,
            .parameters = plan.parameters};
}

Inputs inputs_of(const Segment& segment) {
    Inputs inputs;
    std::size_t kind = std::variant_npos;
    for (const Sample& sample : segment.samples) {
        if (std::exchange(kind, sample.value.index()) != sample.value.index()) {
            inputs.add({.ranges = sample.as<Range>() != nullptr,
                        .odometry = sample.as<Odometry>() != nullptr,
                        .scans = sample.as<Scan>() != nullptr,
                        .tags = sample.as<TagSighting>() != nullptr,
                        .position = sample.as<Position>() != nullptr});
        }
    }
    return inputs;
}

}  // namespace rangerig
