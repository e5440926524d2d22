#include "estimators/calibration/calibrate.h"

#include <algorithm>

#include "estimators/ranging/robust_solver.h"
#include "estimators/statistics/statistics.h"

namespace rangerig {
namespace {

using Offsets = RobustChoice::Offsets;

constexpr double pooling_links = 8.0;  // an anchor's own scatter counts half once it has so many links
constexpr double least_deviation_m = 0.005;
constexpr std::size_t most_trial_points = 200;
constexpr std::size_t most_robust_choices = 20;
constexpr std::size_t most_held_out_links = 20'000'000;  // points times links: some seconds of fitting
constexpr std::size_t held_out_groups = 50;

/// Breiman's one-standard-error rule, on the points' paired differences.
bool clearly_better(const std::vector<double>& losses_m2, const std::vector<double>& than_m2) {
    std::vector<double> gains_m2(losses_m2.size());
    std::transform(than_m2.begin(), than_m2.end(), losses_m2.begin(), gains_m2.begin(), std::minus<>());
    const double standard_error_m2 =
        std::sqrt(sample_variance(gains_m2) / static_cast<double>(gains_m2.size()));
    return mean(gains_m2) > standard_error_m2 &&
           std::sqrt(mean(losses_m2)) < 0.97 * std::sqrt(mean(than_m2)) - 1e-4;
}

/// A range that hardly grows with distance is a fault, and dividing by its scale would be worse.
AnchorCalibration usable_line(const LineSums& sums, Model model) {
    const AnchorCalibration line = sums.line(model);
    return line.frequency_offset > least_frequency_offset ? line : sums.line(Model::offset);
}

std::optional<AnchorCalibration> shared_line(const LineSums& sums, Offsets offsets) {
    if (offsets == Offsets::own) {
        return std::nullopt;
    }
    return usable_line(sums, offsets == Offsets::shared ? Model::affine : Model::none);
}

std::vector<RobustChoice> robust_candidates(Model model, bool model_is_free) {
    std::vector<RobustChoice> candidates;
    for (const Offsets offsets : {Offsets::own, Offsets::shared, Offsets::none}) {
        if (offsets != Offsets::own &&
            (!model_is_free || (offsets == Offsets::none && model == Model::none))) {
            continue;
        }
        for (const bool common_scale : {false, true}) {
            for (const double long_tolerance : {2.0, 0.7, 0.2}) {
                candidates.push_back({offsets, common_scale, long_tolerance});
            }
        }
    }
    return candidates;
}

PointSet all_but_group(const PointSet& points, std::size_t group, std::size_t groups) {
    PointSet others;
    for (std::size_t i = 0; i < points.size(); ++i) {
        if (i % groups != group) {
            others.push_back(points[i]);
        }
    }
    return others;
}

}  // namespace

Training::Training(const Survey& survey, PointSet points)
    : survey_(survey), points_(std::move(points)), errors_(screened_errors(survey, points_)) {
    for (const std::vector<RangeError>& links : errors_) {
        sums_.emplace_back(links);
        for (const RangeError& link : links) {
            shared_sums_.add(link);
        }
    }
}

AnchorFit Training::fit(std::size_t anchor, Model model) const {
    return fit_anchor(survey_, points_, errors_, anchor, model);
}

std::vector<double> Training::point_losses_m2(Model model) const {
    std::vector<double> squares_m2(points_.size());
    std::vector<double> counts(points_.size());
    for (std::size_t anchor = 0; anchor < errors_.size(); ++anchor) {
        for (const RangeError& link : errors_[anchor]) {
            if (!link.outlier && sums_[anchor].count(Model::scale) > 1.5) {
                squares_m2[link.point] +=
                    std::pow(residual_m(link, sums_[anchor].without(link).line(model)), 2);
                counts[link.point] += 1.0;
            }
        }
    }
    std::vector<double> losses_m2;
    for (std::size_t i = 0; i < points_.size(); ++i) {
        if (counts[i] > 0.0) {
            losses_m2.push_back(squares_m2[i] / counts[i]);
        }
    }
    return losses_m2;
}

double Training::cross_validated_m(Model model) const {
    return std::sqrt(mean(point_losses_m2(model)));
}

Model Training::choose_model() const {
    const std::vector<double> none = point_losses_m2(Model::none);
    if (none.size() < 2) {  // Nothing can be cross-validated.
        return points_.empty() ? Model::none : Model::scale;
    }
    const std::vector<double> scale = point_losses_m2(Model::scale);
    const std::vector<double> offset = point_losses_m2(Model::offset);
    const std::vector<double> affine = point_losses_m2(Model::affine);
    const bool scale_wins = mean(scale) <= mean(offset);
    const std::vector<double>& single = scale_wins ? scale : offset;
    const std::vector<double>& best = mean(affine) < mean(single) ? affine : single;
    if (!clearly_better(best, none) && !clearly_better(single, none)) {
        return Model::none;
    }
    if (clearly_better(affine, single)) {
        return Model::affine;
    }
    return scale_wins ? Model::scale : Model::offset;
}

std::vector<double> Training::deviations_m(Model model, Offsets offsets) const {
    std::vector<double> squares_m2(errors_.size());
    std::vector<double> freedoms(errors_.size());
    for (std::size_t anchor = 0; anchor < errors_.size(); ++anchor) {
        const AnchorCalibration line =
            shared_line(shared_sums_, offsets).value_or(usable_line(sums_[anchor], model));
        for (const RangeError& link : errors_[anchor]) {
            squares_m2[anchor] += link.outlier ? 0.0 : std::pow(residual_m(link, line), 2);
        }
        const Model fitted = offsets != Offsets::own ? Model::none
                             : model == Model::ratio ? Model::scale
                                                     : model;
        freedoms[anchor] = sums_[anchor].freedom(fitted);
    }
    std::vector<double> deviations(errors_.size(), no_value);
    const double pooled_m2 = mean(squares_m2) / mean(freedoms);
    for (std::size_t anchor = 0; anchor < errors_.size() && mean(freedoms) > 0.0; ++anchor) {
        const double variance_m2 =
            (squares_m2[anchor] + pooling_links * pooled_m2) / (freedoms[anchor] + pooling_links);
        deviations[anchor] =
            std::max(std::sqrt(variance_m2), least_deviation_m) * (errors_[anchor].empty() ? 3.0 : 1.0);
    }
    return deviations;
}

RangeCalibration Training::calibration(Model model, const std::optional<RobustChoice>& robust) const {
    RangeCalibration result{.model = std::string(name_of(model))};
    for (const LineSums& sums : sums_) {
        result.anchors.push_back(usable_line(sums.count(model) > 0.5 ? sums : shared_sums_, model));
    }
    if (robust) {
        result.robust = {shared_line(shared_sums_, robust->offsets), robust->common_scale,
                         robust->long_tolerance, deviations_m(model, robust->offsets)};
    }
    return result;
}

RangeCalibration Training::calibration(const CalibrationRequest& request) const {
    if (points_.empty()) {
        return {};
    }
    const Model model = request.model ? *request.model : choose_model();
    return calibration(model, request.robust ? std::optional(choose_robust(model, request)) : std::nullopt);
}

void Training::leave_out(std::size_t point, Model model, Offsets offsets,
                         RangeCalibration& calibration) const {
    LineSums shared = shared_sums_;
    for (const LinkMean& mean : points_[point]->links) {
        const std::vector<RangeError>& links = errors_[mean.anchor];
        const RangeError& link = *std::partition_point(
            links.begin(), links.end(), [&](const RangeError& other) { return other.point < point; });
        calibration.anchors[mean.anchor] = usable_line(sums_[mean.anchor].without(link), model);
        shared.add(link, -1.0);
    }
    calibration.robust->shared = shared_line(shared, offsets);
}

RobustChoice Training::choose_robust(Model model, const CalibrationRequest& request) const {
    if (points_.size() < 3) {
        return {.common_scale = model == Model::none};
    }
    const std::vector<RobustChoice> candidates = robust_candidates(model, !request.model);
    std::vector<std::vector<double>> losses_m2;
    for (const RobustChoice& candidate : candidates) {
        const RangeCalibration whole = calibration(model, candidate);
        std::vector<double>& losses = losses_m2.emplace_back();
        for (std::size_t i = 0; i < points_.size(); i += 1 + points_.size() / most_trial_points) {
            RangeCalibration others = whole;
            leave_out(i, model, candidate.offsets, others);
            RobustSolver solver(survey_.anchors_m, others, request.deviation_m);
            const SurveyedPoint& point = *points_[i];
            FixRules rules = survey_.rules;
            rules.tag_height_m = rules.height.solve ? 0.0 : point.position_m.z;
            std::vector<double> errors_m2;
            for (const std::vector<LinkMean>& links : point.placements) {
                const std::optional<Fix> fix = solver.solve(links, rules);
                // Having no fix is as bad as being at an anchor.
                const Vec3 found_m = fix ? fix->position_m : survey_.anchors_m.front();
                errors_m2.push_back(std::pow(horizontal_length(found_m - point.position_m), 2));
            }
            losses.push_back(mean(errors_m2));
        }
    }
    std::size_t best = 0;
    for (std::size_t i = 1; i < candidates.size(); ++i) {
        if (mean(losses_m2[i]) < mean(losses_m2[best]) && clearly_better(losses_m2[i], losses_m2.front())) {
            best = i;
        }
    }
    return candidates[best];
}

HeldOut hold_out_points(const Survey& survey, const PointSet& points, const CalibrationRequest& request) {
    std::size_t links = 0;
    for (const SurveyedPoint* point : points) {
        links += point->links.size();
    }
    HeldOut held{.calibrations = std::vector<RangeCalibration>(points.size()),
                 .groups = links * points.size() > most_held_out_links ? held_out_groups : points.size()};
    // Choosing a variant costs many fixes at every point. Among many points one choice therefore serves a
    // tenth of them, and is made without that tenth.
    const std::size_t choice_groups = points.size() > most_robust_choices ? 10 : 0;
    std::vector<RobustChoice> choices;
    for (std::size_t group = 0; request.robust && group < choice_groups; ++group) {
        const Training training(survey, all_but_group(points, group, choice_groups));
        choices.push_back(
            training.choose_robust(request.model ? *request.model : training.choose_model(), request));
    }
    static_assert(held_out_groups % 10 == 0, "a held-out group must lie within one choice's group");
    for (std::size_t group = 0; group < held.groups; ++group) {
        const Training training(survey, all_but_group(points, group, held.groups));
        const RangeCalibration calibration =
            choices.empty() ? training.calibration(request)
                            : training.calibration(request.model ? *request.model : training.choose_model(),
                                                   choices[group % choice_groups]);
        for (std::size_t i = group; i < points.size(); i += held.groups) {
            held.calibrations[i] = calibration;
        }
    }
    return held;
}

}  // namespace rangerig
