#include "reports/accuracy/error_scores.h"

#include <algorithm>
#include <map>

#include "estimators/statistics/statistics.h"

namespace rangerig {
namespace {

/// Mean, RMS, the three percentiles and the maximum.
using Names = std::array<std::string_view, 6>;
constexpr Names main_names{"mean", "rms", "ce50", "ce75", "ce95", "max"};
constexpr Names vertical_names{"vertical_mean", "vertical_rms", "ve50", "ve75", "ve95", "vertical_max"};
constexpr Names spherical_names{"spherical_mean", "spherical_rms", "se50", "se75", "se95", "spherical_max"};
constexpr Names horizontal_names{"horizontal_mean", "horizontal_rms",  "horizontal_ce50",
                                 "horizontal_ce75", "horizontal_ce95", "horizontal_max"};

/// e' P⁻¹ e in the horizontal plane; no_value without a positive definite covariance.
double normalised_square(const ScoredEstimate& scored) {
    const Covariance& p = scored.estimate.covariance;
    const Vec3 e = scored.error_m;
    const double determinant = p.xx * p.yy - p.xy * p.xy;
    return determinant > 0.0 && p.xx > 0.0
               ? (p.yy * e.x * e.x - 2.0 * p.xy * e.x * e.y + p.xx * e.y * e.y) / determinant
               : no_value;
}

/// The steps' estimates in independent groups: whole points where there are enough, else stretches of time.
class Pool {
public:
    Pool(std::span<const StepErrors* const> steps, double survey_uncertainty_m)
        : steps_(steps), point_groups_(groups_by_point(steps)), survey_uncertainty_m_(survey_uncertainty_m) {
        double effective_count = 0.0;
        for (std::size_t i = 0; i < steps.size(); ++i) {
            effective_count = std::max(effective_count, steps[i]->effective_count);
            if (point_groups_.empty() && steps[i]->one_draw) {
                least_uncertainty_m_ = std::max(least_uncertainty_m_, 2.0 * steps[i]->scatter_m);
            }
        }
        stretches_ = point_groups_.empty()
                         ? independent_stretches(effective_count)
                         : 1 + *std::max_element(point_groups_.begin(), point_groups_.end());
    }

    /// Calls `visit` with each estimate and its group.
    template <class Visit>
    void for_each(const Visit& visit) const {
        for (std::size_t step = 0; step < steps_.size(); ++step) {
            const auto& scored = steps_[step]->scored;
            const bool whole =
                !point_groups_.empty() && steps_[step]->track->segment->step.kind == StepKind::place;
            for (std::size_t i = 0; i < scored.size(); ++i) {
                visit(*scored[i], whole ? point_groups_[step] : i * stretches_ / scored.size());
            }
        }
    }

    template <class ValueOf>
    [[nodiscard]] Grouped of(const ValueOf& value_of) const {
        std::size_t count = 0;
        for (const StepErrors* step : steps_) {
            count += step->scored.size();
        }
        Grouped grouped(count);
        for_each([&](const ScoredEstimate& s, std::size_t group) { grouped.add(value_of(s), group); });
        return grouped;
    }

    /// Completes the uncertainty of a length.
    [[nodiscard]] Measured length(Measured sampled_m) const {
        sampled_m.uncertainty = std::max(sampled_m.uncertainty, least_uncertainty_m_);
        return with_survey(sampled_m, survey_uncertainty_m_);
    }

    void add_sizes(const Names& names, Grouped& sizes_m, Scores& scores) const {
        const std::array<Measured, 6> figures{sizes_m.mean(),           sizes_m.rms(),
                                              sizes_m.percentile(0.5),  sizes_m.percentile(0.75),
                                              sizes_m.percentile(0.95), sizes_m.percentile(1.0)};
        for (std::size_t i = 0; i < names.size(); ++i) {
            scores.metrics.push_back({names[i], length(figures[i])});
        }
    }

private:
    std::span<const StepErrors* const> steps_;
    std::vector<std::size_t> point_groups_;
    double survey_uncertainty_m_;
    std::size_t stretches_ = 0;
    double least_uncertainty_m_ = 0.0;
};

/// The figures that are plain means, gathered in one pass.
struct Means {
    explicit Means(const Pool& pool) {
        pool.for_each([this](const ScoredEstimate& scored, std::size_t group) {
            x_m.add(scored.error_m.x, group);
            y_m.add(scored.error_m.y, group);
            z_m.add(scored.error_m.z, group);
            normalised_squares.add(normalised_square(scored), group);
        });
    }

