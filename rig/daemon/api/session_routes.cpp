#include <algorithm>
#include <limits>

#include <fmt/core.h>

#include "fixtures/base/input_limits.h"
#include "fixtures/base/text.h"
#include "fixtures/tables/encoding.h"
#include "rig/daemon/api/json.h"
#include "rig/daemon/api/routes.h"
#include "rig/daemon/log.h"

namespace rangerig::serving {
namespace {

constexpr double look_up_s = 1.0;  ///< how often a stream that has nothing to say checks for its client
constexpr double heartbeat_s = 5.0;
constexpr double longest_wait_s = 3600.0;

Wishes wishes_in(const Config& body) {
    Wishes wishes;
    if (const Config* ports = body.find("ports")) {
        if (ports->shape != Config::Shape::map) {
            throw InputError(R"("ports" gives each device its port, as {"css": "/dev/ttyUSB0"}.)");
        }
        wishes.ports.emplace();
        for (const Config& entry : ports->entries()) {
            (*wishes.ports)[entry.key] = entry.text();
        }
    }
    if (const Config* speed = body.find("speed")) {
        wishes.speed = speed->number(0.0, 1e6) == 0.0 ? 0.0 : speed->number(0.01, 1e6);
    }
    if (const Config* yes = body.find("yes")) {
        wishes.no_prompts = yes->flag();
    }
    return wishes;
}

Response state_of(const Call& call, const std::string& id) {
    const auto live = call.rig.sessions.live(id);
    return {.body = live ? live->latest()->json() : session_json(call.rig.sessions.account(id))};
}

bool asks_the_operator(const SessionStatus& status) {
    return std::any_of(status.actions.begin(), status.actions.end(),
                       [](Action action) { return action == Action::confirm || action == Action::mark; });
}

/// A session's states as server-sent events. A viewer that falls behind gets the latest, and misses the rest.
class EventStream {
public:
    EventStream(Sessions& sessions, std::string id) : sessions_(sessions), id_(std::move(id)) {}

    std::optional<std::string> operator()() {
        if (ended_) {
            return std::nullopt;
        }
        const auto live = sessions_.live(id_);
        if (!live) {
            const Account account = sessions_.account(id_);
            ended_ = account.status.ended() && account.report != ReportState::writing;
            return event(session_json(account)) + (ended_ ? "event: end\ndata: {}\n\n" : "");
        }
        const auto before = std::exchange(seen_, live->next(seen_, look_up_s));
        if (!before || (before != seen_ && before->json() != seen_->json())) {
            return event(seen_->json());
        }
        if (monotonic_s() < sent_s_ + heartbeat_s) {
            return "";
        }
        sent_s_ = monotonic_s();
        return "event: alive\ndata: {}\n\n";
    }

private:
    std::string event(const std::string& line) {
        sent_s_ = monotonic_s();
        return "event: state\ndata: " + line + "\n";
    }

