#include "rig/session/engine.h"

#include <algorithm>
#include <span>

#include <fmt/core.h>

#include "fixtures/base/input_limits.h"
#include "fixtures/base/text.h"
#include "rig/session/instructions.h"

namespace rangerig {
namespace {

constexpr double watch_period_s = 0.25;
constexpr std::size_t bytes_shown = 32;

/// Unfinished steps come first. Resuming a session that has none takes up those skipped or left short.
std::vector<bool> steps_due(const std::vector<StepState>& states) {
    const auto unfinished = [](StepState state) {
        return state == StepState::pending || state == StepState::interrupted;
    };
    const bool any_unfinished = std::any_of(states.begin(), states.end(), unfinished);
    std::vector<bool> due;
    for (const StepState state : states) {
        due.push_back(any_unfinished ? unfinished(state) : state != StepState::complete);
    }
    return due;
}

/// The ranges of one frame, and the unit's own fix after them, were measured at one spot, so a step must not
/// end among them.
bool continues_round(std::span<const Reading> so_far, const Reading& next) {
    if (so_far.empty() || !std::holds_alternative<RangeReading>(so_far.back().value)) {
        return false;
    }
    const auto* range = std::get_if<RangeReading>(&next.value);
    if (range == nullptr) {
        return std::holds_alternative<Position>(next.value);
    }
    return so_far.size() < input_limits::anchors &&
           std::none_of(so_far.begin(), so_far.end(), [&](const Reading& earlier) {
               return std::get<RangeReading>(earlier.value).anchor == range->anchor;
           });
}

}  // namespace

Engine::Engine(Recording so_far, std::vector<StepState> states, std::vector<DeviceHealth> devices,
               EngineOptions options)
    : live_(std::move(so_far)),
      mapper_(plan().site),
      options_(options),
      states_(std::move(states)),
      devices_(std::move(devices)),
      lost_at_s_(devices_.size()),
      token_(options.first_token) {
    states_.resize(plan().steps.size(), StepState::pending);
    due_ = steps_due(states_);
}

void Engine::start(double now_s) {
    prompt_next(now_s);
}

void Engine::enter(Phase phase) {
    phase_ = phase;
    ++token_;
    problem_.clear();
}

void Engine::prompt_next(double now_s) {
    const auto next = std::find(due_.begin(), due_.end(), true);
    if (next == due_.end()) {
        enter(options_.attended && !options_.confirms_itself ? Phase::review : Phase::finished);
        return;
    }
    step_ = static_cast<std::size_t>(next - due_.begin());
    enter(Phase::prompt);
    if (options_.confirms_itself) {
        begin_attempt(now_s);
    }
}

void Engine::begin_attempt(double now_s) {
    enter(Phase::measuring);
    began_s_ = now_s;
    next_watch_s_ = now_s + watch_period_s;
    placed_step_ = measured_step_ = step_;
    states_[step_] = StepState::interrupted;
    progress_.emplace(plan(), current(), now_s);
    marks_ = marks_of(plan().site, current());
    next_mark_ = 0;
    live_.begin(current(), now_s);
    journal_.emplace_back(AttemptBegun{now_s, step_});
    if (current().kind == StepKind::move && current().truth != TruthSource::file) {
        journal_.emplace_back(TruePose{{now_s, {current().position_m}}, true});
    }
}

std::vector<std::string> Engine::complaints(double now_s) const {
    std::vector<std::string> found;
    for (const std::size_t source : progress_->wanting()) {
        const std::size_t device = progress_->device_of(source);
        for (std::string text :
             {diagnose(devices_[device], now_s, plan().silence_s), progress_->complaint(source, now_s)}) {
            if (!text.empty() && std::find(found.begin(), found.end(), text) == found.end()) {
                found.push_back(std::move(text));
            }
        }
    }
    for (const DeviceHealth& device : devices_) {
        if (!found.empty() && device.strangers > 0) {
            found.push_back(fmt::format("{} hears the address {}, which the plan does not have.", device.name,
                                        printable(device.last_stranger)));
        }
    }
    return found;
}

void Engine::end_attempt(double now_s) {
    const std::vector<std::size_t> wanting = progress_->wanting();
    // A run may well leave an anchor's reach, so it is short only if nothing at all was measured.
    const bool enough = current().samples > 0              ? progress_->complete()
                        : current().kind == StepKind::move ? progress_->any_valid()
                                                           : wanting.empty();
    for (const std::size_t source : wanting) {
        journal_.emplace_back(Warning{progress_->source(source).is_anchor ? "silent-anchor" : "silent-device",
                                      progress_->complaint(source, now_s)});
    }
    states_[step_] = enough ? StepState::complete : StepState::short_of_samples;
    due_[step_] = false;
    last_done_ = step_;
    journal_.emplace_back(AttemptEnded{now_s, states_[step_]});
    live_.end(now_s);
    messages_.push_back(step_summary(current(), *progress_, live_.estimates(), enough));
    for (const Warning& slip : live_.slips()) {
        messages_.push_back(fmt::format("Warning ({}): {}", slip.code, slip.message));
    }
    prompt_next(now_s);
}

void Engine::abandon_attempt(double now_s) {
    if (measuring()) {
        journal_.emplace_back(AttemptEnded{now_s, StepState::interrupted});
        journal_.emplace_back(AttemptDiscarded{step_});
        states_[step_] = StepState::pending;
        live_.forget(current());
        measured_step_.reset();
    }
}

void Engine::check_progress(double now_s) {
    if (!measuring()) {
        return;
    }
    for (const std::size_t source : progress_->watch(now_s)) {
        messages_.push_back(progress_->complaint(source, now_s));
    }
    const Step& step = current();
    if (progress_->complete() || (step.duration_s && now_s >= began_s_ + *step.duration_s)) {
        end_attempt(now_s);
        return;
    }
    const bool stuck = step.samples > 0 && progress_->stuck();
    if (options_.attended || !stuck) {
        if (stuck != (phase_ == Phase::stalled)) {
            enter(stuck ? Phase::stalled : Phase::measuring);
        }
        return;
    }
    const std::vector<std::size_t> wanting = progress_->wanting();
    const bool device_failed = std::any_of(wanting.begin(), wanting.end(), [&](std::size_t source) {
        return !diagnose(devices_[progress_->device_of(source)], now_s, plan().silence_s).empty();
    });
    if (device_failed || !progress_->any_done()) {
        cut_short("fault", join(complaints(now_s), " "), now_s);
    } else {
        end_attempt(now_s);
    }
}

void Engine::receive(std::size_t device, std::string_view bytes, const DriverOutput& output, double now_s) {
    DeviceHealth& health = devices_[device];
    health.bytes += bytes.size();
    health.good_frames += output.good_frames;
    health.bad_frames += output.bad_frames;
    health.bytes_since_frame += bytes.size();
    if (output.good_frames > 0) {
        health.last_frame_s = now_s;
        health.bytes_since_frame = 0;
    } else {
        health.last_bytes += bytes.substr(bytes.size() - std::min(bytes.size(), bytes_shown));
        health.last_bytes.erase(0,
                                health.last_bytes.size() - std::min(health.last_bytes.size(), bytes_shown));
    }
    for (const Warning& notice : output.notices) {
        note_incident(notice.code, health.name + ": " + printable(notice.message), now_s);
    }
    auto round_start = output.readings.begin();
    for (auto reading = round_start; reading != output.readings.end(); ++reading) {
        if (!continues_round({round_start, reading}, *reading)) {
            round_start = reading;
            check_progress(now_s);
        }
        add_reading(device, *reading, now_s);
    }
    if (!output.readings.empty()) {
        check_progress(now_s);
    }
}

void Engine::add_reading(std::size_t device, const Reading& reading, double now_s) {
    DeviceHealth& health = devices_[device];
    ++health.readings;
    std::string stranger;
    std::optional<Measurement> value = mapper_.map(reading, stranger);
    if (!stranger.empty()) {
        ++health.strangers;
        health.last_stranger = std::move(stranger);
    }
    // What was measured before the step began may be from where the tag stood before.
    if (value && measuring() && reading.time_s >= began_s_) {
        Sample sample{reading.time_s, std::move(*value), now_s - reading.time_s};
        progress_->add(device, sample, now_s);
        live_.add(sample, now_s);
        journal_.emplace_back(std::move(sample));
    }
}

void Engine::connection_changed(std::size_t device, bool connected, const std::string& cause, double now_s) {
    DeviceHealth& health = devices_[device];
    health.connected = connected;
    if (connected) {
        health.last_frame_s = now_s;
        note_incident(
            "gap",
            fmt::format("{} is back after a gap of {:.1f} s.", health.name, now_s - lost_at_s_[device]),
            now_s);
    } else {
        lost_at_s_[device] = now_s;
        note_incident("gap", fmt::format("{} was lost: {}", health.name, cause), now_s);
    }
}

void Engine::note_incident(const std::string& kind, const std::string& detail, double now_s) {
    journal_.emplace_back(Incident{now_s, kind, current().name, detail});
    messages_.push_back(detail);
}

std::vector<Action> Engine::possible_actions() const {
    std::vector<Action> actions;
    const auto allow = [&](Action action, bool possible) {
        if (possible && !ended()) {
            actions.push_back(action);
        }
    };
    allow(Action::confirm, phase_ != Phase::measuring);
    allow(Action::mark, measuring() && next_mark_ < marks_.size());
    allow(Action::redo, measuring() || last_done_);
    allow(Action::skip, phase_ != Phase::review);
    allow(Action::abort, true);
    return actions;
}

bool Engine::act(Action action, double now_s, std::optional<std::size_t> step) {
    const std::vector<Action> possible = possible_actions();
    const bool redo_of_earlier =
        action == Action::redo && step && *step < due_.size() && !due_[*step] && !ended();
    if (!redo_of_earlier && (std::count(possible.begin(), possible.end(), action) == 0 ||
                             (step && (*step != step_ || !measuring())))) {
        return false;
    }
    if (action == Action::confirm) {
        journal_.emplace_back(
            OperatorAction{now_s, "confirm", phase_ == Phase::review ? "" : current().name});
        if (phase_ == Phase::prompt) {
            begin_attempt(now_s);
        } else if (phase_ == Phase::stalled) {
            end_attempt(now_s);
        } else {
            enter(Phase::finished);
        }
    } else if (action == Action::mark) {
        mark(now_s);
    } else if (action == Action::redo) {
        redo(step ? *step : measuring() ? step_ : *last_done_, now_s);
    } else if (action == Action::skip) {
        abandon_attempt(now_s);
        note_incident("skip", fmt::format("The operator skipped {}.", current().name), now_s);
        journal_.emplace_back(StepSkipped{now_s, step_});
        states_[step_] = StepState::skipped;
        due_[step_] = false;
        last_done_ = step_;
        prompt_next(now_s);
    } else {
        cut_short("abort", "The operator stopped the session.", now_s);
    }
    return true;
}

void Engine::mark(double now_s) {
    const Mark& made = marks_[next_mark_++];
    journal_.emplace_back(OperatorAction{now_s, "mark", current().name});
    if (made.moment != Mark::Moment::finish) {
        journal_.emplace_back(TruePose{{now_s, made.pose}, true});
        live_.add_truth({now_s, made.pose});
    }
    ++token_;
    if (next_mark_ == marks_.size()) {
        end_attempt(now_s);
    }
}

void Engine::redo(std::size_t step, double now_s) {
    if (measuring() && step != step_) {
        note_incident("redo", fmt::format("The operator broke off {} to go back.", current().name), now_s);
    }
    abandon_attempt(now_s);
    if (!due_[step]) {
        journal_.emplace_back(AttemptDiscarded{step});
        live_.forget(plan().steps[step]);
    }
    states_[step] = StepState::pending;
    due_[step] = true;
    step_ = step;
    measured_step_.reset();
    last_done_ = last_done_ == step ? std::nullopt : last_done_;
    note_incident("redo", fmt::format("The operator chose to redo {}.", current().name), now_s);
    prompt_next(now_s);
}

void Engine::cut_short(const std::string& kind, const std::string& reason, double now_s) {
    if (ended()) {
        return;
    }
    if (measuring()) {
        for (const std::size_t source : progress_->wanting()) {
            if (progress_->source(source).silent && progress_->source(source).is_anchor) {
                journal_.emplace_back(Warning{"silent-anchor", progress_->complaint(source, now_s)});
            }
        }
        journal_.emplace_back(AttemptEnded{now_s, StepState::interrupted});
    }
    journal_.emplace_back(Incident{now_s, kind, current().name, reason});
    enter(Phase::cut_short);
    problem_ = reason;
}

void Engine::report_problem(const std::string& problem, double now_s) {
    if (options_.attended) {
        note_incident("fault", problem, now_s);
        problem_ = problem;
    } else {
        cut_short("fault", problem, now_s);
    }
}

void Engine::wake(double now_s) {
    next_watch_s_ = now_s + watch_period_s;
    check_progress(now_s);
}

std::optional<double> Engine::deadline_s() const {
    if (!measuring()) {
        return std::nullopt;
    }
    return current().duration_s ? std::min(next_watch_s_, began_s_ + *current().duration_s) : next_watch_s_;
}

}  // namespace rangerig
