// The calibration models, as lines through one anchor's errors: error = f * distance + b.
#pragma once

#include <array>
#include <span>
#include <string_view>

#include "estimators/calibration/range_calibration.h"
#include "estimators/calibration/survey.h"

namespace rangerig {

enum class Model { none, ratio, scale, offset, affine };

inline constexpr std::array<std::string_view, 5> model_names{"none", "ratio", "scale", "offset", "affine"};

inline std::string_view name_of(Model model) {
    return model_names.at(static_cast<std::size_t>(model));
}
inline bool has_scale(Model model) {
    return model != Model::none && model != Model::offset;
}
inline bool has_offset(Model model) {
    return model == Model::offset || model == Model::affine;
}

inline double residual_m(const RangeError& link, const AnchorCalibration& line) {
    return link.error_m - line.frequency_offset * link.distance_m - line.range_offset_m;
}

/// All that any model needs of the links, so that leaving one out costs a subtraction.
/// `ratio` is the published plain mean and takes every link; the other models leave the outliers out.
class LineSums {
public:
    LineSums() = default;
    explicit LineSums(std::span<const RangeError> links);

    void add(const RangeError& link, double weight = 1.0);
    [[nodiscard]] LineSums without(const RangeError& link) const;

    /// `model`, or the nearest simpler one that these links determine.
    [[nodiscard]] Model feasible(Model model) const;
    [[nodiscard]] AnchorCalibration line(Model model) const;
    /// The number of links that the model uses, and that less its parameters.
    [[nodiscard]] double count(Model model) const { return model == Model::ratio ? ratio_count_ : count_; }
    [[nodiscard]] double freedom(Model model) const;
    /// Each parameter is a weighted sum of the errors. This gives the weights of a link at this distance.
    [[nodiscard]] AnchorCalibration influence(Model model, double distance_m) const;

private:
    [[nodiscard]] double scatter_m2() const { return dd_ - d_ * d_ / count_; }

    double count_ = 0.0;
    double d_ = 0.0;  ///< sums of distances d, errors e and their products
    double e_ = 0.0;
    double dd_ = 0.0;
    double de_ = 0.0;
    double ratio_count_ = 0.0;
    double ratios_ = 0.0;
};

/// A parameter that the model lacks is 0, with no uncertainty.
struct AnchorFit {
    Model model = Model::none;  ///< what the links allowed; none without any
    AnchorCalibration line;
    double frequency_offset_uncertainty = no_value;  ///< half-widths of 95 % intervals
    double range_offset_uncertainty_m = no_value;
    double residual_m = no_value;  ///< standard deviation of the points about the line
    std::size_t points = 0;
    std::size_t outliers = 0;
};

/// Student's intervals from the scatter of the points, which holds the noise and the points' survey errors,
/// widened by the anchor's own survey error, which all points share.
AnchorFit fit_anchor(const Survey& survey, const PointSet& points, const RangeErrors& errors,
                     std::size_t anchor, Model model);

}  // namespace rangerig
