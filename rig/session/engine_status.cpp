// The engine's account of itself, for the views.
#include "rig/session/engine.h"
#include "rig/session/instructions.h"

namespace rangerig {

SessionStatus Engine::status(double now_s) const {
    SessionStatus status{.phase = phase_,
                         .token = token_,
                         .time_s = now_s,
                         .step = step_,
                         .steps = states_,
                         .actions = possible_actions(),
                         .redo_step = measuring() ? step_ : last_done_,
                         .measured_step = measured_step_,
                         .devices = devices_};
    if (measured_step_) {
        for (std::size_t i = 0; i < progress_->size(); ++i) {
            status.sources.push_back(progress_->source(i));
        }
        status.estimates = live_.estimates();
        status.slips = live_.slips();
    }
    if (measuring() && next_mark_ < marks_.size()) {
        status.next_mark = marks_[next_mark_];
    }
    switch (phase_) {
        case Phase::prompt:
            status.instruction = placing_instruction(plan(), current());
            status.details =
                placing_details(plan(), current(), placed_step_ ? &plan().steps[*placed_step_] : nullptr);
            break;
        case Phase::measuring:
            status.instruction =
                measuring_instruction(current(), status.next_mark ? &*status.next_mark : nullptr);
            break;
        case Phase::stalled:
            status.instruction =
                current().name + " cannot finish. Mend the fault, or go on with what there is.";
            status.details = complaints(now_s);
            break;
        case Phase::review:
            status.instruction = "Every step is done. Finish, or redo a step.";
            break;
        case Phase::finished:
            status.instruction = "The session is finished.";
            break;
        case Phase::cut_short:
            status.instruction = "The session was cut short.";
            break;
    }
    if (!problem_.empty()) {
        status.details.push_back(problem_);
    }
    return status;
}

}  // namespace rangerig
