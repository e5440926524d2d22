// The API's bodies, as rig/page/openapi.json describes them. Each is one line of JSON.
#pragma once

#include <string>
#include <vector>

#include "drivers/transport/port_list.h"
#include "fixtures/base/config.h"
#include "fixtures/plan/plan.h"
#include "rig/daemon/http/message.h"
#include "rig/daemon/sessions/account.h"

namespace rangerig::serving {

struct PlanEntry {
    std::string name;
    std::string title;
    std::string text;
};

struct PortEntry {
    PortInfo port;
    bool allowed = false;
};

/// By Action.
const std::vector<std::string>& action_names();

std::string session_json(const Account& account);
std::string session_list_json(const std::vector<Account>& accounts);
std::string devices_json(const std::vector<Account>& running, const std::vector<PortEntry>& ports,
                         const std::vector<std::string>& allowed_ports);
/// The site and the steps, for drawing.
std::string layout_json(const Plan& plan);

std::string health_json(std::size_t running);
std::string error_json(const Refusal& refusal);
std::string plan_json(const PlanEntry& plan);
std::string plan_list_json(const std::vector<PlanEntry>& saved, const std::vector<PlanEntry>& templates);
std::string check_json(const Plan& plan, const std::vector<Warning>& warnings);
std::string file_list_json(const std::vector<std::string>& names);

/// A request's JSON, to be read like a piece of a plan. A key whose value is null is left out. Throws
/// Refusal.
Config parse_json(const std::string& text);
/// Of a report.json; empty if it has none.
std::string verdict_in(const std::string& report);

}  // namespace rangerig::serving
