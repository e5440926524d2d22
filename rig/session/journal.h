// What a session writes down, in the order in which it happened. Times are seconds on the session's clock.
#pragma once

#include <cstddef>
#include <string>
#include <variant>

#include "fixtures/recording.h"

namespace rangerig {

enum class StepState {
    pending,
    interrupted,  ///< begun and never ended
    complete,
    short_of_samples,  ///< ended without all that the step asked for
    skipped,
};

struct WireBytes {
    double time_s = 0.0;
    std::size_t device = 0;
    bool sent = false;
    std::string bytes;
};

/// The samples and true poses that follow belong to this attempt at a step.
struct AttemptBegun {
    double time_s = 0.0;
    std::size_t step = 0;
};

struct AttemptEnded {
    double time_s = 0.0;
    StepState state = StepState::complete;
};

/// The step's latest attempt no longer counts. Its samples stay in the session as evidence.
struct AttemptDiscarded {
    std::size_t step = 0;
};

struct StepSkipped {
    double time_s = 0.0;
    std::size_t step = 0;
};

struct TruePose {
    TimedPose timed;
    bool marked = false;  ///< by the operator; else from the simulated bench
};

/// A confirmation or a mark. Actions that depart from the plan are Incidents.
struct OperatorAction {
    double time_s = 0.0;
    std::string action;
    std::string step;
};

/// A Warning belongs to the latest attempt, and is dropped from the report with it.
using JournalEntry = std::variant<WireBytes, Sample, TruePose, AttemptBegun, AttemptEnded, AttemptDiscarded,
                                  StepSkipped, OperatorAction, Incident, Warning>;

}  // namespace rangerig
