#include "reports/accuracy/scores.h"

#include <algorithm>
#include <deque>
#include <map>

#include <fmt/core.h>

#include "estimators/statistics/statistics.h"
#include "fixtures/base/text.h"
#include "reports/accuracy/error_scores.h"
#include "reports/accuracy/settings.h"
#include "reports/accuracy/timing.h"
#include "reports/document/document.h"

namespace rangerig {
namespace {

struct ScoredStep {
    StepErrors errors;
    Scores scores;

    [[nodiscard]] const Step& step() const { return errors.track->segment->step; }
};

/// Figures that each step has once, brought together over steps.
class AcrossSteps {
public:
    AcrossSteps(const std::vector<const ScoredStep*>& steps, const std::vector<std::size_t>& point_groups,
                std::string_view metric) {
        for (std::size_t i = 0; i < steps.size(); ++i) {
            const Measured own = steps[i]->scores[metric];
            if (std::isfinite(own.value)) {
                values_.add(own.value, point_groups.empty() ? 0 : point_groups[i]);
                own_uncertainties_.push_back(own.uncertainty);
            }
        }
    }

    Measured mean() const { return completed(values_.mean(), true); }
    Measured rms() const { return completed(values_.rms(), true); }
    Measured max() { return completed(values_.percentile(1.0), false); }

private:
    /// The scatter between points holds each step's own uncertainty already, but may be small by chance, and
    /// with too few points there is none; the steps' own, averaged down where the figure is a mean, is the
    /// least.
    [[nodiscard]] Measured completed(Measured between, bool averages) const {
        const auto count = static_cast<double>(own_uncertainties_.size());
        const double own = root_mean_square(own_uncertainties_) / (averages ? std::sqrt(count) : 1.0);
        return {between.value, std::fmax(between.uncertainty, own)};
    }

    Grouped values_;
    std::vector<double> own_uncertainties_;
};

class Scorer {
public:
    Scorer(const Analysis& analysis, std::size_t estimator, Errors errors)
        : plan_(analysis.recording.plan), kind_(*analysis.estimators[estimator]), errors_(errors) {}

    [[nodiscard]] ScoredStep score_step(const Track& track) const {
        ScoredStep step{StepErrors(track, errors_, kind_.settles)};
        const std::array<const StepErrors*, 1> alone{&step.errors};
        Scores& scores = step.scores = score_errors(alone, errors_, plan_.site.survey_uncertainty_m, nullptr);
        scores.name = step.step().name;
        const Timing timing = timing_of(track, kind_.needs, plan_.parameters.number(settling_radius));
        scores.metrics.push_back({"availability", timing.availability, false});
        scores.metrics.push_back({"update_rate", timing.update_rate_hz});
        scores.metrics.push_back({"latency", timing.latency_s});
        if (step.step().kind == StepKind::place) {
            const auto& scored = step.errors.scored;
            const double final_m = scored.empty() ? no_value : error_size_m(*scored.back(), errors_);
            scores.metrics.push_back({"settling_time", timing.settling_time_s});
            scores.metrics.push_back({"final_error", {final_m, 2.0 * step.errors.scatter_m}});
        } else {
            add_run_scores(track, scores);
        }
        scores.doubt = doubt_of({&step}, scores);
        return step;
    }

    [[nodiscard]] Scores score_together(const std::vector<const ScoredStep*>& steps,
                                        std::vector<Xy>* distribution) const {
        const std::vector<const StepErrors*> errors = errors_of(steps);
        Scores scores = score_errors(errors, errors_, plan_.site.survey_uncertainty_m, distribution);
        const std::vector<std::size_t> groups = groups_by_point(errors);
        const auto across = [&](std::string_view metric) { return AcrossSteps(steps, groups, metric); };
        const auto any = [&](StepKind kind) {
            return std::any_of(steps.begin(), steps.end(),
                               [&](auto* step) { return step->step().kind == kind; });
        };
        scores.metrics.push_back({"availability", across("availability").mean(), false});
        scores.metrics.push_back({"update_rate", across("update_rate").mean()});
        scores.metrics.push_back({"latency", across("latency").mean()});
        if (any(StepKind::place) || steps.empty()) {
            AcrossSteps finals = across("final_error");
            scores.metrics.push_back({"settling_time", across("settling_time").max()});
            scores.metrics.push_back({"final_mean", surveyed(finals.mean())});
            scores.metrics.push_back({"final_rms", surveyed(finals.rms())});
            scores.metrics.push_back({"final_max", surveyed(finals.max())});
        }
        if (any(StepKind::move)) {
            scores.metrics.push_back({"matched_share", {across("matched_share").mean().value, 0.0}, false});
        }
        // What an estimator learns belongs to one run, and cannot be pooled over several.
        if (steps.size() == 1 && any(StepKind::move)) {
            add_learnt(*steps.front()->errors.track, scores);
        }
        scores.doubt = doubt_of(steps, scores);
        return scores;
    }

    /// A step's final error gets the survey last, so that pooling does not average the survey down.
    [[nodiscard]] Scores finished(Scores scores) const {
        for (Score& score : scores.metrics) {
            score.measured = score.metric == "final_error" ? surveyed(score.measured) : score.measured;
        }
        return scores;
    }