    GroupSums x_m;
    GroupSums y_m;
    GroupSums z_m;
    GroupSums normalised_squares;
};

void add_bias(const Pool& pool, const Means& means, std::span<const StepErrors* const> steps, Errors errors,
              Scores& scores) {
    const Measured x = means.x_m.mean();
    const Measured y = means.y_m.mean();
    const Measured z = errors == Errors::horizontal ? Measured{0.0, 0.0} : means.z_m.mean();
    scores.bias_m = {x.value, y.value, z.value};
    // A length changes by no more than its vector does, which also holds near zero, where it has no slope.
    const auto size = errors == Errors::spatial ? length : horizontal_length;
    scores.metrics.push_back(
        {"bias", pool.length({size(scores.bias_m), size({x.uncertainty, y.uncertainty, z.uncertainty})})});
    std::array<Vec3, 3> sums{};
    double count = 0.0;
    for (const StepErrors* step : steps) {
        for (const ScoredEstimate* scored : step->scored) {
            const Vec3 d = scored->error_m - scores.bias_m;
            sums = {sums[0] + d.x * d, sums[1] + d.y * d, sums[2] + d.z * d};
            ++count;
        }
    }
    const double weight = count > 0.0 ? 1.0 / count : no_value;
    scores.covariance_m2 = {weight * sums[0], weight * sums[1], weight * sums[2]};
}

std::vector<Xy> distribution_of(Grouped& sizes_m) {
    const std::size_t count = sizes_m.size();
    const std::size_t shown = std::min<std::size_t>(count, 400);
    std::vector<Xy> curve;
    for (std::size_t i = 0; i <= shown && count > 0; ++i) {
        const std::size_t reached = i * count / shown;
        curve.push_back({sizes_m.ranked(std::max<std::size_t>(reached, 1) - 1),
                         100.0 * static_cast<double>(reached) / static_cast<double>(count)});
    }
    return curve;
}

}  // namespace

StepErrors::StepErrors(const Track& scored_track, Errors errors, bool has_memory) : track(&scored_track) {
    std::vector<double> sizes_m;
    sizes_m.reserve(track->estimates.size());
    scored.reserve(track->estimates.size());
    Vec3 sum_m;
    for (std::size_t i = track->settling; i < track->estimates.size(); ++i) {
        const ScoredEstimate& estimate = track->estimates[i];
        if (const double size_m = error_size_m(estimate, errors); std::isfinite(size_m)) {
            scored.push_back(&estimate);
            sizes_m.push_back(size_m);
            sum_m = sum_m + estimate.error_m;
        }
    }
    const auto count = static_cast<double>(scored.size());
    effective_count = effective_sample_size(sizes_m);
    if (scored.size() > 1) {
        double squares_m2 = 0.0;
        for (const ScoredEstimate* estimate : scored) {
            const Vec3 away_m = estimate->error_m - (1.0 / count) * sum_m;
            squares_m2 += std::pow(errors == Errors::spatial ? length(away_m) : horizontal_length(away_m), 2);
        }
        scatter_m = std::sqrt(squares_m2 / (count - 1.0));
    }
    one_draw = has_memory && track->segment->step.kind == StepKind::place && effective_count < 50.0 &&
               scored.size() > 1;
}

double error_size_m(const ScoredEstimate& scored, Errors errors) {
    return errors == Errors::spatial ? length(scored.error_m) : horizontal_length(scored.error_m);
}

Measured with_survey(Measured length_m, double survey_uncertainty_m) {
    if (std::isfinite(survey_uncertainty_m)) {
        length_m.uncertainty = std::hypot(length_m.uncertainty, normal_95 * survey_uncertainty_m);
    }
    return length_m;
}

std::vector<std::size_t> groups_by_point(std::span<const StepErrors* const> steps) {
    // By position, so that a point measured again, or under another setup or name, stays one unit.
    std::map<std::array<double, 3>, std::size_t> points;
    std::vector<std::size_t> groups(steps.size());
    for (std::size_t i = 0; i < steps.size(); ++i) {
        const Step& step = steps[i]->track->segment->step;
        if (step.kind == StepKind::place && !steps[i]->scored.empty()) {
            const std::array key{step.position_m.x, step.position_m.y, step.position_m.z};
            groups[i] = points.try_emplace(key, points.size()).first->second % most_groups;
        }
    }
    return points.size() < 3 ? std::vector<std::size_t>{} : groups;
}

Scores score_errors(std::span<const StepErrors* const> steps, Errors errors, double survey_uncertainty_m,
                    std::vector<Xy>* distribution) {
    const Pool pool(steps, survey_uncertainty_m);
    Grouped sizes_m = pool.of([&](const ScoredEstimate& s) { return error_size_m(s, errors); });
    Scores scores;
    scores.metrics.push_back({"count", {static_cast<double>(sizes_m.size()), 0.0}, false});
    pool.add_sizes(main_names, sizes_m, scores);
    scores.metrics.push_back({"median", pool.length(sizes_m.median())});
    scores.metrics.push_back({"sd", pool.length(sizes_m.deviation())});
    if (distribution != nullptr) {
        *distribution = distribution_of(sizes_m);
    }
    sizes_m = Grouped();
    const Means means(pool);
    add_bias(pool, means, steps, errors, scores);
    if (errors != Errors::horizontal) {
        const bool spatial = errors == Errors::spatial;
        sizes_m = pool.of([](const ScoredEstimate& s) { return std::abs(s.error_m.z); });
        pool.add_sizes(vertical_names, sizes_m, scores);
        sizes_m = pool.of([&](const ScoredEstimate& s) {
            return error_size_m(s, spatial ? Errors::horizontal : Errors::spatial);
        });
        pool.add_sizes(spatial ? horizontal_names : spherical_names, sizes_m, scores);
    }
    scores.metrics.push_back({"nees", means.normalised_squares.mean()});
    return scores;
}

}  // namespace rangerig
