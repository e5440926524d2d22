#include "reports/verdict/metrics.h"

#include <algorithm>

#include <fmt/core.h>

#include "fixtures/base/text.h"
#include "reports/verdict/verdict.h"

namespace rangerig {
namespace {

constexpr auto estimator = Limit::Subject::estimator;
constexpr auto anchor = Limit::Subject::anchor;
constexpr auto sensor = Limit::Subject::sensor;

constexpr Metric catalogue[] = {
    {estimator, "count", "", "Estimates scored"},
    {estimator, "mean", "m", "Mean error"},
    {estimator, "rms", "m", "RMS error"},
    {estimator, "ce50", "m", "Error not exceeded by 50 %"},
    {estimator, "ce75", "m", "Error not exceeded by 75 %"},
    {estimator, "ce95", "m", "Error not exceeded by 95 %"},
    {estimator, "max", "m", "Largest error"},
    {estimator, "median", "m", "Median error"},
    {estimator, "sd", "m", "Standard deviation of the error"},
    {estimator, "bias", "m", "Length of the mean error vector"},
    {estimator, "final_error", "m", "Error of the last estimate", {}, true},
    {estimator, "final_mean", "m", "Mean of the final errors"},
    {estimator, "final_rms", "m", "RMS of the final errors"},
    {estimator, "final_max", "m", "Largest final error"},
    {estimator, "vertical_mean", "m", "Mean height error"},
    {estimator, "vertical_rms", "m", "RMS height error"},
    {estimator, "ve50", "m", "Height error not exceeded by 50 %"},
    {estimator, "ve75", "m", "Height error not exceeded by 75 %"},
    {estimator, "ve95", "m", "Height error not exceeded by 95 %"},
    {estimator, "vertical_max", "m", "Largest height error"},
    {estimator, "spherical_mean", "m", "Mean 3-D error"},
    {estimator, "spherical_rms", "m", "RMS 3-D error"},
    {estimator, "se50", "m", "3-D error not exceeded by 50 %"},
    {estimator, "se75", "m", "3-D error not exceeded by 75 %"},
    {estimator, "se95", "m", "3-D error not exceeded by 95 %"},
    {estimator, "spherical_max", "m", "Largest 3-D error"},
    {estimator, "horizontal_mean", "m", "Mean horizontal error"},
    {estimator, "horizontal_rms", "m", "RMS horizontal error"},
    {estimator, "horizontal_ce50", "m", "Horizontal error not exceeded by 50 %"},
    {estimator, "horizontal_ce75", "m", "Horizontal error not exceeded by 75 %"},
    {estimator, "horizontal_ce95", "m", "Horizontal error not exceeded by 95 %"},
    {estimator, "horizontal_max", "m", "Largest horizontal error"},
    {estimator, "relative_count", "", "Intervals scored for relative error"},
    {estimator, "relative_mean", "m", "Mean relative error"},
    {estimator, "relative_rms", "m", "RMS relative error"},
    {estimator, "relative_max", "m", "Largest relative error"},
    {estimator, "availability", "", "Share of chances that gave a fix"},
    {estimator, "update_rate", "Hz", "Estimates a second"},
    {estimator, "latency", "s", "Mean delay from measurement to host"},
    {estimator, "settling_time", "s", "Time to come to rest"},
    {estimator, "nees", "", "Normalised squared error (ideally 2)"},
    {estimator, "matched_share", "", "Share of estimates that have truth"},
    {estimator, "coverage", "", "Share of test points within coverage.within"},
    {estimator, "nlos_detection", "", "Share of blocked ranges rejected"},
    {estimator, "nlos_false_alarm", "", "Share of clear ranges rejected"},
    {estimator, "range_scale", "", "Range scale learnt", {}, true},
    {estimator, "range_offset", "m", "Range offset learnt", {}, true},
    {estimator, "recoveries", "", "Times that the track was lost and found", {}, true},
    {estimator, "range_noise", "m", "Range noise learnt", {}, true},
    {estimator, "gyro_bias", "rad/s", "Gyro bias learnt", {}, true},
    {estimator, "turn_scale", "", "Turn scale learnt", {}, true},
    {anchor, "frequency_offset", "", "Share by which ranges read long"},
    {anchor, "range_offset", "m", "Length by which ranges read long"},
    {anchor, "noise", "m", "Standard deviation of ranges"},
    {anchor, "success_rate", "", "Share of rangings that succeeded"},
    {sensor, "null", "rad/s", "Rate read at rest", "gyro"},
    {sensor, "noise", "rad/s", "Standard deviation at rest", "gyro"},
    {sensor, "allan_deviation", "rad/s", "Allan deviation at 1 s", "gyro"},
    {sensor, "bias_instability", "rad/s", "Bias instability", "gyro"},
    {sensor, "scale_error", "", "Share by which turns read long", "gyro"},
    {sensor, "deviation", "rad", "Largest deviation", "compass"},
    {sensor, "residual", "rad", "Error left after correction", "compass"},
    {sensor, "noise", "rad", "Standard deviation at rest", "compass"},
};

bool belongs(const Metric& metric, Limit::Subject subject, std::string_view name) {
    return metric.subject == subject && (metric.sensor.empty() || name == "all" || metric.sensor == name);
}

}  // namespace

std::span<const Metric> metric_catalogue() {
    return catalogue;
}

const Metric* find_metric(Limit::Subject subject, std::string_view subject_name, std::string_view metric) {
    for (const Metric& known : catalogue) {
        if (known.name == metric && belongs(known, subject, subject_name)) {
            return &known;
        }
    }
    return nullptr;
}

std::string_view unit_of(const Figure& figure) {
    const Metric* metric = find_metric(figure.subject, figure.name, figure.metric);
    return metric != nullptr ? metric->unit : "";
}

std::string_view subject_name(Limit::Subject subject) {
    return subject == estimator ? "estimator" : subject == anchor ? "anchor" : "sensor";
}

void check_limit_metrics(const Plan& plan) {
    for (const Limit& limit : plan.limits) {
        if (find_metric(limit.subject, limit.name, limit.metric) != nullptr) {
            continue;
        }
        std::vector<std::string> choices;
        std::string elsewhere;
        for (const Metric& metric : catalogue) {
            if (belongs(metric, limit.subject, limit.name)) {
                choices.emplace_back(metric.name);
            } else if (metric.name == limit.metric && elsewhere.empty()) {
                elsewhere = fmt::format(" It belongs to `{}: {}`.", subject_name(metric.subject),
                                        metric.sensor.empty() ? "NAME" : metric.sensor);
            }
        }
        throw InputError(limit.where,
                         fmt::format("{} {} has no metric \"{}\".{} {}", subject_name(limit.subject),
                                     printable(limit.name), printable(limit.metric), elsewhere,
                                     suggest(limit.metric, choices)));
    }
}

}  // namespace rangerig
