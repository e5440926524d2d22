#include "reports/placements/calibration_file.h"

#include <algorithm>
#include <bit>

#include <fmt/core.h>

#include "estimators/calibration/line_fit.h"
#include "fixtures/base/text.h"
#include "fixtures/base/version.h"

namespace rangerig {
namespace {

constexpr double most_frequency_offset = 1e6;
constexpr double most_length_m = 1e9;

AnchorCalibration read_line(const Config& block) {
    return {block.number_or("frequency_offset", 0.0, least_frequency_offset, most_frequency_offset),
            block.number_or("range_offset", 0.0, -most_length_m, most_length_m)};
}

void read_anchors(const Config& block, const Site& site, StatedCalibration& calibration) {
    const Config* stranger = nullptr;
    for (const Config& entry : block.entries()) {
        entry.allow_only(
            {"frequency_offset", "frequency_offset_uncertainty", "range_offset", "range_offset_uncertainty"});
        if (entry.find("frequency_offset") == nullptr && entry.find("range_offset") == nullptr) {
            entry.fail(fmt::format("the anchor \"{}\" needs a frequency_offset, a range_offset or both.",
                                   printable(entry.key)));
        }
        const AnchorCalibration line = read_line(entry);
        if (const auto index = index_of(site.anchors, entry.key)) {
            calibration.applied.anchors[*index] = line;
            calibration.anchors[*index] = {
                true, entry.number_or("frequency_offset_uncertainty", no_value, 0.0, 1e300),
                entry.number_or("range_offset_uncertainty", no_value, 0.0, 1e300)};
        } else if (stranger == nullptr) {
            stranger = &entry;
        }
    }
    // A file may cover a larger installation. But beside an anchor that it lacks, a strange name is a
    // mistake.
    std::vector<std::string> lacking;
    for (std::size_t i = 0; i < site.anchors.size(); ++i) {
        if (!calibration.anchors[i].calibrated) {
            lacking.push_back(site.anchors[i].name);
        }
    }
    if (stranger != nullptr && !lacking.empty()) {
        throw InputError(stranger->key_where, fmt::format("the site has no anchor \"{}\", while the file has "
                                                          "nothing for {}. Rename the entry, or remove it.",
                                                          printable(stranger->key), list_names(lacking)));
    }
    if (block.entries().empty()) {
        block.fail(
            "the calibration lists no anchors. Give each as NAME: {frequency_offset: F, range_offset: B}.");
    }
}

RobustVariant read_robust(const Config& block, const Site& site) {
    block.allow_only({"shared", "common_scale", "long_tolerance", "deviations"});
    RobustVariant variant;
    variant.common_scale = block.flag_or("common_scale", variant.common_scale);
    variant.long_tolerance = block.number_or("long_tolerance", variant.long_tolerance, 0.01, 1e6);
    variant.deviations_m.assign(site.anchors.size(), no_value);
    if (const Config* shared = block.find("shared")) {
        shared->allow_only({"frequency_offset", "range_offset"});
        variant.shared = read_line(*shared);
    }
    if (const Config* deviations = block.find("deviations")) {
        for (const Config& entry : deviations->entries()) {
            const double deviation_m = entry.number(1e-6, most_length_m);
            if (const auto index = index_of(site.anchors, entry.key)) {
                variant.deviations_m[*index] = deviation_m;
            }
        }
    }
    return variant;
}

/// Nine decimals, with a point and no exponent, so that every YAML reader takes it for a number.
std::string decimal(double value) {
    std::string text = fmt::format("{:.9f}", std::abs(value) < 5e-10 ? 0.0 : value);
    text.erase(std::max(text.find_last_not_of('0'), text.find('.') + 1) + 1);
    return text;
}

std::string robust_yaml(const RobustVariant& variant, const StatedCalibration& calibration,
                        const Site& site) {
    std::string text = fmt::format("robust:\n  common_scale: {}\n  long_tolerance: {}\n",
                                   variant.common_scale, decimal(variant.long_tolerance));
    if (variant.shared) {
        text += fmt::format(
            "  shared:  # for every anchor, in place of the offsets above\n    frequency_offset: {}\n    "
            "range_offset: {}\n",
            decimal(variant.shared->frequency_offset), decimal(variant.shared->range_offset_m));
    }
    std::string deviations;
    for (std::size_t i = 0; i < variant.deviations_m.size(); ++i) {
        if (calibration.anchors[i].calibrated && std::isfinite(variant.deviations_m[i])) {
            deviations += fmt::format("    {}: {}\n", yaml_quoted(site.anchors[i].name),
                                      decimal(variant.deviations_m[i]));
        }
    }
    return deviations.empty() ? text : text + "  deviations:\n" + deviations;
}

/// Octal escapes cannot swallow the next character, and an escaped ? cannot begin a trigraph.
std::string c_string(std::string_view text) {
    std::string quoted = "\"";
    for (const char c : text) {
        const bool plain = c >= ' ' && c <= '~' && c != '"' && c != '\\' && c != '?';
        quoted += plain ? std::string(1, c) : fmt::format("\\{:03o}", static_cast<unsigned char>(c));
    }
    return quoted + '"';
}

}  // namespace

std::string fingerprint_of(const Placement& placement) {
    // A sum of mixed values, which does not depend on the order of the anchors or on the survey.
    std::uint64_t sum = 0;
    for (const Link& link : placement.links) {
        if (link.valid > 0) {
            const auto mixed =
                (std::bit_cast<std::uint64_t>(std::round(1e5 * link.mean_m + 0.318)) + link.valid) *
                0x9E3779B97F4A7C15U;
            sum += (mixed ^ (mixed >> 32U)) * 0xD6E8FEB86659FD93U;
        }
    }
    return fmt::format("{:08x}", sum >> 32U);
}

std::optional<StatedCalibration> read_calibration(const Config& file, const Site& site) {
    if (file.shape == Config::Shape::empty) {
        return std::nullopt;
    }
    if (const Config* format = file.find("format"); format != nullptr && format->text() != "1") {
        format->fail(
            fmt::format("this program reads calibration files of format 1, not \"{}\". Use a newer rangerig, "
                        "or calibrate again.",
                        printable(format->text())));
    }
    file.allow_only({"format", "source", "model", "anchors", "robust", "fitted_on", "gyro", "compass"});
    const Config* anchors = file.find("anchors");
    if (anchors == nullptr) {
        if (file.find("gyro") == nullptr && file.find("compass") == nullptr) {
            file.fail("the file holds no calibration. It needs \"anchors\", \"gyro\" or \"compass\".");
        }
        return std::nullopt;
    }
    StatedCalibration calibration{.applied = {.model = "affine"}};
    if (const Config* model = file.find("model")) {
        const std::vector<std::string> models(model_names.begin(), model_names.end());
        calibration.applied.model = models[model->choice(models)];
    }
    calibration.applied.anchors.resize(site.anchors.size());
    calibration.anchors.resize(site.anchors.size());
    read_anchors(*anchors, site, calibration);
    if (const Config* robust = file.find("robust")) {
        calibration.applied.robust = read_robust(*robust, site);
    }
    if (const Config* fitted_on = file.find("fitted_on")) {
        for (const Config& item : fitted_on->items()) {
            calibration.fitted_on.push_back(item.text());
        }
    }
    return calibration;
}

std::string calibration_yaml(const StatedCalibration& calibration, const Site& site) {
    std::string text = fmt::format(
        "# range = (1 + frequency_offset) * distance + range_offset, in metres.\n"
        "# Uncertainties are half the width of 95 % intervals.\nmodel: {}\nanchors:\n",
        calibration.applied.model);
    const auto add = [&](std::string_view key, double value) {
        text += std::isfinite(value) ? fmt::format("    {}: {}\n", key, decimal(value)) : "";
    };
    for (std::size_t i = 0; i < site.anchors.size(); ++i) {
        if (calibration.anchors[i].calibrated) {
            text += fmt::format("  {}:\n", yaml_quoted(site.anchors[i].name));
            add("frequency_offset", calibration.applied.of(i).frequency_offset);
            add("frequency_offset_uncertainty", calibration.anchors[i].frequency_offset_uncertainty);
            add("range_offset", calibration.applied.of(i).range_offset_m);
            add("range_offset_uncertainty", calibration.anchors[i].range_offset_uncertainty_m);
        }
    }
    if (calibration.applied.robust) {
        text += robust_yaml(*calibration.applied.robust, calibration, site);
    }
    for (std::size_t i = 0; i < calibration.fitted_on.size(); ++i) {
        text += i == 0 ? "# Fingerprints of the placements, so that scoring them with this file is labelled "
                         "in-sample.\nfitted_on: ["
                : i % 8 == 0 ? ",\n  "
                             : ", ";
        text += '"' + calibration.fitted_on[i] + '"';
    }
    return calibration.fitted_on.empty() ? text : text + "]\n";
}

std::string calibration_header(const StatedCalibration& calibration, const Site& site, Source source) {
    std::string rows;
    std::size_t count = 0;
    for (std::size_t i = 0; i < site.anchors.size(); ++i) {
        if (calibration.anchors[i].calibrated) {
            ++count;
            rows += fmt::format("    {{{}, {}, {}f, {}f}},\n", c_string(site.anchors[i].name),
                                c_string(site.anchors[i].address),
                                decimal(calibration.applied.of(i).frequency_offset),
                                decimal(calibration.applied.of(i).range_offset_m));
        }
    }
    return fmt::format(R"(/* Range calibration, model "{}", by rangerig {} from {}.
 * range = (1 + frequency_offset) * distance + range_offset_m */
#ifndef RANGERIG_CALIBRATION_H
#define RANGERIG_CALIBRATION_H

#define RANGERIG_ANCHOR_COUNT {}

struct rangerig_anchor {{
    const char *name;
    const char *address;
    float frequency_offset;
    float range_offset_m;
}};

static const struct rangerig_anchor rangerig_anchors[RANGERIG_ANCHOR_COUNT] = {{
{}}};

/* The distance that a range to rangerig_anchors[anchor] stands for. */
static inline float rangerig_distance_m(int anchor, float range_m) {{
    return (range_m - rangerig_anchors[anchor].range_offset_m) /
           (1.0f + rangerig_anchors[anchor].frequency_offset);
}}

#endif
)",
                       calibration.applied.model, program_version(),
                       source == Source::simulated  ? "SIMULATED ranges"
                       : source == Source::imported ? "imported tables"
                                                    : "a session on hardware",
                       count, rows);
}

}  // namespace rangerig