    static std::vector<const StepErrors*> errors_of(const std::vector<const ScoredStep*>& steps) {
        std::vector<const StepErrors*> errors;
        errors.reserve(steps.size());
        for (const ScoredStep* step : steps) {
            errors.push_back(&step->errors);
        }
        return errors;
    }

private:
    [[nodiscard]] Measured surveyed(Measured length_m) const {
        return with_survey(length_m, plan_.site.survey_uncertainty_m);
    }

    static void add_run_scores(const Track& track, Scores& scores) {
        const auto made = static_cast<double>(track.estimates.size());
        scores.metrics.push_back(
            {"matched_share", {made > 0.0 ? scores["count"].value / made : no_value, 0.0}, false});
        add_learnt(track, scores);
    }

    static void add_learnt(const Track& track, Scores& scores) {
        for (const LearntValue& learnt : track.learnt) {
            if (std::string_view(learnt.name).ends_with("_uncertainty")) {
                continue;
            }
            const auto stated =
                std::find_if(track.learnt.begin(), track.learnt.end(), [&](const LearntValue& other) {
                    return other.name == std::string(learnt.name) + "_uncertainty";
                });
            scores.metrics.push_back(
                {learnt.name, {learnt.value, stated == track.learnt.end() ? no_value : stated->value}});
        }
    }

    [[nodiscard]] std::string doubt_of(const std::vector<const ScoredStep*>& steps,
                                       const Scores& scores) const {
        std::vector<std::string> without_fix;
        std::vector<std::string> unmatched;
        const double least_share = plan_.parameters.number(least_matched_share);
        for (const ScoredStep* step : steps) {
            if (step->errors.track->estimates.empty()) {
                without_fix.push_back(step->step().name);
            } else if (const double share = step->scores["matched_share"].value; share < least_share) {
                unmatched.push_back(fmt::format("{} on {}", percent(share, 0), step->step().name));
            }
        }
        if (steps.empty()) {
            return "the estimator was not run";
        }
        if (!without_fix.empty()) {
            return "there was no fix at " + list_names(without_fix, 5);
        }
        if (!unmatched.empty()) {
            return fmt::format("too few estimates have truth ({}; {} needed)", list_names(unmatched, 3),
                               percent(least_share, 0));
        }
        const double count = scores["count"].value;
        const double least = plan_.parameters.number(least_estimates);
        return count < least
                   ? fmt::format("there is too little data ({} of the {} estimates needed)", count, least)
                   : "";
    }

    const Plan& plan_;
    const EstimatorKind& kind_;
    Errors errors_;
};

/// The estimator's tracks in the plan's order. Where it ran on other steps of a kind, a step that gave it
/// nothing to work on gets an empty track in `blanks`, so that it counts as one without a fix.
std::vector<const Track*> tracks_of(const Recording& recording, const std::vector<Track>& tracks,
                                    std::size_t estimator, std::deque<Track>& blanks) {
    std::map<std::string_view, const Track*> by_step;
    std::map<StepKind, bool> ran;
    for (const Track& track : tracks) {
        if (track.estimator == estimator) {
            by_step[track.segment->step.name] = &track;
            ran[track.segment->step.kind] = true;
        }
    }
    std::vector<const Track*> own;
    for (const Segment& segment : recording.segments) {
        if (const auto found = by_step.find(segment.step.name); found != by_step.end()) {
            own.push_back(found->second);
        } else if (ran[segment.step.kind]) {
            own.push_back(&blanks.emplace_back(Track{.estimator = estimator, .segment = &segment}));
        }
    }
    return own;
}

EstimatorScores score_estimator(const Analysis& analysis, const std::vector<Track>& tracks,
                                std::size_t estimator, Errors errors) {
    const Scorer scorer(analysis, estimator, errors);
    EstimatorScores result{.estimator = estimator, .name = std::string(analysis.estimators[estimator]->name)};
    std::deque<Track> blanks;
    std::deque<ScoredStep> steps;
    std::vector<const ScoredStep*> all;
    std::vector<std::string> setups;
    std::map<std::string, std::vector<const ScoredStep*>> by_setup;
    for (const Track* track : tracks_of(analysis.recording, tracks, estimator, blanks)) {
        const ScoredStep& step = steps.emplace_back(scorer.score_step(*track));
        (step.step().kind == StepKind::place ? result.placements : result.runs)
            .push_back(scorer.finished(step.scores));
        const std::string setup = step.step().setup.empty() ? "clear" : step.step().setup;
        if (!by_setup.contains(setup)) {
            setups.push_back(setup);
        }
        by_setup[setup].push_back(&step);
        all.push_back(&step);
    }
    result.overall = scorer.score_together(all, &result.distribution);
    result.by_points = !groups_by_point(Scorer::errors_of(all)).empty();
    for (const std::string& setup : setups) {
        result.setups.push_back(setups.size() == 1 ? result.overall
                                                   : scorer.score_together(by_setup[setup], nullptr));
        result.setups.back().name = setup;
    }
    return result;
}

}  // namespace

Measured Scores::operator[](std::string_view metric) const {
    const auto found = std::find_if(metrics.begin(), metrics.end(),
                                    [&](const Score& score) { return score.metric == metric; });
    return found == metrics.end() ? Measured{} : found->measured;
}

std::vector<EstimatorScores> score_estimators(const Analysis& analysis, const std::vector<Track>& tracks,
                                              Errors errors) {
    std::vector<EstimatorScores> all;
    for (std::size_t estimator = 0; estimator < analysis.estimators.size(); ++estimator) {
        all.push_back(score_estimator(analysis, tracks, estimator, errors));
    }
    return all;
}

}  // namespace rangerig
