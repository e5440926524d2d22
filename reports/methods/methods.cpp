#include "reports/methods/methods.h"

#include <map>
#include <tuple>

#include <nlohmann/json.hpp>

#include "estimators/fingerprint/settings.h"
#include "reports/methods/parts.h"
#include "reports/methods/radio_map_file.h"

namespace rangerig {
namespace {

/// Steps that survey one point make one fingerprint.
std::vector<Fingerprint> surveyed_fingerprints(const Recording& recording) {
    std::vector<Fingerprint> fingerprints;
    std::map<std::tuple<std::string, double, double, double>, std::size_t> places;
    for (const Segment& segment : recording.segments) {
        const Step& step = segment.step;
        if (step.kind != StepKind::survey || !inputs_of(segment).scans) {
            continue;
        }
        const std::string& name = step.target.empty() ? step.name : step.target;
        const Vec3 at = step.position_m;
        const auto [place, is_new] = places.try_emplace({name, at.x, at.y, at.z}, fingerprints.size());
        if (is_new) {
            fingerprints.push_back({name, at});
        }
        for (const Sample& sample : segment.samples) {
            if (const auto* scan = sample.as<Scan>()) {
                fingerprints[place->second].add(*scan);
            }
        }
    }
    // Rounded here, so that the short numbers of the saved file give the very same fixes.
    for (Fingerprint& fingerprint : fingerprints) {
        for (auto& [transmitter, reception] : fingerprint.signals) {
            reception.mean_dbm = std::round(reception.mean_dbm * 1e6) / 1e6;
        }
    }
    return fingerprints;
}

}  // namespace

std::shared_ptr<const RadioMap> radio_map_of(const Recording& recording) {
    const Plan& plan = recording.plan;
    std::vector<Fingerprint> fingerprints = surveyed_fingerprints(recording);
    if (fingerprints.empty() && !plan.radio_map.empty()) {
        fingerprints = parse_radio_map(plan.files.attachments.at(plan.radio_map), plan.radio_map);
    }
    if (fingerprints.empty()) {
        return {};
    }
    return std::make_shared<RadioMap>(std::move(fingerprints),
                                      plan.parameters.number(fingerprint_settings::unheard));
}

void report_methods(const Analysis& analysis, const std::vector<Track>& tracks, Report& report) {
    Json& data = *report.data;
    report_particles(analysis, tracks, report);

    const std::vector<ErrorForK> errors = report_fingerprints(analysis, report);
    if (analysis.radio_map) {
        Json by_k = Json::array();
        for (const ErrorForK& error : errors) {
            by_k.push_back({{"k", error.k},
                            {"count", error.count},
                            {"mean", error.mean_m},
                            {"rms", error.rms_m},
                            {"ce95", error.ce95_m},
                            {"weighted_mean", error.weighted_mean_m}});
        }
        data["radio_map"] = {{"fingerprints", analysis.radio_map->fingerprints().size()},
                             {"transmitters", analysis.radio_map->transmitter_count()},
                             {"by_k", std::move(by_k)}};
    }
    if (const auto tags = report_tags(analysis, report)) {
        data["tags"] = {{"installed", analysis.recording.plan.site.tags.size()},
                        {"seen", tags->tags_seen},
                        {"sightings", tags->sightings},
                        {"median_reach", tags->median_reach_m},
                        {"longest_reach", tags->longest_reach_m},
                        {"silent", tags->silent}};
    }
    for (const Coverage& coverage : report_coverage(analysis, tracks, report)) {
        data["estimators"][std::string(analysis.estimators[coverage.estimator]->name)]["overall"]
            ["coverage"] = coverage.share;
    }
}

}  // namespace rangerig
