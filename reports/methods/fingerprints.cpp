// The radio map, and the error for each K.
#include <algorithm>
#include <map>
#include <set>

#include <fmt/core.h>

#include "estimators/fingerprint/settings.h"
#include "estimators/statistics/statistics.h"
#include "fixtures/base/input_limits.h"
#include "fixtures/base/text.h"
#include "reports/methods/parts.h"
#include "reports/methods/radio_map_file.h"

namespace rangerig {
namespace {

namespace settings = fingerprint_settings;

struct ScanCounts {
    std::size_t all = 0;
    std::size_t unmatched = 0;  ///< heard none of the map's transmitters
};

std::vector<ErrorForK> errors_for_each_k(const Analysis& analysis, std::size_t chosen_k, ScanCounts& scans) {
    const RadioMap& map = *analysis.radio_map;
    std::set<std::size_t> wanted{1, 2, 3, 4, 5, 6, 7, 8, 9, 10, chosen_k};
    const std::vector<std::size_t> ks(wanted.begin(), wanted.upper_bound(map.fingerprints().size()));
    std::vector<std::vector<double>> plain_m(ks.size());
    std::vector<double> weighted_sums_m(ks.size());
    std::vector<Neighbour> nearest;
    for (const Segment& segment : analysis.recording.segments) {
        for (const Sample& sample : segment.samples) {
            const Scan* scan = is_scored(segment) ? sample.as<Scan>() : nullptr;
            if (scan == nullptr) {
                continue;
            }
            map.find_nearest(*scan, ks.back(), nearest);
            ++scans.all;
            scans.unmatched += nearest.empty() ? 1 : 0;
            const auto truth_m = true_position_m(segment, sample.time_s);
            for (std::size_t i = 0; i < ks.size() && truth_m && !nearest.empty(); ++i) {
                const auto first = std::span(nearest).first(ks[i]);
                plain_m[i].push_back(horizontal_length(map.mean_position_m(first, false) - *truth_m));
                weighted_sums_m[i] += horizontal_length(map.mean_position_m(first, true) - *truth_m);
            }
        }
    }
    std::vector<ErrorForK> errors;
    for (std::size_t i = 0; i < ks.size() && !plain_m[i].empty(); ++i) {
        const std::size_t count = plain_m[i].size();
        errors.push_back({ks[i], count, mean(plain_m[i]), root_mean_square(plain_m[i]),
                          percentile(plain_m[i], 0.95), weighted_sums_m[i] / static_cast<double>(count)});
    }
    return errors;
}

void describe_errors(const std::vector<ErrorForK>& errors, std::size_t chosen_k, Section& section) {
    Table table{.caption = "Error of knn for each K.",
                .columns = {"K", "Mean (m)", "RMS (m)", "CE95 (m)", "Mean, weighted (m)"},
                .note = fmt::format("Over {} test scans. The rest of this report uses K = {}. Choosing K "
                                    "from this table makes its error a little optimistic.",
                                    errors.front().count, chosen_k)};
    Series plain{"Plain mean of K points", Series::Style::line, 0};
    Series weighted{"Weighted by inverse distance", Series::Style::dashed, 1};
    for (const ErrorForK& error : errors) {
        const Tone tone = error.k == chosen_k ? Tone::strong : Tone::plain;
        table.rows.push_back({{std::to_string(error.k), tone},
                              {fixed(error.mean_m, 3), tone},
                              {fixed(error.rms_m, 3), tone},
                              {fixed(error.ce95_m, 3), tone},
                              {fixed(error.weighted_mean_m, 3), tone}});
        plain.points.push_back({static_cast<double>(error.k), error.mean_m});
        weighted.points.push_back({static_cast<double>(error.k), error.weighted_mean_m});
    }
    section.blocks.emplace_back(std::move(table));
    section.blocks.emplace_back(Plate{
        "Mean error against K", {Chart{.x = {"K"}, .y = {"Mean error (m)"}, .series = {plain, weighted}}}});
}

/// For each cell of a grid over the survey, the nearest fingerprint; none where that is too far to speak
/// for the cell.
struct Cells {
    HeatMap frame;
    std::vector<const Fingerprint*> nearest;
};

Cells cells_of(const std::vector<Fingerprint>& fingerprints) {
    constexpr double cells_along = 40.0;
    Vec3 low = fingerprints.front().position_m;
    Vec3 high = low;
    for (const Fingerprint& fingerprint : fingerprints) {
        const Vec3 at = fingerprint.position_m;
        low = {std::min(low.x, at.x), std::min(low.y, at.y)};
        high = {std::max(high.x, at.x), std::max(high.y, at.y)};
    }
    const Vec3 size = high - low;
    const double longer_m = std::max({size.x, size.y, 1.0});
    const auto count = static_cast<double>(fingerprints.size());
    const double reach_m =
        0.75 * std::max({std::sqrt(size.x * size.y / count), longer_m / count, longer_m / cells_along});
    const double cell_m = (longer_m + 2.0 * reach_m) / cells_along;
    const double columns = std::ceil((size.x + 2.0 * reach_m) / cell_m);
    const double rows = std::ceil((size.y + 2.0 * reach_m) / cell_m);
    const Vec3 corner = 0.5 * (low + high - cell_m * Vec3{columns, rows});
    Cells cells{{.low_m = {corner.x, corner.y},
                 .high_m = {corner.x + columns * cell_m, corner.y + rows * cell_m},
                 .columns = static_cast<std::size_t>(columns)}};
    for (double row = 0.5; row < rows; ++row) {
        for (double column = 0.5; column < columns; ++column) {
            const Vec3 centre = corner + cell_m * Vec3{column, row};
            const Fingerprint* best = nullptr;
            double least_m = 1.42 * reach_m;
            for (const Fingerprint& fingerprint : fingerprints) {
                if (const double d = horizontal_length(fingerprint.position_m - centre); d < least_m) {
                    least_m = d;
                    best = &fingerprint;
                }
            }
            cells.nearest.push_back(best);
        }
    }
    return cells;
}

Plate signal_plate(const std::vector<Fingerprint>& fingerprints) {
    constexpr std::size_t most_panels = 4;
    std::map<std::string, double> loudness;
    for (const Fingerprint& fingerprint : fingerprints) {
        for (const auto& [transmitter, reception] : fingerprint.signals) {
            loudness[transmitter] += reception.mean_dbm + 100.0;
        }
    }
    std::vector<std::pair<std::string, double>> ranked(loudness.begin(), loudness.end());
    std::stable_sort(ranked.begin(), ranked.end(),
                     [](const auto& a, const auto& b) { return a.second > b.second; });
    ranked.resize(std::min(ranked.size(), most_panels));

    Plate plate{.caption = fmt::format("Mean signal of the {} best heard of {} transmitters, around each "
                                       "surveyed point. Blank: not heard.",
                                       ranked.size(), loudness.size()),
                .across = 2};
    const Cells cells = cells_of(fingerprints);
    for (const auto& [transmitter, score] : ranked) {
        HeatMap heat = cells.frame;
        heat.label = "Signal (dBm)";
        heat.low = -90.0;
        heat.high = -40.0;
        for (const Fingerprint* fingerprint : cells.nearest) {
            const bool heard = fingerprint != nullptr && fingerprint->signals.contains(transmitter);
            heat.values.push_back(heard ? fingerprint->signals.at(transmitter).mean_dbm : no_value);
        }
        plate.panels.emplace_back(
            SiteMap{.title = transmitter, .show_points = false, .heat = std::move(heat)});
    }
    return plate;
}

std::string describe_map(const RadioMap& map, const std::string& whence) {
    std::vector<double> scans;
    std::vector<double> heard;
    for (const Fingerprint& fingerprint : map.fingerprints()) {
        scans.push_back(static_cast<double>(fingerprint.scans));
        heard.push_back(static_cast<double>(fingerprint.signals.size()));
    }
    const auto span_of = [](const std::vector<double>& counts) {
        const auto [low, high] = std::minmax_element(counts.begin(), counts.end());
        return fixed(*low, 0) + (*low == *high ? "" : " to " + fixed(*high, 0));
    };
    return fmt::format(
        "The radio map holds {} fingerprints of {} transmitters, {}. Each is the mean of {} scans and hears "
        "{} transmitters.",
        scans.size(), map.transmitter_count(), whence, span_of(scans), span_of(heard));
}

void save_map(const Analysis& analysis, Report& report) {
    const Recording& recording = analysis.recording;
    const std::string origin = recording.source == Source::simulated  ? "on the simulated bench"
                               : recording.source == Source::imported ? "in the tables of " + recording.origin
                                                                      : "at " + recording.started_utc;
    report.files.push_back({radio_map_file_name, radio_map_text(analysis.radio_map->fingerprints(), origin)});
    const std::string& text = report.files.back().bytes;
    const auto lines = static_cast<std::size_t>(std::count(text.begin(), text.end(), '\n'));
    if (text.size() > input_limits::yaml_bytes || 4 * lines > input_limits::yaml_values) {
        report.warnings.push_back(
            {"large-radio-map", fmt::format("{} is too large for a plan to read back. Keep the survey's "
                                            "tables, and analyse new scans together with them.",
                                            radio_map_file_name)});
    }
    if (!recording.plan.radio_map.empty()) {
        report.warnings.push_back(
            {"unused-radio-map",
             fmt::format("{} was not used, because the plan surveys a radio map of its own.",
                         recording.plan.radio_map)});
    }
}

void warn_of_gaps(const RadioMap& map, std::size_t chosen_k, const ScanCounts& scans, Report& report) {
    std::vector<std::string> deaf;
    for (const Fingerprint& fingerprint : map.fingerprints()) {
        if (fingerprint.signals.empty()) {
            deaf.push_back(fingerprint.name);
        }
    }
    if (!deaf.empty()) {
        report.warnings.push_back(
            {"empty-fingerprint", fmt::format("No transmitter was heard at {}.", list_names(deaf))});
    }
    if (scans.all > 0 && chosen_k >= map.fingerprints().size()) {
        report.warnings.push_back(
            {"small-radio-map", fmt::format("K is {} and the radio map has {} fingerprints, so every fix is "
                                            "a mean of them all. Survey more points or lower knn.k.",
                                            chosen_k, map.fingerprints().size())});
    }
    if (scans.unmatched > 0) {
        report.warnings.push_back(
            {"unmatched-scans",
             fmt::format("{} of {} scans heard none of the radio map's transmitters and gave no fix.",
                         scans.unmatched, scans.all)});
    }
}

}  // namespace

std::vector<ErrorForK> report_fingerprints(const Analysis& analysis, Report& report) {
    const Recording& recording = analysis.recording;
    const auto has_scans = [&](auto&& suits) {
        return std::any_of(recording.segments.begin(), recording.segments.end(), [&](const Segment& segment) {
            return suits(segment) && inputs_of(segment).scans;
        });
    };
    if (!analysis.radio_map) {
        if (has_scans(is_scored)) {
            report.warnings.push_back({"no-radio-map",
                                       "There are scans, but no radio map to place them on. Add survey steps "
                                       "to the plan, or name a saved map under radio_map."});
        }
        return {};
    }
    const RadioMap& map = *analysis.radio_map;
    const bool surveyed =
        has_scans([](const Segment& segment) { return segment.step.kind == StepKind::survey; });
    if (surveyed) {
        save_map(analysis, report);
    }
    const Parameters& parameters = recording.plan.parameters;
    const auto chosen_k = static_cast<std::size_t>(parameters.number(settings::k));
    ScanCounts scans;
    std::vector<ErrorForK> errors = errors_for_each_k(analysis, chosen_k, scans);
    warn_of_gaps(map, chosen_k, scans, report);

    Section section{Chapter::methods, "Fingerprints"};
    section.blocks.emplace_back(
        Paragraph{describe_map(map, surveyed ? fmt::format("and is saved as {}", radio_map_file_name)
                                             : "read from " + recording.plan.radio_map)});
    if (recording.plan.site.zones.empty() &&
        std::count(analysis.estimators.begin(), analysis.estimators.end(), &estimator_kind("knn-kf-map")) >
            0) {
        section.blocks.emplace_back(
            Paragraph{"The site has no junction zones, so knn-kf-map is the same filter as knn-kf."});
    }
    if (map.transmitter_count() > 0) {
        section.blocks.emplace_back(signal_plate(map.fingerprints()));
    }
    if (!errors.empty()) {
        describe_errors(errors, chosen_k, section);
        report.methods.push_back(fmt::format(
            "A fingerprint fix is the {} mean position of the {} surveyed points nearest in signal strength, "
            "an unheard transmitter counting as {} dBm. No test scan is part of the radio map.",
            parameters.flag(settings::weighted) ? "weighted" : "plain", chosen_k,
            parameters.number(settings::unheard)));
    }
    report.sections.push_back(std::move(section));
    return errors;
}

}  // namespace rangerig
