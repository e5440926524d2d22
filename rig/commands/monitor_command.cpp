#include "rig/cli/command.h"
#include "rig/monitor/detect.h"
#include "rig/monitor/suggest.h"
#include "rig/monitor/watch.h"

namespace rangerig {
namespace {

ExitCode monitor_device(const Arguments& arguments) {
    const bool suggesting = arguments.has("--suggest");
    if (suggesting && arguments.has("--detect")) {
        throw InputError("give --detect or --suggest, not both.");
    }
    if (suggesting != arguments.has("--at") || (suggesting && !arguments.has("--plan"))) {
        throw InputError(
            "--suggest, --plan and --at go together: the plan's point at which the tag stands says "
            "what ranges to look for.");
    }
    const auto duration_s = arguments.number("--duration", 0.001, 1e9);
    const monitor::Target target(arguments);
    if (suggesting) {
        return monitor::suggest_block(target, arguments.text("--at"), duration_s.value_or(5.0));
    }
    if (arguments.has("--detect")) {
        return monitor::detect(target, arguments.has("--baud"), duration_s.value_or(2.0));
    }
    monitor::WatchOptions options{.raw = arguments.has("--raw"), .duration_s = duration_s.value_or(HUGE_VAL)};
    if (const auto count = arguments.integer("--count", 1, 1'000'000'000'000)) {
        options.count = static_cast<std::size_t>(*count);
    }
    monitor::watch(target, options);
    return ExitCode::passed;
}

}  // namespace

Command monitor_command() {
    return {"monitor",
            40,
            "Print a device's samples, one JSON object a line",
            {{"--driver", "D", "The driver, unless the plan names it"},
             {"--port", "P", "A serial port, a pseudo-terminal, tcp://HOST:PORT or rfc2217://HOST:PORT"},
             {"--file", "F", "Decode this capture instead; - is standard input"},
             {"--baud", "N", "The baud rate, if not the driver's usual one"},
             {"--plan", "FILE", "Take the device's block and its anchors from this plan"},
             {"--device", "NAME", "Which of the plan's devices"},
             {"--address", "A,B", "The anchors' addresses, for a device that must be polled", false, true},
             {"--set", "KEY=VALUE", "Set a key of the device's block, such as mode=listen", false, true},
             {"--raw", "", "Also print the bytes, in both directions"},
             {"--listen", "", "Send nothing to the device"},
             {"--count", "N", "Stop after this many samples"},
             {"--duration", "SECONDS", "Stop after this long; with --detect, the time at each rate"},
             {"--detect", "", "Only listen, and name the driver and baud rate that fit"},
             {"--suggest", "", "Only listen, and print the block for an unknown text device"},
             {"--at", "POINT", "For --suggest: the plan's point at which the tag stands"}},
            monitor_device};
}

}  // namespace rangerig
