#include "rig/runner/probe.h"

#include <fmt/core.h>

#include "rig/runner/deadline.h"
#include "rig/runner/device_link.h"
#include "rig/runner/session_request.h"
#include "rig/session/plan_check.h"

namespace rangerig {

ProbeResult probe_devices(const Plan& plan, const std::map<std::string, std::string>& ports) {
    constexpr std::size_t samples_wanted = 3;
    constexpr double patience_s = 5.0;
    // A run listens to every kind of device; given a count of samples, it ends like a placement.
    Recording trial{.plan = plan};
    trial.plan.steps = {
        {.kind = StepKind::move, .name = "the probe", .samples = samples_wanted, .truth = TruthSource::file}};
    trial.plan.silence_s = plan.tree.find("silence") != nullptr ? plan.silence_s : patience_s;
    const std::vector<std::string> names = ports_of(plan, ports);
    std::vector<DeviceHealth> devices;
    for (const DeviceSpec& spec : plan.devices) {
        devices.push_back({spec.name, spec.driver, names[devices.size()], line_settings(spec).baud});
    }
    EventLoop loop;
    Engine engine(std::move(trial), {}, std::move(devices), {.confirms_itself = true});
    std::vector<std::unique_ptr<DeviceLink>> links;
    for (std::size_t i = 0; i < names.size(); ++i) {
        links.push_back(std::make_unique<DeviceLink>(engine, i, names[i], &loop, monotonic_s));
    }
    engine.start(monotonic_s());
    for (const auto& link : links) {
        link->start(monotonic_s());
    }
    while (engine.phase() == Phase::measuring) {
        serve_links(loop, engine, links, monotonic_s, 1.0);
        engine.journal().clear();
    }
    const SessionStatus status = engine.status(monotonic_s());
    ProbeResult result{.all_well = status.phase == Phase::finished};
    for (const DeviceHealth& device : status.devices) {
        result.lines.push_back(fmt::format("{} ({} on {}): {} good frames, {} bad", device.name,
                                           device.driver, device.port, device.good_frames,
                                           device.bad_frames));
    }
    for (const SourceProgress& source : status.sources) {
        if (source.is_anchor) {
            result.lines.push_back(source.valid > 0
                                       ? fmt::format("  {}: answers, {:.2f} m", source.name, source.mean_m)
                                       : fmt::format("  {}: no range", source.name));
        }
    }
    result.lines.insert(result.lines.end(), status.details.begin(), status.details.end());
    return result;
}

}  // namespace rangerig
