#include "estimators/proximity/sightings.h"

#include <algorithm>

#include "estimators/statistics/statistics.h"

namespace rangerig {

SightingWindow::SightingWindow(const EstimatorSetup& setup)
    : tags_m_(setup.tags_m),
      height_m_(setup.tag_height_m),
      length_s_(setup.parameters.number(sighting_window)) {}

std::optional<TagFix> SightingWindow::add(const Sample& sample) {
    const std::optional<TagFix> fix = sample.time_s - first_s_ >= length_s_ ? close() : std::nullopt;
    const auto* sighting = sample.as<TagSighting>();
    if (sighting != nullptr && sighting->tag < tags_m_.size()) {
        first_s_ = seen_.empty() ? sample.time_s : first_s_;
        last_s_ = sample.time_s;
        const auto place = std::lower_bound(seen_.begin(), seen_.end(), sighting->tag);
        if (place == seen_.end() || *place != sighting->tag) {
            seen_.insert(place, sighting->tag);
        }
    }
    return fix;
}

std::optional<TagFix> SightingWindow::close() {
    const std::optional<TagFix> fix = so_far();
    seen_.clear();
    return fix;
}

std::optional<TagFix> SightingWindow::so_far() const {
    if (seen_.empty()) {
        return std::nullopt;
    }
    Vec3 sum_m;
    for (const std::uint32_t tag : seen_) {
        sum_m = sum_m + tags_m_[tag];
    }
    const auto count = static_cast<double>(seen_.size());
    return TagFix{(first_s_ + last_s_) / 2.0, {sum_m.x / count, sum_m.y / count, height_m_}, seen_.size()};
}

double tag_spacing_m(const std::vector<Vec3>& tags_m) {
    constexpr std::size_t probes = 15;  // a median needs no more, and a site may have 100,000 tags
    std::vector<double> spacings_m;
    for (std::size_t i = 0; i < tags_m.size(); i += tags_m.size() / probes + 1) {
        double least_m2 = std::numeric_limits<double>::infinity();
        for (const Vec3& other_m : tags_m) {
            const Vec3 d = other_m - tags_m[i];
            const double squared_m2 = d.x * d.x + d.y * d.y;
            least_m2 = squared_m2 > 0.0 ? std::min(least_m2, squared_m2) : least_m2;
        }
        if (std::isfinite(least_m2)) {
            spacings_m.push_back(std::sqrt(least_m2));
        }
    }
    return median(spacings_m);
}

}  // namespace rangerig
