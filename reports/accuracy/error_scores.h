#pragma once

#include <span>

#include "reports/accuracy/scores.h"

namespace rangerig {

/// One track's errors after settling, and what they say of their own independence.
struct StepErrors {
    StepErrors(const Track& scored_track, Errors errors, bool has_memory);

    const Track* track;
    std::vector<const ScoredEstimate*> scored;
    double effective_count = 0.0;
    double scatter_m = no_value;  ///< RMS distance of the errors from their own mean
    /// A filter at rest whose memory is about as long as the placement: all its estimates are one draw.
    bool one_draw = false;
};

/// The group of each step's point, or none if there are under three points to be independent units.
std::vector<std::size_t> groups_by_point(std::span<const StepErrors* const> steps);

/// The error that the metrics are about.
double error_size_m(const ScoredEstimate& scored, Errors errors);

/// Adds the 95 % half-width of the survey to that of the sampling. It is not averaged over points, since
/// they share a datum and an instrument.
Measured with_survey(Measured length_m, double survey_uncertainty_m);

/// Count, sizes, bias, covariance and NEES of these steps together. `distribution` may be null.
Scores score_errors(std::span<const StepErrors* const> steps, Errors errors, double survey_uncertainty_m,
                    std::vector<Xy>* distribution);

}  // namespace rangerig
