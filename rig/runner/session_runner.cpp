#include "rig/runner/session_runner.h"

#include <algorithm>
#include <chrono>

#include <fmt/core.h>

#include "fixtures/base/input_limits.h"
#include "fixtures/tables/folders.h"
#include "rig/runner/deadline.h"
#include "rig/session/plan_check.h"

namespace rangerig {
namespace {

constexpr double show_period_s = 0.1;
constexpr double positioner_poll_s = 0.02;
constexpr double pause_at_resume_s = 1.0;

double unix_s() {
    return std::chrono::duration<double>(std::chrono::system_clock::now().time_since_epoch()).count();
}

}  // namespace

SessionRunner::SessionRunner(SessionRequest request)
    : request_(std::move(request)), warnings_(check_plan(request_.plan)) {
    if (std::filesystem::exists(request_.folder)) {
        lock_.emplace(request_.folder);
    }
    if (!request_.resume) {
        refuse_to_overwrite(request_.folder);
    }
    StoredSession start = starting_point(request_);
    const Recording head = request_.resume ? Recording{} : start.recording;
    const double start_s = request_.resume ? start.clock_s + pause_at_resume_s : 0.0;
    start.clock_s = start_s;
    open_devices(std::move(start));
    if (!lock_) {
        lock_.emplace(request_.folder);
    }
    if (request_.resume) {
        engine_->journal().emplace_back(Incident{start_s, "resume", "", "The session was resumed."});
    } else {
        create_session(request_.folder, head);
    }
    clock_zero_s_ = monotonic_s() - start_s;
    writer_ =
        std::make_unique<SessionWriter>(request_.folder, plan(), simulated_ ? no_value : unix_s() - start_s);
}

SessionRunner::~SessionRunner() = default;

void SessionRunner::open_devices(StoredSession start) {
    const Plan& asked = request_.plan;
    simulated_ = start.recording.source == Source::simulated;
    if (simulated_) {
        if (!request_.ports.empty()) {
            throw InputError("a simulated session uses no real port. Leave out --port or --simulate.");
        }
        bench_ = std::make_unique<SimulatedBench>(asked, start.recording.seed.value_or(1), start.attempts,
                                                  start.clock_s);
    }
    positioned_ = asked.positioner && (!bench_ || bench_->runs_positioner());
    const std::vector<std::string> real_ports =
        simulated_ ? std::vector<std::string>{} : ports_of(asked, request_.ports);
    std::vector<DeviceHealth> devices;
    for (const DeviceSpec& spec : asked.devices) {
        devices.push_back({spec.name, spec.driver,
                           simulated_ ? "the simulated bench" : real_ports[devices.size()],
                           line_settings(spec).baud});
    }
    // A resumed plan may list the same things in another order.
    start.recording.plan.devices = asked.devices;
    for (DeviceSpec& spec : start.recording.plan.devices) {
        for (std::size_t& anchor : spec.anchors) {
            anchor = index_of(start.recording.plan.site.anchors, asked.site.anchors[anchor].name).value();
        }
    }
    // Tokens from an earlier sitting must never match, so they start from the time.
    const EngineOptions options{.confirms_itself = request_.no_prompts && !positioned_,
                                .attended = !request_.no_prompts,
                                .first_token = static_cast<std::uint64_t>(unix_s() * 1e6)};
    engine_ = std::make_unique<Engine>(std::move(start.recording), std::move(start.states),
                                       std::move(devices), options);
    for (std::size_t i = 0; i < asked.devices.size(); ++i) {
        links_.push_back(
            std::make_unique<DeviceLink>(*engine_, i, simulated_ ? bench_->port(i) : real_ports[i],
                                         simulated_ ? nullptr : &loop_, [this] { return now_s(); }));
    }
}

double SessionRunner::now_s() const {
    return bench_ ? bench_->now_s() : monotonic_s() - clock_zero_s_;
}

SessionStatus SessionRunner::run(SessionView& view) {
    view_ = &view;
    std::string failure;
    try {
        engine_->start(now_s());
        flush();
        for (const auto& link : links_) {
            link->start(now_s());
        }
        while (!engine_->ended()) {
            drive_positioner();
            show(false);
            bench_ ? turn_simulated() : turn();
            flush();
        }
    } catch (const std::exception& error) {
        failure = error.what();
        engine_->cut_short("fault", failure, now_s());
    }
    positioner_.reset();
    links_.clear();
    {
        const std::lock_guard lock(mutex_);
        closed_ = true;
    }
    answer_actions();
    SessionStatus last = engine_->status(now_s());
    try {
        flush();
        attach_truth_files();
        writer_->close(last.phase == Phase::finished);
    } catch (const Fault& error) {
        last.phase = Phase::cut_short;
        last.instruction = "The session was cut short.";
        last.details = {failure.empty() ? error.what() : failure};
    }
    writer_.reset();
    bench_.reset();
    lock_.reset();
    view.show(last);
    return last;
}

void SessionRunner::turn() {
    serve_links(
        loop_, *engine_, links_, [this] { return now_s(); }, positioner_ ? positioner_poll_s : show_period_s);
    view_->took_input(*engine_);
}

void SessionRunner::turn_simulated() {
    // The bench waits with the operator, so how long a person takes never changes a result.
    if (engine_->phase() != Phase::measuring) {
        pace_zero_s_ = no_value;
        loop_.wait(positioner_ ? positioner_poll_s : 1.0);
        return;
    }
    for (std::size_t i = 0; i < links_.size() && engine_->measuring(); ++i) {
        links_[i]->wake(now_s());
        bench_->exchange(i, *links_[i]);
        flush();
    }
    bench_->play_operator(*engine_);
    if (is_due(engine_->deadline_s(), now_s())) {
        engine_->wake(now_s());
    }
    flush();
    if (engine_->phase() != Phase::measuring) {
        return;
    }
    double next_s = earlier_s(bench_->deadline_s(), engine_->deadline_s());
    for (const auto& link : links_) {
        next_s = earlier_s(next_s, link->deadline_s());
    }
    double ahead_s = 0.0;
    if (request_.speed > 0.0) {
        pace_zero_s_ = std::isnan(pace_zero_s_) ? monotonic_s() - now_s() / request_.speed : pace_zero_s_;
        ahead_s = pace_zero_s_ + next_s / request_.speed - monotonic_s();
    }
    bench_->advance_to(next_s);
    loop_.wait(ahead_s);
}

void SessionRunner::drive_positioner() {
    if (positioner_ && positioned_token_ != engine_->token()) {
        positioner_.reset();
    }
    if (positioned_ && engine_->phase() == Phase::prompt &&
        std::exchange(positioned_token_, engine_->token()) != engine_->token()) {
        positioner_.emplace(plan(), plan().steps[engine_->step()], request_.plan_folder, monotonic_s());
    }
    if (const auto problem = positioner_ ? positioner_->poll(monotonic_s()) : std::nullopt) {
        positioner_.reset();
        if (problem->empty()) {
            engine_->act(Action::confirm, now_s());
        } else {
            engine_->report_problem(*problem, now_s());
        }
        flush();
        show(true);
    }
}

void SessionRunner::flush() {
    for (const std::string& message : engine_->messages()) {
        view_->tell(message);
    }
    engine_->messages().clear();
    if (bench_) {
        bench_->follow(engine_->journal());
    }
    writer_->append(engine_->journal(), simulated_);
}

void SessionRunner::show(bool always) {
    if (engine_->ended() || (!always && shown_token_ == engine_->token() && monotonic_s() < next_show_s_)) {
        return;
    }
    shown_token_ = engine_->token();
    next_show_s_ = monotonic_s() + show_period_s;
    SessionStatus status = engine_->status(now_s());
    std::erase_if(status.actions, [&](Action action) {
        return (action == Action::mark && simulated_) || (action == Action::confirm && positioner_);
    });
    if (positioner_) {
        status.instruction =
            fmt::format("The positioner is setting up {}. Keep clear.", plan().steps[status.step].name);
    }
    view_->show(status);
}

void SessionRunner::attach_truth_files() {
    for (const Step& step : plan().steps) {
        if (step.truth != TruthSource::file || simulated_) {
            continue;
        }
        try {
            std::string bytes = read_file(request_.plan_folder / step.truth_file, input_limits::table_bytes);
            parse_track(bytes, step.truth_file);
            writer_->attach_truth(step.name, std::move(bytes));
        } catch (const InputError& error) {
            view_->tell(error.what());
        }
    }
}

void SessionRunner::answer_actions() {
    std::vector<PendingAction> actions;
    {
        const std::lock_guard lock(mutex_);
        actions.swap(pending_);
    }
    for (PendingAction& asked : actions) {
        const bool others_job =
            (asked.action == Action::mark && simulated_) || (asked.action == Action::confirm && positioner_);
        const bool accepted = asked.token.value_or(engine_->token()) == engine_->token() && !others_job &&
                              engine_->act(asked.action, now_s(), asked.step);
        // Whoever asked must find the new status as soon as they have their answer.
        drive_positioner();
        show(false);
        asked.accepted.set_value(accepted);
    }
}

bool SessionRunner::act(Action action, std::optional<std::uint64_t> token, std::optional<std::size_t> step) {
    std::future<bool> answer;
    {
        const std::lock_guard lock(mutex_);
        if (closed_) {
            return false;
        }
        answer = pending_.emplace_back(PendingAction{action, token, step}).accepted.get_future();
    }
    loop_.post([this] { answer_actions(); });
    try {
        return answer.get();
    } catch (const std::future_error&) {
        return false;  // the session failed while it was acting on this
    }
}

void SessionRunner::stop(const std::string& reason) {
    loop_.post([this, reason] { engine_->cut_short("abort", reason, now_s()); });
}

}  // namespace rangerig
