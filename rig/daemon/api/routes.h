// The handlers of the API's routes. Each throws Refusal, InputError or Fault for api.cpp to answer.
#pragma once

#include "rig/daemon/http/listener.h"
#include "rig/daemon/sessions/sessions.h"

namespace rangerig::serving {

/// The parts of the daemon that routes work on.
struct Rig {
    const DataFolder& data;
    const Allowance& allowance;
    Sessions& sessions;
    const Listener& listener;
};

struct Call {
    Rig& rig;
    const Request& request;
    std::vector<std::string> names;  ///< what stood for each {placeholder} of the route
};

Response list_plans(const Call& call);
Response get_plan(const Call& call);
Response get_template(const Call& call);
Response check_given_plan(const Call& call);
Response save_plan(const Call& call);
Response list_devices(const Call& call);

Response list_sessions(const Call& call);
Response start_session(const Call& call);
Response get_session(const Call& call);
Response stream_session(const Call& call);
Response act_on_session(const Call& call);
Response resume_session(const Call& call);

Response get_layout(const Call& call);
Response get_floor_plan(const Call& call);
Response get_report(const Call& call);
Response list_files(const Call& call);
Response get_file(const Call& call);
Response get_export(const Call& call);

/// A file of rig/page. Throws Refusal.
Response page_file(const std::string& name);
/// In Prometheus's text format. `responses` counts them by status.
Response metrics(const Rig& rig, const std::map<int, std::uint64_t>& responses);

/// The body's JSON object. A body that does not start with "{" stands for {"plan": BODY}.
Config body_with_plan(const Request& request);
/// From the body's "template" or "plan", and "set", held to the allowance.
Plan plan_in(const Config& body, const Rig& rig);

}  // namespace rangerig::serving
