#include "estimators/calibration/line_fit.h"

#include "estimators/statistics/statistics.h"

namespace rangerig {
namespace {

constexpr double least_distance_m = 0.05;  // nearer than this, a ratio is all noise

/// One parameter's variance, in the part estimated from the scatter and the part known from the survey.
struct Budget {
    double influences = 0.0;  ///< sum of squares
    Vec3 by_anchor_position;

    void add(double influence, Vec3 direction) {
        influences += influence * influence;
        by_anchor_position = by_anchor_position + influence * direction;
    }

    /// Welch and Satterthwaite's degrees of freedom join the two parts.
    [[nodiscard]] double half_width(double scatter_variance, double freedom, double survey_m) const {
        const double total = scatter_variance + std::pow(survey_m * length(by_anchor_position), 2);
        const double joint = freedom * std::pow(total / scatter_variance, 2);
        return (joint < 1e6 ? student_t_95(joint) : normal_95) * std::sqrt(total);
    }
};

}  // namespace

LineSums::LineSums(std::span<const RangeError> links) {
    for (const RangeError& link : links) {
        add(link);
    }
}

void LineSums::add(const RangeError& link, double weight) {
    if (link.distance_m >= least_distance_m) {
        ratio_count_ += weight;
        ratios_ += weight * link.error_m / link.distance_m;
    }
    if (!link.outlier) {
        count_ += weight;
        d_ += weight * link.distance_m;
        e_ += weight * link.error_m;
        dd_ += weight * link.distance_m * link.distance_m;
        de_ += weight * link.distance_m * link.error_m;
    }
}

LineSums LineSums::without(const RangeError& link) const {
    LineSums rest = *this;
    rest.add(link, -1.0);
    return rest;
}

Model LineSums::feasible(Model model) const {
    if (count(model) < 0.5) {
        return Model::none;
    }
    // Distances within 2 % of each other cannot tell a scale from an offset.
    if (model == Model::affine && (count_ < 1.5 || scatter_m2() <= 4e-4 * dd_)) {
        model = Model::scale;
    }
    return model == Model::scale && dd_ < least_distance_m * least_distance_m ? Model::none : model;
}

double LineSums::freedom(Model model) const {
    const Model fitted = feasible(model);
    return count(model) - (has_scale(fitted) ? 1.0 : 0.0) - (has_offset(fitted) ? 1.0 : 0.0);
}

AnchorCalibration LineSums::line(Model model) const {
    switch (feasible(model)) {
        case Model::ratio:
            return {ratios_ / ratio_count_, 0.0};
        case Model::scale:
            return {de_ / dd_, 0.0};
        case Model::offset:
            return {0.0, e_ / count_};
        case Model::affine: {
            const double slope = (de_ - d_ * e_ / count_) / scatter_m2();
            return {slope, (e_ - slope * d_) / count_};
        }
        case Model::none:
            break;
    }
    return {};
}

AnchorCalibration LineSums::influence(Model model, double distance_m) const {
    switch (feasible(model)) {
        case Model::ratio:
            return {1.0 / (ratio_count_ * distance_m), 0.0};
        case Model::scale:
            return {distance_m / dd_, 0.0};
        case Model::offset:
            return {0.0, 1.0 / count_};
        case Model::affine: {
            const double slope = (distance_m - d_ / count_) / scatter_m2();
            return {slope, (1.0 - slope * d_) / count_};
        }
        case Model::none:
            break;
    }
    return {};
}

AnchorFit fit_anchor(const Survey& survey, const PointSet& points, const RangeErrors& errors,
                     std::size_t anchor, Model model) {
    const LineSums sums(errors[anchor]);
    AnchorFit fit{.model = sums.feasible(model), .line = sums.line(model)};
    Budget scale;
    Budget offset;
    double squares_m2 = 0.0;
    double ratio_squares = 0.0;
    for (const RangeError& link : errors[anchor]) {
        if (model == Model::ratio ? link.distance_m < least_distance_m : link.outlier) {
            ++fit.outliers;
            continue;
        }
        ++fit.points;
        const Vec3 away_m = points[link.point]->position_m - survey.anchors_m[anchor];
        const Vec3 direction = ((1.0 + fit.line.frequency_offset) / std::max(link.distance_m, 1e-9)) * away_m;
        const AnchorCalibration influence = sums.influence(model, link.distance_m);
        scale.add(influence.frequency_offset, direction);
        offset.add(influence.range_offset_m, direction);
        squares_m2 += std::pow(residual_m(link, fit.line), 2);
        ratio_squares += std::pow(residual_m(link, fit.line) * influence.frequency_offset, 2);
    }
    const double freedom = sums.freedom(model);
    if (freedom < 0.5) {
        return fit;
    }
    const double variance_m2 = squares_m2 / freedom;
    fit.residual_m = std::sqrt(variance_m2);
    if (has_scale(fit.model)) {
        const double variance = model == Model::ratio ? ratio_squares * (freedom + 1.0) / freedom
                                                      : variance_m2 * scale.influences;
        fit.frequency_offset_uncertainty = scale.half_width(variance, freedom, survey.uncertainty_m);
    }
    if (has_offset(fit.model)) {
        fit.range_offset_uncertainty_m =
            offset.half_width(variance_m2 * offset.influences, freedom, survey.uncertainty_m);
    }
    return fit;
}

}  // namespace rangerig
