#include <algorithm>

#include "fixtures/base/text.h"
#include "fixtures/plan/load.h"
#include "rig/daemon/api/json.h"
#include "rig/daemon/api/routes.h"
#include "rig/session/plan_check.h"

namespace rangerig::serving {
namespace {

constexpr std::size_t most_overrides = 100;

PlanEntry entry_of(const std::string& name, std::string text) {
    PlanEntry entry{.name = name, .text = std::move(text)};
    try {
        entry.title = printable(parse_yaml(entry.text, name).text_or("name", ""));
    } catch (const InputError&) {
        entry.title.clear();  // a broken plan is listed too, so that it can be opened and mended
    }
    return entry;
}

std::string template_or_refusal(const std::string& name) {
    try {
        return template_text(name.substr(0, 100));
    } catch (const InputError& error) {
        throw Refusal(404, "no-such-template", error.cause());
    }
}

/// A port that is not allowed is only a warning here, as the plan may be meant for the simulated bench.
Response checked(const Plan& plan, const Rig& rig) {
    std::vector<Warning> warnings = check_plan(plan);
    try {
        rig.allowance.check_ports(plan, {});
    } catch (const Refusal& refusal) {
        warnings.push_back({refusal.code(), refusal.what()});
    }
    return {.body = check_json(plan, warnings)};
}

}  // namespace

Config body_with_plan(const Request& request) {
    const std::size_t first = request.body.find_first_not_of(" \t\r\n");
    if (first == std::string::npos || request.body[first] == '{') {
        return parse_json(request.body);
    }
    return {.shape = Config::Shape::map,
            .children = {{.shape = Config::Shape::scalar, .key = "plan", .value = request.body}}};
}

Plan plan_in(const Config& body, const Rig& rig) {
    const Config* named_template = body.find("template");
    const Config* plan = body.find("plan");
    if ((named_template == nullptr) == (plan == nullptr)) {
        throw InputError(
            "give either \"template\" or \"plan\", which is a saved plan's name or a plan's text. For "
            "example: "
            "{\"template\": \"five-point\", \"simulate\": true}.");
    }
    PlanFiles files;
    if (named_template != nullptr) {
        files = {plan_file_name(named_template->text()), template_or_refusal(named_template->text())};
    } else if (plan->text().find_first_of(":\n") == std::string::npos) {
        files = {plan_file_name(plan->text()), rig.data.plan_text(plan->text())};
    } else {
        files = {"plan.yaml", plan->text()};
    }
    if (const Config* overrides = body.find("set")) {
        if (overrides->items().size() > most_overrides) {
            throw InputError("\"set\" holds over 100 changes. Put them in the plan itself.");
        }
        for (const Config& assignment : overrides->items()) {
            files.overrides.push_back(assignment.text());
        }
    }
    return rig.allowance.parse(std::move(files));
}

Response list_plans(const Call& call) {
    std::vector<PlanEntry> saved;
    for (const std::string& name : call.rig.data.plan_names()) {
        try {
            saved.push_back(entry_of(name, call.rig.data.plan_text(name)));
        } catch (const InputError&) {
            saved.push_back({name});
        }
    }
    std::vector<PlanEntry> templates;
    for (const std::string& name : template_names()) {
        templates.push_back(entry_of(name, template_text(name)));
    }
    // The one to begin with comes first.
    std::stable_partition(templates.begin(), templates.end(),
                          [](const PlanEntry& entry) { return entry.name == "five-point"; });
    return {.body = plan_list_json(saved, templates)};
}

Response get_plan(const Call& call) {
    return {.body = plan_json(entry_of(call.names[0], call.rig.data.plan_text(call.names[0])))};
}

Response get_template(const Call& call) {
    return {.body = plan_json(entry_of(call.names[0], template_or_refusal(call.names[0])))};
}

Response check_given_plan(const Call& call) {
    const Config body = body_with_plan(call.request);
    body.allow_only({"template", "plan", "set"});
    return checked(plan_in(body, call.rig), call.rig);
}

Response save_plan(const Call& call) {
    const Config body = body_with_plan(call.request);
    body.allow_only({"plan"});
    const std::string& text = body.at("plan").text();
    Response response =
        checked(call.rig.allowance.parse({printable(plan_file_name(call.names[0])), text}), call.rig);
    response.status = call.rig.data.save_plan(call.names[0], text) ? 201 : 200;
    return response;
}

Response list_devices(const Call& call) {
    const Allowance& allowance = call.rig.allowance;
    std::vector<PortEntry> ports;
    for (const PortInfo& port : list_ports()) {
        ports.push_back({port, allowance.allows_port(port.path) || allowance.allows_port(port.stable_name)});
    }
    std::vector<Account> running;
    for (const auto& snapshot : call.rig.sessions.running()) {
        running.push_back(snapshot->account());
    }
    return {.body = devices_json(running, ports, allowance.port_patterns())};
}

}  // namespace rangerig::serving