    Sessions& sessions_;
    std::string id_;
    std::shared_ptr<const Snapshot> seen_;
    double sent_s_ = 0.0;
    bool ended_ = false;
};

std::optional<std::size_t> step_in(const Config& body, const Plan& plan) {
    const Config* name = body.find("step");
    if (name == nullptr) {
        return std::nullopt;
    }
    const auto step = index_of(plan.steps, name->text());
    if (!step) {
        throw InputError("the plan has no such step. Its steps are " + list_names(names_of(plan.steps)) +
                         ".");
    }
    return step;
}

}  // namespace

Response list_sessions(const Call& call) {
    return {.body = session_list_json(call.rig.sessions.accounts())};
}

Response start_session(const Call& call) {
    const Config body = body_with_plan(call.request);
    body.allow_only(
        {"template", "plan", "set", "simulate", "seed", "speed", "ports", "yes", "calibration", "id"});
    SessionRequest request{.plan = plan_in(body, call.rig), .simulate = body.flag_or("simulate", false)};
    if (const Config* seed = body.find("seed")) {
        request.seed = seed->integer(0, 1LL << 53);
    }
    if (const Config* calibration = body.find("calibration")) {
        request.calibration_text = decode_text(
            call.rig.allowance.read(calibration->text(), input_limits::yaml_bytes), calibration->text());
        request.calibration_name = std::filesystem::path(calibration->text()).filename();
    }
    const std::string id =
        call.rig.sessions.start(std::move(request), wishes_in(body), body.text_or("id", ""));
    Response response = state_of(call, id);
    response.status = 201;
    response.headers["Location"] = "sessions/" + id;
    return response;
}

Response resume_session(const Call& call) {
    const Config body = parse_json(call.request.body);
    body.allow_only({"speed", "ports", "yes"});
    call.rig.sessions.resume(call.names[0], wishes_in(body));
    return state_of(call, call.names[0]);
}

Response get_session(const Call& call) {
    const std::string& id = call.names[0];
    if (!call.request.query.contains("wait")) {
        return state_of(call, id);
    }
    const double wait_s = parse_number(call.request.query.at("wait")).value_or(-1.0);
    if (wait_s < 0.0 || wait_s > longest_wait_s) {
        throw InputError(fmt::format("\"wait\" is a number of seconds from 0 to {:g}.", longest_wait_s));
    }
    const auto live = call.rig.sessions.live(id);
    if (!live) {
        return state_of(call, id);
    }
    // As a stream, so that those who wait count among the viewers and cannot crowd out requests.
    return {.stream = [&sessions = call.rig.sessions, id, live, until_s = monotonic_s() + wait_s,
                       seen = std::shared_ptr<const Snapshot>(),
                       answered = false]() mutable -> std::optional<std::string> {
        if (answered) {
            return std::nullopt;
        }
        seen = live->next(seen, std::min(look_up_s, until_s - monotonic_s()));
        if (live->settled()) {
            answered = true;
            return session_json(sessions.account(id));
        }
        answered = asks_the_operator(seen->account().status) || monotonic_s() >= until_s;
        return answered ? seen->json() : "";
    }};
}

Response stream_session(const Call& call) {
    static_cast<void>(call.rig.sessions.account(call.names[0]));
    return {.type = "text/event-stream",
            .headers = {{"X-Accel-Buffering", "no"}},
            .stream = EventStream(call.rig.sessions, call.names[0])};
}

Response act_on_session(const Call& call) {
    const std::string& id = call.names[0];
    const std::string name = call.request.path.substr(call.request.path.rfind('/') + 1);
    const auto action = static_cast<Action>(std::find(action_names().begin(), action_names().end(), name) -
                                            action_names().begin());
    const auto live = call.rig.sessions.live(id);
    if (!live || live->latest()->account().status.ended()) {
        static_cast<void>(call.rig.data.session(id));
        throw Refusal(409, "not-running", "the session is not running.");
    }
    const Config body = parse_json(call.request.body);
    body.allow_only(action == Action::redo ? std::vector<std::string>{"token", "step"}
                                           : std::vector<std::string>{"token"});
    std::optional<std::uint64_t> token;
    if (const Config* given = body.find("token")) {
        token = parse_integer(given->text()).value_or(0);
    } else if (action != Action::abort) {
        throw Refusal(
            400, "no-token",
            "give the \"token\" of the session's state that you act on, as {\"token\": \"...\"}. It keeps "
            "a repeated request from acting twice.");
    }
    if (!live->act(action, token, step_in(body, *live->plan()))) {
        const auto now = live->latest();
        const SessionStatus& status = now->account().status;
        if (token.value_or(status.token) != status.token) {
            throw Refusal(409, "stale-token",
                          "the session has moved on, so nothing was done. " + status.instruction);
        }
        throw Refusal(409, "not-now", fmt::format("{} is not possible now. {}", name, status.instruction));
    }
    log_info(fmt::format("{}: {} from {}.", id, name, call.request.peer_host));
    return state_of(call, id);
}

}  // namespace rangerig::serving
