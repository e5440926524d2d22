#include "reports/methods/radio_map_file.h"

#include <fmt/core.h>

#include "fixtures/base/config.h"
#include "fixtures/base/input_limits.h"
#include "fixtures/base/text.h"
#include "fixtures/tables/encoding.h"

namespace rangerig {
namespace {

Vec3 read_position(const Config& at) {
    const auto& items = at.items();
    if (items.size() < 2 || items.size() > 3) {
        at.fail("a position is [x, y, z] in metres.");
    }
    const auto coordinate = [&](std::size_t i) {
        return i < items.size() ? items[i].number(-input_limits::coordinate_m, input_limits::coordinate_m)
                                : 0.0;
    };
    return {coordinate(0), coordinate(1), coordinate(2)};
}

Fingerprint read_fingerprint(const Config& item) {
    item.allow_only({"point", "at", "scans", "signals"});
    const long long scans = item.at("scans").integer(1, 1'000'000'000);
    Fingerprint fingerprint{item.at("point").text(), read_position(item.at("at")),
                            static_cast<std::size_t>(scans)};
    for (const Config& signal : item.at("signals").entries()) {
        if (signal.shape != Config::Shape::list || signal.children.size() != 2) {
            signal.fail("a signal is [mean dBm, scans that heard it], such as [-61.5, 98].");
        }
        fingerprint.signals[signal.key] = {static_cast<std::size_t>(signal.children[1].integer(1, scans)),
                                           signal.children[0].number(-1000, 1000)};
    }
    return fingerprint;
}

}  // namespace

std::string radio_map_text(const std::vector<Fingerprint>& fingerprints, const std::string& origin) {
    std::string text = fmt::format(
        "# A radio map, surveyed {}. Use it with `radio_map: {}` in a plan.\n"
        "# Each signal is [mean dBm where heard, scans that heard it].\n"
        "format: 1\nfingerprints:\n",
        printable(origin), radio_map_file_name);
    for (const Fingerprint& fingerprint : fingerprints) {
        const Vec3 at = fingerprint.position_m;
        text += fmt::format("  - point: {}\n    at: [{}, {}, {}]\n    scans: {}\n    signals:{}\n",
                            yaml_quoted(fingerprint.name), at.x, at.y, at.z, fingerprint.scans,
                            fingerprint.signals.empty() ? " {}" : "");
        for (const auto& [transmitter, reception] : fingerprint.signals) {
            text += fmt::format("      {}: [{}, {}]\n", yaml_quoted(transmitter), reception.mean_dbm,
                                reception.heard);
        }
    }
    return text;
}

std::vector<Fingerprint> parse_radio_map(std::string bytes, const std::string& file) {
    const Config root = parse_yaml(decode_text(std::move(bytes), file), file);
    if (root.shape != Config::Shape::map || root.find("fingerprints") == nullptr) {
        throw InputError(
            {file},
            fmt::format("this is not a radio map: it has no `fingerprints`. Name the {} that a survey wrote.",
                        radio_map_file_name));
    }
    if (const Config& format = root.at("format"); format.text() != "1") {
        format.fail("this program reads radio maps of format 1. A newer rangerig may read this one.");
    }
    root.allow_only({"format", "fingerprints"});
    const Config& list = root.at("fingerprints");
    if (list.items().empty() || list.items().size() > input_limits::points) {
        list.fail(fmt::format("a radio map holds 1 to {} fingerprints.", input_limits::points));
    }
    std::vector<Fingerprint> fingerprints;
    for (const Config& item : list.items()) {
        fingerprints.push_back(read_fingerprint(item));
    }
    return fingerprints;
}

}  // namespace rangerig
