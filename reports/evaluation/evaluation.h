// Scores the track of any system against a reference track.
#pragma once

#include <string>

#include "fixtures/recording.h"
#include "fixtures/tables/track.h"
#include "reports/report.h"

namespace rangerig {

struct EvaluationInput {
    std::string truth_name;  ///< file names, for the report and for errors
    std::string estimate_name;
    TrackFile truth;
    TrackFile estimate;
    Plan plan;  ///< brings limits, particulars, settings and the site under the map
    bool align = false;
    double offset_s = 0.0;             ///< added to the estimate's times
    std::optional<double> interval_m;  ///< of the relative error; if absent, 10 m, or less on a short track
};

struct Evaluation {
    Recording recording;
    Report report;
};

/// The results stand under the estimator "estimate". Throws InputError if the tracks share no time, if they
/// cannot be aligned, or if a limit is on something else.
Evaluation evaluate(EvaluationInput input);

}  // namespace rangerig
