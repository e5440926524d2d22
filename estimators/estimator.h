#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <vector>

#include "estimators/calibration/range_calibration.h"
#include "estimators/inertial/inertial_calibration.h"
#include "fixtures/plan/plan.h"
#include "fixtures/sample.h"

namespace rangerig {

struct RadioMap;

/// All that an estimator is told beforehand. Surveyed test points and tracks are never among it.
struct EstimatorSetup {
    std::vector<Vec3> anchors_m;
    std::vector<Vec3> tags_m;
    std::vector<Zone> zones;
    double tag_height_m = 0.0;  ///< the declared mounting height; left at 0 when the height is solved
    HeightRule height;
    std::optional<Vec3> side_m;
    bool moving = false;
    std::optional<Pose> start;
    RangeCalibration calibration;
    InertialCalibration inertial;
    std::shared_ptr<const RadioMap> radio_map;
    Parameters parameters;
    std::uint64_t seed = 1;
};

/// Position covariance in square metres; no_value where the estimator has none.
struct Covariance {
    double xx = no_value;
    double xy = no_value;
    double yy = no_value;
    double zz = no_value;
};

struct Estimate {
    double time_s = 0.0;
    Vec3 position_m;
    Covariance covariance;
    double heading_rad = no_value;
    double common_scale = no_value;  ///< r: the share by which all ranges read long
    bool ambiguous = false;          ///< a mirror image fits the ranges as well
};

/// What an estimator made of one valid range.
struct Innovation {
    double time_s = 0.0;
    std::uint32_t anchor = 0;
    double range_m = 0.0;
    double innovation_m = no_value;  ///< measured less predicted
    double variance_m2 = no_value;
    bool used = true;
};

/// Something else that an estimator has worked out, such as "range_scale" or "gyro_bias", in SI units.
struct LearntValue {
    const char* name;
    double value;
};

/// One run of one method: samples in time order in, estimates out. Use it through a Tracker.
class Estimator {
public:
    virtual ~Estimator() = default;

    /// Kinds of sample that the method has no use for are ignored. Returns an estimate if this gave one.
    virtual std::optional<Estimate> add(const Sample& sample) = 0;
    /// The ranges of one round are all in; `time_s` is the last one's.
    virtual std::optional<Estimate> end_round(double /*time_s*/) { return std::nullopt; }
    /// No more samples will come: the last chance to use any that were held back.
    virtual std::optional<Estimate> finish() { return std::nullopt; }
    [[nodiscard]] virtual std::vector<LearntValue> learnt() const { return {}; }

    /// From now on, appends a record for every valid range to `log`, which must outlive the estimator.
    void log_innovations(std::vector<Innovation>* log) { log_ = log; }

protected:
    void record(const Innovation& innovation) {
        if (log_ != nullptr) {
            log_->push_back(innovation);
        }
    }

private:
    std::vector<Innovation>* log_ = nullptr;
};

}  // namespace rangerig
