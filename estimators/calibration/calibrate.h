// Fitting a calibration, and choosing its model and the variant of `robust`, on a set of points alone.
#pragma once

#include <array>
#include <optional>
#include <vector>

#include "estimators/calibration/line_fit.h"

namespace rangerig {

struct CalibrationRequest {
    std::optional<Model> model;  ///< empty for `auto`
    bool robust = false;         ///< also prepare `robust`
    double deviation_m = 0.14;   ///< of a raw range, for where the points tell nothing
};

struct RobustChoice {
    enum class Offsets { own, shared, none };

    Offsets offsets = Offsets::own;
    bool common_scale = false;
    double long_tolerance = 2.0;
};

/// The points that one calibration may see.
class Training {
public:
    /// Both `survey` and the points must outlive it.
    Training(const Survey& survey, PointSet points);

    [[nodiscard]] const PointSet& points() const { return points_; }
    [[nodiscard]] const RangeErrors& errors() const { return errors_; }

    [[nodiscard]] AnchorFit fit(std::size_t anchor, Model model) const;
    /// The RMS error of predicting each point's ranges from the other points, outliers apart.
    [[nodiscard]] double cross_validated_m(Model model) const;
    /// The model that predicts best, or the simplest that comes within a standard error or 3 % of it.
    [[nodiscard]] Model choose_model() const;
    /// The variant that locates each point best from the others' offsets; the default on a near tie.
    [[nodiscard]] RobustChoice choose_robust(Model model, const CalibrationRequest& request) const;

    /// An anchor that these points never heard gets the line that fits all the other anchors.
    [[nodiscard]] RangeCalibration calibration(Model model, const std::optional<RobustChoice>& robust) const;
    /// The same with everything chosen here that the request leaves open.
    [[nodiscard]] RangeCalibration calibration(const CalibrationRequest& request) const;

private:
    [[nodiscard]] std::vector<double> point_losses_m2(Model model) const;
    [[nodiscard]] std::vector<double> deviations_m(Model model, RobustChoice::Offsets offsets) const;
    /// Takes a point's links out of the sums behind the lines.
    void leave_out(std::size_t point, Model model, RobustChoice::Offsets offsets,
                   RangeCalibration& calibration) const;

    const Survey& survey_;
    PointSet points_;
    RangeErrors errors_;
    std::vector<LineSums> sums_;
    LineSums shared_sums_;
};

struct HeldOut {
    std::vector<RangeCalibration> calibrations;  ///< for each point, from nothing that was measured there
    std::size_t groups = 0;  ///< as many as points, unless so many are held out in groups to save time
};

HeldOut hold_out_points(const Survey& survey, const PointSet& points, const CalibrationRequest& request);

}  // namespace rangerig
