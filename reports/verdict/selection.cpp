#include "reports/verdict/selection.h"

#include <algorithm>
#include <map>
#include <set>

#include "fixtures/base/text.h"
#include "reports/verdict/metrics.h"

namespace rangerig {
namespace {

using StepsByName = std::map<std::string_view, const Step*>;

bool selects(const std::string& selector, const std::string& name) {
    return selector == "all" ? !name.empty() : selector == name;
}

bool in_scope(const Limit& limit, const Figure& figure, const StepsByName& steps) {
    if (limit.placement.empty() || figure.placement.empty()) {
        return limit.placement.empty() && figure.placement.empty() && selects(limit.setup, figure.setup);
    }
    const auto step = steps.find(figure.placement);
    if (step == steps.end()) {
        return limit.setup.empty() && selects(limit.placement, figure.placement);
    }
    // A point's or path's name stands for every step there, unless a step has that very name and no setup
    // is asked for.
    const bool by_target =
        step->second->target == limit.placement && (!limit.setup.empty() || !steps.contains(limit.placement));
    return (by_target || selects(limit.placement, figure.placement)) &&
           (limit.setup.empty() || selects(limit.setup, step->second->setup));
}

/// Those that must each have a figure. For `all`, a metric need not suit every estimator or sensor, but an
/// anchor that gave nothing must not drop out.
std::vector<std::string> required_names(const Limit& limit, const Plan& plan) {
    if (limit.name != "all") {
        return {limit.name};
    }
    std::vector<std::string> names;
    for (std::size_t i = 0; i < plan.site.anchors.size() && limit.subject == Limit::Subject::anchor; ++i) {
        const auto ranges_to_it = [&](const DeviceSpec& device) {
            return std::find(device.anchors.begin(), device.anchors.end(), i) != device.anchors.end();
        };
        if (plan.devices.empty() || std::any_of(plan.devices.begin(), plan.devices.end(), ranges_to_it)) {
            names.push_back(plan.site.anchors[i].name);
        }
    }
    return names;
}

std::string why_missing(const Limit& limit, const Recording& recording) {
    const auto has = [&](const std::string& selector, const std::string Step::*field) {
        return selector.empty() || selector == "all" ||
               std::any_of(recording.segments.begin(), recording.segments.end(),
                           [&](const Segment& segment) { return segment.step.*field == selector; });
    };
    if (!has(limit.placement, &Step::name) && !has(limit.placement, &Step::target)) {
        return "no placement or run of this name was measured";
    }
    if (!has(limit.setup, &Step::setup)) {
        return "no setup of this name was measured";
    }
    if (limit.subject == Limit::Subject::anchor && limit.name != "all" &&
        !index_of(recording.plan.site.anchors, limit.name)) {
        return "the site has no anchor of this name";
    }
    return "nothing that was measured gives this figure";
}

}  // namespace

std::vector<Figure> figures_under(const Limit& limit, const Recording& recording,
                                  const std::vector<Figure>& figures) {
    Limit scope = limit;
    const Metric* metric = find_metric(limit.subject, limit.name, limit.metric);
    if (metric != nullptr && metric->per_step && scope.placement.empty()) {
        scope.placement = "all";
    }
    StepsByName steps;
    for (const Segment& segment : recording.segments) {
        steps[segment.step.name] = &segment.step;
    }
    std::vector<Figure> found;
    std::set<std::string_view> named;
    for (const Figure& figure : figures) {
        if (figure.subject == limit.subject && figure.metric == limit.metric &&
            selects(limit.name, figure.name) && in_scope(scope, figure, steps)) {
            found.push_back(figure);
            named.insert(figure.name);
        }
    }
    std::vector<std::string> required = required_names(limit, recording.plan);
    if (found.empty() && required.empty()) {
        required.push_back(limit.name);
    }
    for (const std::string& name : required) {
        if (!named.contains(name)) {
            found.push_back({.subject = limit.subject,
                             .name = name,
                             .metric = limit.metric,
                             .placement = limit.placement,
                             .setup = limit.setup,
                             .doubt = why_missing(limit, recording)});
        }
    }
    return found;
}

}  // namespace rangerig
