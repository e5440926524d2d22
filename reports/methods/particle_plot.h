#pragma once

#include <optional>
#include <span>

#include "estimators/catalog.h"
#include "reports/document/document.h"

namespace rangerig {

/// Runs the estimator up to its first estimate at or after `time_s`, and draws that round's particles over
/// its likelihood. Empty if it is no particle filter or gives no such estimate.
std::optional<SiteMap> particle_plot(const EstimatorKind& kind, const EstimatorSetup& setup,
                                     std::span<const Sample> samples, double time_s,
                                     std::optional<Vec3> truth_m);

}  // namespace rangerig
