#include <algorithm>
#include <cmath>
#include <iostream>

#include <fmt/core.h>

#include "drivers/replay/replay_case.h"
#include "fixtures/base/files.h"
#include "fixtures/base/text.h"
#include "rig/cli/command.h"
#include "rig/monitor/target.h"
#include "rig/session/plan_check.h"
#include "rig/store/session_reader.h"

namespace rangerig {
namespace {

/// These keep a case well inside the limits of a YAML file.
constexpr std::size_t most_transfers = 20'000;
constexpr std::size_t most_bytes = 150'000;

const DeviceSpec& chosen_device(const Plan& plan, const Arguments& arguments) {
    if (!arguments.has("--device") && plan.devices.size() != 1) {
        throw InputError(
            "choose one of the session's devices with --device: " + list_names(names_of(plan.devices)) + ".");
    }
    return arguments.has("--device") ? monitor::device_named(plan, arguments.text("--device"))
                                     : plan.devices.front();
}

/// One driver saw the bytes up to the first replug or resumption, and another those after.
double first_break_s(const Recording& recording, const DeviceSpec& device) {
    const auto found =
        std::find_if(recording.incidents.begin(), recording.incidents.end(), [&](const Incident& incident) {
            return incident.kind == "resume" ||
                   (incident.kind == "gap" && incident.detail.starts_with(device.name + " "));
        });
    return found != recording.incidents.end() ? found->time_s : HUGE_VAL;
}

ReplayCase gather(const Arguments& arguments, const Recording& recording) {
    const DeviceSpec& device = chosen_device(recording.plan, arguments);
    const double end_s = std::min(arguments.number("--duration", 0.001, 86400.0).value_or(86400.0),
                                  first_break_s(recording, device));
    ReplayCase recorded{.setup = device_setup(recording.plan, device)};
    std::erase_if(recorded.setup.block.children,
                  [](const Config& entry) { return entry.key == "port" || entry.key == "anchors"; });
    std::size_t bytes = 0;
    read_wire_bytes(arguments.text("SESSION"), [&](const WireBytes& wire) {
        if (&recording.plan.devices[wire.device] == &device && wire.time_s < end_s && bytes < most_bytes &&
            recorded.transfers.size() < most_transfers) {
            recorded.transfers.push_back({wire.time_s, wire.sent, wire.bytes});
            bytes += wire.bytes.size();
        }
    });
    if (recorded.transfers.empty()) {
        throw InputError("the session holds no bytes of the device " + printable(device.name) +
                         " in that time.");
    }
    return recorded;
}

/// The session's clock starts a moment before its drivers do. One that speaks at once shows when.
void start_with_the_driver(ReplayCase& recorded) {
    DriverOutput out;
    device_kind(recorded.setup.block.at("driver").text()).make_driver(recorded.setup)->start(0.0, out);
    const double start_s = out.to_send.empty() ? 0.0 : recorded.transfers.front().time_s;
    for (Transfer& transfer : recorded.transfers) {
        transfer.time_s -= start_s;
    }
}

ExitCode capture_session(const Arguments& arguments) {
    const std::string file = arguments.text("--out");
    if (std::filesystem::exists(file)) {
        throw InputError({file}, "exists already, and may have been corrected by hand. Give another name.");
    }
    const Recording recording = read_session_outline(arguments.text("SESSION")).recording;
    ReplayCase recorded = gather(arguments, recording);
    start_with_the_driver(recorded);
    // Replayed as it will be read, with its times rounded.
    recorded = parse_replay_case(replay_case_text(recorded), file);
    const Replay result = replay(recorded);
    recorded.expected = result.lines;
    write_file(
        file,
        fmt::format("# From {}. `expected` is what the driver gave: correct it where that is wrong.\n{}",
                    recording.source == Source::simulated ? "the simulated bench" : "a session on hardware",
                    replay_case_text(recorded)));
    std::cout << fmt::format("{}: the first {:.1f} s, with {} transfers and {} samples.\n", printable(file),
                             recorded.transfers.back().time_s, recorded.transfers.size(),
                             recorded.expected.size());
    std::cerr << (result.sent_the_same
                      ? "In tests/drivers/replays/ of the source, it runs with the other tests.\n"
                      : "The driver does not send what the session sent, so this test will fail. Either the "
                        "driver has changed, or the host was held up; try a shorter --duration.\n");
    return result.sent_the_same ? ExitCode::passed : ExitCode::failed;
}

}  // namespace

Command capture_command() {
    return {"capture",
            85,
            "Turn a session's raw bytes into a replay test",
            {{"SESSION", "", "A session's folder", true},
             {"--out", "FILE", "The replay case to write", true},
             {"--device", "NAME", "Which device, if the session has several"},
             {"--duration", "SECONDS", "Take only this much from the session's start"}},
            capture_session};
}

}  // namespace rangerig
