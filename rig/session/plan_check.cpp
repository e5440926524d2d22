#include "rig/session/plan_check.h"

#include <algorithm>

#include <fmt/core.h>

#include "fixtures/base/text.h"
#include "fixtures/bench/bench_settings.h"
#include "fixtures/plan/readers.h"
#include "reports/analyze.h"
#include "reports/placements/placements.h"
#include "rig/session/step_progress.h"

namespace rangerig {
namespace {

void check_devices(const Plan& plan) {
    for (const DeviceSpec& device : plan.devices) {
        const DeviceKind& kind = device_kind(device.driver, device.block.at("driver").where);
        check_keys(kind, device.block);
        try {
            kind.make_driver(device_setup(plan, device));
        } catch (const InputError& error) {
            throw InputError(error.where().file.empty() ? device.block.where : error.where(), error.cause());
        }
    }
}

void check_limit_targets(const Plan& plan) {
    std::vector<std::string> setups;
    for (const Step& step : plan.steps) {
        if (std::find(setups.begin(), setups.end(), step.setup) == setups.end()) {
            setups.push_back(step.setup);
        }
    }
    const std::vector<std::string> steps = names_of(plan.steps);
    for (const Limit& limit : plan.limits) {
        if (limit.subject == Limit::Subject::anchor && limit.name != "all") {
            anchor_named(limit.name, limit.where, plan.site);
        }
        const auto must_have = [&](const char* what, const std::string& name,
                                   const std::vector<std::string>& names) {
            if (!name.empty() && name != "all" &&
                std::find(names.begin(), names.end(), name) == names.end()) {
                throw InputError(limit.where, fmt::format("no step has the {} \"{}\". {}", what,
                                                          printable(name), suggest(name, names)));
            }
        };
        must_have("name", limit.placement, steps);
        must_have("setup", limit.setup, setups);
    }
}

}  // namespace

DeviceSetup device_setup(const Plan& plan, const DeviceSpec& device) {
    DeviceSetup setup{device.block};
    for (const std::size_t anchor : device.anchors) {
        setup.addresses.push_back(plan.site.anchors[anchor].address);
    }
    return setup;
}

LineSettings line_settings(const DeviceSpec& device) {
    LineSettings line = device_kind(device.driver).line;
    line.baud = device.baud.value_or(line.baud);
    return line;
}

std::vector<Warning> check_plan(const Plan& plan) {
    for (const auto& [key, empty] : {std::pair{"site", plan.tree.find("site") == nullptr},
                                     {"devices", plan.devices.empty()},
                                     {"steps", plan.steps.empty()}}) {
        if (empty) {
            plan.tree.fail(fmt::format(
                "a session needs \"{}\", which this plan lacks. `rangerig init` prints an example.", key));
        }
    }
    check_devices(plan);
    for (const Step& step : plan.steps) {
        if (!StepProgress(plan, step, 0.0).has_sources()) {
            throw InputError(step.where,
                             fmt::format("no device of the plan measures what the step {} needs. Add the "
                                         "device or its anchors, or remove the step.",
                                         step.name));
        }
    }
    check_analysis_settings(plan);
    check_limit_targets(plan);
    read_bench_settings(plan);

    std::vector<Warning> warnings = judge_geometry(plan);
    for (const Limit& limit : plan.limits) {
        if (limit.subject == Limit::Subject::estimator && limit.name != "all" && !plan.estimators.empty() &&
            std::find(plan.estimators.begin(), plan.estimators.end(), limit.name) == plan.estimators.end()) {
            warnings.push_back(
                {"idle-limit", fmt::format("{}: this limit cannot pass, as \"estimators\" does not list {}.",
                                           limit.where.text(), limit.name)});
        }
    }
    return warnings;
}

}  // namespace rangerig
