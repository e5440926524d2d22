#include "rig/monitor/suggest.h"

#include <algorithm>
#include <iostream>

#include <fmt/core.h>

#include "drivers/replay/replay_case.h"
#include "fixtures/base/text.h"
#include "rig/monitor/detect.h"
#include "rig/monitor/layout_search.h"

namespace rangerig::monitor {
namespace {

constexpr std::size_t most_bytes = 250'000;

std::vector<ExpectedRange> expected_at(const Target& target, const std::string& point) {
    const Site& site = target.plan->site;
    const auto index = index_of(site.points, point);
    if (!index) {
        throw InputError("the site has no point \"" + printable(point) + "\". " +
                         suggest(point, names_of(site.points)));
    }
    std::vector<ExpectedRange> expected;
    for (const std::size_t anchor : target.anchors) {
        expected.push_back({site.anchors[anchor].address,
                            distance(site.anchors[anchor].position_m, site.points[*index].position_m)});
    }
    if (expected.empty()) {
        throw InputError("--suggest matches ranges to anchors, and the plan gives this device none.");
    }
    return expected;
}

std::string block_text(const Target& target, const Layout& layout) {
    const auto scalar = [](const std::string& text) {
        return flow_yaml({.shape = Config::Shape::scalar, .value = text});
    };
    const bool u_sat = target.kind != nullptr && target.kind->name == "u-sat";
    std::string text =
        fmt::format("devices:\n  {}:\n    driver: {}\n    port: {}\n    baud: {}\n",
                    scalar(target.device.empty() ? "ranger" : target.device), u_sat ? "u-sat" : "line",
                    scalar(target.port.empty() ? "/dev/ttyUSB0" : target.port), target.line.baud);
    for (const auto& [key, value] : layout.keys) {
        text += fmt::format("    {}: {}\n", key, value);
    }
    // What the plan already says of the device, apart from its format, still holds.
    for (const char* key :
         {"anchors", "start", "poll", "line_end", "interval", "slot", "temperature", "assumed_temperature"}) {
        if (const Config* kept = target.setup.block.find(key)) {
            text += fmt::format("    {}: {}\n", key, flow_yaml(*kept));
        }
    }
    return text;
}

/// Shows what the real driver makes of the same bytes with the printed block.
void show_proof(const std::string& text, std::string_view bytes, const Target& target,
                const std::vector<ExpectedRange>& expected) {
    DeviceSetup setup{.block = parse_yaml(text, "the suggested block").at("devices").children.front(),
                      .passive = true};
    for (const ExpectedRange& anchor : expected) {
        setup.addresses.push_back(anchor.address);
    }
    DriverOutput out;
    device_kind(setup.block.at("driver").text()).make_driver(setup)->receive(bytes, 0.0, out);
    std::cerr << fmt::format(
        "With this block, {} lines decode and {} are dropped.\n{:<14}{:>14}{:>12}{:>8}{:>8}\n",
        out.good_frames, out.bad_frames, "anchor", "surveyed (m)", "median (m)", "valid", "failed");
    for (const ExpectedRange& anchor : expected) {
        std::vector<double> ranges_m;
        std::size_t failed = 0;
        for (const Reading& reading : out.readings) {
            const auto& range = std::get<RangeReading>(reading.value);
            if (range.anchor == anchor.address && range.range_m) {
                ranges_m.push_back(*range.range_m);
            }
            failed += range.anchor == anchor.address && !range.range_m ? 1 : 0;
        }
        std::sort(ranges_m.begin(), ranges_m.end());
        std::cerr << fmt::format("{:<14}{:>14.3f}{:>12.3f}{:>8}{:>8}\n",
                                 printable(target.names.at(anchor.address)), anchor.distance_m,
                                 ranges_m.empty() ? no_value : ranges_m[ranges_m.size() / 2], ranges_m.size(),
                                 failed);
    }
}

void explain_failure(std::string_view bytes, const std::string& point, const Target& target,
                     const std::vector<ExpectedRange>& expected) {
    if (bytes.empty()) {
        std::cerr << "Nothing arrived. --suggest only listens, so the device must be sending unasked.\n";
        return;
    }
    std::vector<std::string> distances;
    for (const ExpectedRange& anchor : expected) {
        distances.push_back(
            fmt::format("{} {:.2f} m", printable(target.names.at(anchor.address)), anchor.distance_m));
    }
    std::cerr << fmt::format(
        "No fields match the distances from {}: {}.\nCheck the point, the baud rate, and that the device "
        "reaches each of these anchors; its `anchors` in the plan can list fewer. It sent: {}\n",
        printable(point), list_names(distances), glimpse(bytes));
}

}  // namespace

ExitCode suggest_block(const Target& target, const std::string& point, double duration_s) {
    const std::vector<ExpectedRange> expected = expected_at(target, point);
    Source source = target.open();
    if (source.live()) {
        std::cerr << fmt::format("Listening for {} s at {} baud, with the tag at {}\n", duration_s,
                                 target.line.baud, printable(point));
    }
    const std::string bytes = source.gather(duration_s, most_bytes);
    if (const auto fit = best_fit(bytes); fit && fit->samples > 0 && fit->kind->name != "u-sat") {
        std::cerr << fmt::format(
            "The built-in driver {} understands this output, and is the better choice.\n", fit->kind->name);
    }
    const auto layout = find_layout(bytes, expected);
    if (!layout) {
        explain_failure(bytes, point, target, expected);
        return ExitCode::failed;
    }
    const std::string text = block_text(target, *layout);
    show_proof(text, bytes, target, expected);
    std::vector<std::string> pairs;
    for (const auto& [a, b] : layout->doubtful) {
        pairs.push_back(
            printable(target.names.at(expected[a].address) + " and " + target.names.at(expected[b].address)));
    }
    if (!pairs.empty()) {
        std::cerr << fmt::format(
            "About equally far from {}, so perhaps swapped: {}. Try another point to be sure.\n",
            printable(point), list_names(pairs, 6));
    }
    if (layout->reordered) {
        std::cerr << fmt::format(
            "The ranges fit only in another order than the plan's. That is also how a wrong point "
            "looks, so check that the tag stood at {}.\n",
            printable(point));
    }
    std::cout << text;
    return ExitCode::passed;
}

}  // namespace rangerig::monitor
