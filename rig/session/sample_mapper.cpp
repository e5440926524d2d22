#include "rig/session/sample_mapper.h"

#include "fixtures/base/text.h"

namespace rangerig {

SampleMapper::SampleMapper(const Site& site)
    : site_(site), anchors_(addresses_of(site.anchors)), tags_(addresses_of(site.tags)) {}

SampleMapper::Addresses SampleMapper::addresses_of(const std::vector<Landmark>& landmarks) {
    Addresses addresses;
    for (std::uint32_t i = 0; i < landmarks.size(); ++i) {
        addresses[to_lower(landmarks[i].address)] = i;
    }
    return addresses;
}

std::optional<std::uint32_t> SampleMapper::find(const Addresses& known, const std::string& address,
                                                std::string& stranger) {
    const auto found = known.find(to_lower(address));
    if (found == known.end()) {
        stranger = address;
        return std::nullopt;
    }
    return found->second;
}

std::optional<Measurement> SampleMapper::map(const Reading& reading, std::string& stranger) const {
    if (const auto* range = std::get_if<RangeReading>(&reading.value)) {
        const auto anchor = find(anchors_, range->anchor, stranger);
        const auto from = range->from.empty() ? anchor : find(anchors_, range->from, stranger);
        if (!anchor || !from) {
            return std::nullopt;
        }
        const double range_m = range->range_m.value_or(no_value);
        return range->from.empty() ? Measurement(Range{*anchor, 0, range_m})
                                   : Measurement(PairRange{*from, *anchor, range_m});
    }
    if (const auto* bearing = std::get_if<BearingReading>(&reading.value)) {
        return Heading{wrap_angle(site_.north_rad - bearing->bearing_rad)};
    }
    if (const auto* tag = std::get_if<TagReading>(&reading.value)) {
        const auto index = find(tags_, tag->id, stranger);
        return index ? std::optional<Measurement>(TagSighting{*index}) : std::nullopt;
    }
    if (const auto* heard = std::get_if<Scan>(&reading.value)) {
        // A fingerprint uses every transmitter, surveyed or not.
        Scan scan = *heard;
        std::string unsurveyed;
        for (Signal& signal : scan.signals) {
            if (const auto anchor = find(anchors_, signal.transmitter, unsurveyed)) {
                signal.transmitter = site_.anchors[*anchor].name;
            }
        }
        return scan;
    }
    return std::visit(
        [](const auto& value) -> std::optional<Measurement> {
            if constexpr (std::is_constructible_v<Measurement, decltype(value)>) {
                return value;
            } else {
                return std::nullopt;
            }
        },
        reading.value);
}

}  // namespace rangerig
