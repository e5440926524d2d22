#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "estimators/catalog.h"
#include "fixtures/recording.h"

namespace rangerig {

/// What the analyses of one recording share.
struct Analysis {
    const Recording& recording;
    /// In the plan's order. An estimator's index here is its colour in every plot.
    std::vector<const EstimatorKind*> estimators;
    Config given_calibration;  ///< the file from --calibration; empty if there is none
    InertialCalibration inertial;
    std::shared_ptr<const RadioMap> radio_map;
    /// For steps other than placements, which hold their own point out: the given calibration, else the one
    /// fitted on all placements, else none.
    RangeCalibration calibration;

    /// The estimators that can work on a step of this kind with these inputs, as indices into `estimators`.
    [[nodiscard]] std::vector<std::size_t> estimators_for(StepKind kind, const Inputs& inputs) const;
    /// What an estimator is told before this step, with `calibration` as above.
    [[nodiscard]] EstimatorSetup setup_for(const Step& step) const;
};

Inputs inputs_of(const Segment& segment);

}  // namespace rangerig
