#include "rig/daemon/api/api.h"

#include <fmt/core.h>

#include "drivers/transport/port.h"
#include "fixtures/base/text.h"
#include "rig/daemon/api/json.h"
#include "rig/daemon/log.h"

namespace rangerig::serving {
namespace {

struct Route {
    std::string_view method;
    std::string_view path;
    Response (*handle)(const Call&);
};

Response get_health(const Call& call) {
    return {.body = health_json(call.rig.sessions.running().size())};
}

Response get_description(const Call& /*call*/) {
    return page_file("openapi.json");
}

constexpr Route routes[] = {
    {"GET", "/api/health", get_health},
    {"GET", "/api/openapi.json", get_description},
    {"GET", "/api/devices", list_devices},
    {"GET", "/api/plans", list_plans},
    {"POST", "/api/plans/check", check_given_plan},
    {"GET", "/api/plans/{name}", get_plan},
    {"PUT", "/api/plans/{name}", save_plan},
    {"GET", "/api/templates/{name}", get_template},
    {"GET", "/api/sessions", list_sessions},
    {"POST", "/api/sessions", start_session},
    {"GET", "/api/sessions/{id}", get_session},
    {"GET", "/api/sessions/{id}/events", stream_session},
    {"POST", "/api/sessions/{id}/confirm", act_on_session},
    {"POST", "/api/sessions/{id}/mark", act_on_session},
    {"POST", "/api/sessions/{id}/redo", act_on_session},
    {"POST", "/api/sessions/{id}/skip", act_on_session},
    {"POST", "/api/sessions/{id}/abort", act_on_session},
    {"POST", "/api/sessions/{id}/resume", resume_session},
    {"GET", "/api/sessions/{id}/layout", get_layout},
    {"GET", "/api/sessions/{id}/floor-plan", get_floor_plan},
    {"GET", "/api/sessions/{id}/report", get_report},
    {"GET", "/api/sessions/{id}/files", list_files},
    {"GET", "/api/sessions/{id}/files/{name}", get_file},
    {"GET", "/api/sessions/{id}/export", get_export},
};

/// What stands for the placeholders, if the path fits the pattern.
std::optional<std::vector<std::string>> fit(std::string_view pattern,
                                            const std::vector<std::string_view>& path) {
    const std::vector<std::string_view> wanted = split(pattern, '/');
    if (wanted.size() != path.size()) {
        return std::nullopt;
    }
    std::vector<std::string> names;
    for (std::size_t i = 0; i < path.size(); ++i) {
        if (wanted[i].starts_with('{') && !path[i].empty()) {
            names.emplace_back(path[i]);
        } else if (wanted[i] != path[i]) {
            return std::nullopt;
        }
    }
    return names;
}

Response error_response(const Refusal& refusal) {
    Response response{.status = refusal.status(), .body = error_json(refusal)};
    if (refusal.status() == 401) {
        response.headers["WWW-Authenticate"] = "Bearer realm=\"rangerig\"";
    }
    return response;
}

}  // namespace

Response Api::finished(Response response) {
    // These leave a route's own policy as it is.
    response.headers.insert({{"Content-Security-Policy", "default-src 'none'; frame-ancestors 'none'"},
                             {"Cache-Control", "no-store"},
                             {"X-Content-Type-Options", "nosniff"},
                             {"Referrer-Policy", "same-origin"},
                             {"Cross-Origin-Resource-Policy", "same-origin"}});
    const std::lock_guard lock(mutex_);
    ++responses_[response.status];
    return response;
}

Response Api::refuse(const Refusal& refusal) {
    return finished(error_response(refusal));
}

std::optional<Response> Api::screen(const Request& request) {
    try {
        std::optional<Response> response = gate_.screen(request);
        return response ? std::optional(finished(std::move(*response))) : std::nullopt;
    } catch (const Refusal& refusal) {
        Response response = refuse(refusal);
        if (request.path == "/" && request.header("accept").starts_with("text/html")) {
            response.type = "text/html; charset=utf-8";
            response.body = fmt::format(
                "<!doctype html><meta name=\"viewport\" "
                "content=\"width=device-width\"><title>rangerig</title>"
                "<h1>No entry</h1><p>Sorry, {}</p>\n",
                refusal.what());  // the gate's words hold nothing of the request's
        }
        const std::lock_guard lock(mutex_);
        if (monotonic_s() >= quiet_until_s_) {
            quiet_until_s_ = monotonic_s() + 1.0;
            log_warning(fmt::format("Refused {}: {}.", request.peer_host, refusal.code()));
        }
        return response;
    }
}

Response Api::route(const Request& request) {
    const std::string method = request.method == "HEAD" ? "GET" : request.method;
    const std::vector<std::string_view> path = split(request.path, '/');
    std::vector<std::string> allowed;
    for (const Route& route : routes) {
        if (auto names = fit(route.path, path)) {
            if (route.method == method) {
                return route.handle({rig_, request, std::move(*names)});
            }
            allowed.emplace_back(route.method);
        }
    }
    if (allowed.empty()) {
        Response response;
        if (request.path == "/metrics") {
            std::unique_lock lock(mutex_);
            const std::map<int, std::uint64_t> responses = responses_;
            lock.unlock();
            response = metrics(rig_, responses);
        } else {
            response = page_file(request.path == "/" ? "index.html"
                                 : path.size() == 2  ? std::string(path[1])
                                                     : "");
        }
        if (method == "GET") {
            return response;
        }
        allowed = {"GET"};
    }
    Response response =
        error_response({405, "wrong-method", "this route takes " + join(allowed, " or ") + "."});
    response.headers["Allow"] = join(allowed);
    return response;
}

Response Api::answer(const Request& request) {
    try {
        return finished(route(request));
    } catch (const Refusal& refusal) {
        if (refusal.status() == 403) {
            log_warning(fmt::format("Refused {}: {}", request.peer_host, refusal.what()));
        }
        return refuse(refusal);
    } catch (const InputError& error) {
        return refuse({400, "bad-input", error.cause(), error.where()});
    } catch (const PortError& error) {
        return refuse({409, "port-unavailable", error.what()});
    } catch (const std::exception& error) {
        log_warning(fmt::format("{} {} failed: {}", request.method, request.path, error.what()));
        return refuse({500, "fault", error.what()});
    }
}

}  // namespace rangerig::serving
