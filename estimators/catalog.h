#pragma once

#include <memory>
#include <string_view>
#include <vector>

#include "estimators/estimator.h"

namespace rangerig {

/// Kinds of input: those that an estimator needs, or those that a step gives.
struct Inputs {
    bool ranges = false;
    bool odometry = false;
    bool scans = false;
    bool tags = false;
    bool position = false;

    void add(const Inputs& more) {
        *this = {ranges || more.ranges, odometry || more.odometry, scans || more.scans, tags || more.tags,
                 position || more.position};
    }
    [[nodiscard]] bool cover(const Inputs& needs) const {
        return (ranges || !needs.ranges) && (odometry || !needs.odometry) && (scans || !needs.scans) &&
               (tags || !needs.tags) && (position || !needs.position);
    }
};

struct EstimatorKind {
    std::string_view name;
    std::string_view summary;  ///< one line for the report
    Inputs needs;
    bool at_placements = true;
    bool on_runs = false;
    bool default_at_placements = false;  ///< chosen, given its inputs, when the plan names no estimators
    bool default_on_runs = false;
    bool settles = false;  ///< it has memory, so its first estimates at a placement are left out of `overall`
    bool calibrated = false;  ///< it applies the range calibration
    bool gates = false;       ///< it rejects ranges that it takes for NLOS
    std::unique_ptr<Estimator> (*make)(const EstimatorSetup&) = nullptr;
};

/// The table of one folder. The build lists the function `NAME_family` of each NAME/NAME_family.cpp.
struct EstimatorFamily {
    int rank = 0;  ///< its place in lists
    std::vector<EstimatorKind> kinds;
    std::vector<Parameter> parameters;
};

const std::vector<EstimatorFamily>& estimator_families();

/// Every family's kinds, by rank.
const std::vector<EstimatorKind>& estimator_kinds();
std::vector<Parameter> estimator_parameters();

/// Throws InputError at `where` for an unknown name.
const EstimatorKind& estimator_kind(std::string_view name, const SourceLocation& where = {});

}  // namespace rangerig
