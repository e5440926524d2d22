#include "rig/runner/session_request.h"

#include <algorithm>

#include <fmt/core.h>

#include "fixtures/base/text.h"
#include "fixtures/bench/bench_settings.h"
#include "fixtures/plan/difference.h"

namespace rangerig {

std::vector<std::string> ports_of(const Plan& plan, const std::map<std::string, std::string>& given) {
    for (const auto& [device, port] : given) {
        if (!index_of(plan.devices, device)) {
            throw InputError(fmt::format("the plan has no device \"{}\". {}", printable(device),
                                         suggest(device, names_of(plan.devices))));
        }
    }
    std::vector<std::string> ports;
    for (const DeviceSpec& device : plan.devices) {
        const std::string port = given.contains(device.name) ? given.at(device.name) : device.port;
        if (port.empty()) {
            device.block.fail(fmt::format("{0} has no port. Add one, or give --port {0}=PORT.", device.name));
        }
        if (std::find(ports.begin(), ports.end(), port) != ports.end()) {
            device.block.fail(fmt::format("{} is on {}, as an earlier device is. Give each its own port.",
                                          device.name, port));
        }
        ports.push_back(port);
    }
    return ports;
}

StoredSession starting_point(const SessionRequest& request) {
    if (!request.resume) {
        return {.recording = {.source = request.simulate ? Source::simulated : Source::hardware,
                              .plan = request.plan,
                              .seed = request.simulate ? std::optional(request.seed.value_or(
                                                             read_bench_settings(request.plan).seed))
                                                       : std::nullopt,
                              .calibration_name = request.calibration_name,
                              .calibration_text = request.calibration_text}};
    }
    StoredSession stored = read_session(request.folder);
    const Recording& recording = stored.recording;
    std::vector<std::string> differences = plan_differences(recording.plan, request.plan);
    if (request.simulate && recording.source != Source::simulated) {
        differences.emplace_back("it was measured on hardware, and --simulate is given now");
    }
    if (request.seed && recording.seed && request.seed != recording.seed) {
        differences.push_back(fmt::format("the seed was {}, and is now {}", *recording.seed, *request.seed));
    }
    if (!request.calibration_name.empty() && request.calibration_text != recording.calibration_text) {
        differences.emplace_back("the calibration file is another");
    }
    if (!differences.empty()) {
        constexpr std::size_t most_shown = 20;
        differences.resize(std::min(differences.size(), most_shown));
        throw InputError({request.folder},
                         fmt::format("cannot resume, as the plan has changed since the session began:\n  {}\n"
                                     "Undo the change, or start a new session.",
                                     join(differences, "\n  ")));
    }
    return stored;
}

}  // namespace rangerig
