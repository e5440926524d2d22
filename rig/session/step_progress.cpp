#include "rig/session/step_progress.h"

#include <algorithm>

#include <fmt/core.h>

#include "estimators/statistics/statistics.h"

namespace rangerig {
namespace {

constexpr std::size_t trace_length = 60;
constexpr std::size_t failures_that_mean_silence = 50;
/// An anchor that succeeds less often than once in so many tries would keep a step going for hours.
constexpr std::size_t most_tries_a_sample = 20;
/// Fewer samples cannot show their own correlation.
constexpr std::size_t fewest_for_precision = 30;
constexpr double fewest_independent_for_precision = 20.0;
/// Some devices range to one anchor about a hundred times before they turn to the next.
constexpr std::size_t longest_burst = 300;

bool gives_for(StepKind kind, const Outputs& outputs) {
    const bool inertial = outputs.odometry || outputs.turn_rate || outputs.bearing;
    const bool locating = outputs.position || outputs.scans || outputs.tags;
    return (kind == StepKind::place && locating) || (kind == StepKind::survey && outputs.scans) ||
           ((kind == StepKind::still || kind == StepKind::turn) && inertial) ||
           (kind == StepKind::move && (inertial || locating));
}

}  // namespace

StepProgress::StepProgress(const Plan& plan, const Step& step, double start_s)
    : plan_(plan),
      step_(step),
      source_of_anchor_(plan.site.anchors.size()),
      source_of_device_(plan.devices.size()),
      device_ranges_(plan.devices.size(), false),
      valid_by_partner_(plan.site.anchors.size()),
      last_range_s_(start_s) {
    for (std::size_t device = 0; device < plan.devices.size(); ++device) {
        add_sources_of(device, plan.devices[device], start_s);
    }
}

void StepProgress::add_sources_of(std::size_t device, const DeviceSpec& spec, double start_s) {
    const Outputs outputs = device_kind(spec.driver).outputs;
    const bool ranging = step_.kind == StepKind::pairs ? outputs.pair_ranges
                                                       : outputs.ranges && (step_.kind == StepKind::place ||
                                                                            step_.kind == StepKind::move);
    for (const std::size_t anchor : ranging ? spec.anchors : std::vector<std::size_t>{}) {
        const bool counted =
            step_.anchors.empty() || std::count(step_.anchors.begin(), step_.anchors.end(), anchor) > 0;
        if (!source_of_anchor_[anchor]) {
            source_of_anchor_[anchor] = sources_.size();
            sources_.push_back(
                {.shown = {.name = plan_.site.anchors[anchor].name, .wanted = counted ? step_.samples : 0},
                 .device = device,
                 .address = plan_.site.anchors[anchor].address,
                 .counted = counted,
                 .last_valid_s = start_s,
                 .next_precision_check = fewest_for_precision});
        }
    }
    if (gives_for(step_.kind, outputs)) {
        source_of_device_[device] = sources_.size();
        sources_.push_back({.shown = {.name = spec.name, .is_anchor = false, .wanted = step_.samples},
                            .device = device,
                            .last_valid_s = start_s});
    }
}

void StepProgress::add(std::size_t device, const Sample& sample, double now_s) {
    if (const auto* range = sample.as<Range>()) {
        device_ranges_[device] = true;
        if (const auto index = source_of_anchor_[range->anchor]; index && step_.kind != StepKind::pairs) {
            turns_ += std::exchange(last_anchor_, range->anchor) != range->anchor ? 1 : 0;
            count_range(sources_[*index], range->range_m, now_s);
        }
    } else if (const auto* pair = sample.as<PairRange>()) {
        if (step_.kind == StepKind::pairs) {
            count_pair(*pair, now_s);
        }
    } else if (const auto index = source_of_device_[device]) {
        count_other(sources_[*index], sample, now_s);
    }
}

void StepProgress::count_range(Source& source, double range_m, double now_s) {
    SourceProgress& shown = source.shown;
    ++ranges_;
    last_range_s_ = now_s;
    shown.trace_m.push_back(range_m);
    if (shown.trace_m.size() > trace_length) {
        shown.trace_m.pop_front();
    }
    if (std::isnan(range_m)) {
        ++shown.failed;
        ++source.failures_in_a_row;
        return;
    }
    ++shown.valid;
    shown.mean_m = shown.valid == 1
                       ? range_m
                       : shown.mean_m + (range_m - shown.mean_m) / static_cast<double>(shown.valid);
    source.last_valid_s = now_s;
    source.failures_in_a_row = 0;
    source.turns_at_last_valid = turns_;
    source.ranges_at_last_valid = ranges_;
    shown.done = shown.done || (shown.wanted > 0 && shown.valid >= shown.wanted);
    if (step_.precision_m && !shown.done) {
        source.series_m.push_back(range_m);
        // Looking only after each further fifth bounds both the work and the chance of stopping on a fluke.
        if (shown.valid >= source.next_precision_check) {
            source.next_precision_check = shown.valid + shown.valid / 5;
            shown.done = standard_error(source.series_m) <= *step_.precision_m &&
                         effective_sample_size(source.series_m) >= fewest_independent_for_precision;
        }
    }
}

void StepProgress::count_pair(const PairRange& pair, double now_s) {
    for (const auto& [anchor, partner] : {std::pair{pair.from, pair.to}, std::pair{pair.to, pair.from}}) {
        if (!source_of_anchor_[anchor]) {
            continue;
        }
        Source& source = sources_[*source_of_anchor_[anchor]];
        if (std::isnan(pair.range_m)) {
            ++source.shown.failed;
            continue;
        }
        // An anchor has got as far as the scantiest of its pairs, and only that pair keeps it from silence.
        auto& partners = valid_by_partner_[anchor];
        const std::size_t before = partners[partner]++;
        source.shown.valid =
            std::min_element(partners.begin(), partners.end(), [](const auto& a, const auto& b) {
                return a.second < b.second;
            })->second;
        source.last_valid_s = step_.samples == 0 || before < step_.samples ? now_s : source.last_valid_s;
        source.shown.done = source.shown.wanted > 0 && source.shown.valid >= source.shown.wanted;
    }
}

void StepProgress::count_other(Source& source, const Sample& sample, double now_s) {
    if (const auto* fix = sample.as<Position>(); fix != nullptr && std::isnan(fix->position_m.x)) {
        ++source.shown.failed;
        return;
    }
    source.shown.valid = std::max(source.shown.valid, ++source.by_kind[sample.value.index()]);
    source.shown.done = source.shown.wanted > 0 && source.shown.valid >= source.shown.wanted;
    source.last_valid_s = now_s;
}

bool StepProgress::awaited(const Source& source) const {
    const auto own = source_of_device_[source.device];
    if (source.shown.is_anchor) {
        return source.counted && (device_ranges_[source.device] || !own || sources_[*own].shown.valid == 0);
    }
    return !device_ranges_[source.device];
}

bool StepProgress::is_silent(const Source& source, double now_s) const {
    const bool overdue = now_s - source.last_valid_s >= plan_.silence_s;
    if (!source.shown.is_anchor || step_.kind == StepKind::pairs) {
        return overdue;
    }
    const bool had_its_turn = source.failures_in_a_row > 0 || now_s - last_range_s_ >= plan_.silence_s ||
                              turns_ - source.turns_at_last_valid >= 2 * sources_.size() ||
                              ranges_ - source.ranges_at_last_valid >= longest_burst * sources_.size();
    const bool hopeless =
        source.shown.wanted > 0 && !source.shown.done &&
        source.shown.failed >= most_tries_a_sample * source.shown.wanted + failures_that_mean_silence;
    return (overdue && had_its_turn) || source.failures_in_a_row >= failures_that_mean_silence || hopeless;
}

std::vector<std::size_t> StepProgress::watch(double now_s) {
    std::vector<std::size_t> fallen;
    for (std::size_t i = 0; i < sources_.size(); ++i) {
        const bool silent = awaited(sources_[i]) && !sources_[i].shown.done && is_silent(sources_[i], now_s);
        if (!std::exchange(sources_[i].shown.silent, silent) && silent) {
            fallen.push_back(i);
        }
    }
    return fallen;
}

bool StepProgress::any_valid() const {
    return std::any_of(sources_.begin(), sources_.end(),
                       [](const Source& source) { return source.shown.valid > 0; });
}

bool StepProgress::any_done() const {
    return std::any_of(sources_.begin(), sources_.end(),
                       [](const Source& source) { return source.shown.done; });
}

bool StepProgress::complete() const {
    return any_done() && std::all_of(sources_.begin(), sources_.end(), [&](const Source& source) {
               return source.shown.done || !awaited(source);
           });
}

bool StepProgress::stuck() const {
    return !complete() && std::all_of(sources_.begin(), sources_.end(), [&](const Source& source) {
        return source.shown.done || source.shown.silent || !awaited(source);
    });
}

std::vector<std::size_t> StepProgress::wanting() const {
    std::vector<std::size_t> indices;
    for (std::size_t i = 0; i < sources_.size(); ++i) {
        if (awaited(sources_[i]) && (sources_[i].shown.silent || sources_[i].shown.valid == 0)) {
            indices.push_back(i);
        }
    }
    return indices;
}

std::string StepProgress::complaint(std::size_t index, double now_s) const {
    const Source& source = sources_[index];
    const SourceProgress& shown = source.shown;
    if (!shown.is_anchor) {
        return fmt::format("The device {} is silent at {}: it has given nothing for {:.0f} s.", shown.name,
                           step_.name, now_s - source.last_valid_s);
    }
    return fmt::format(
        "The anchor {} (address {}) is silent at {}: {} valid ranges and {} failed. Check its power, "
        "its address and its line of sight.",
        shown.name, source.address, step_.name, shown.valid, shown.failed);
}

}  // namespace rangerig
