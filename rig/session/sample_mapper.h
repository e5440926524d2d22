#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <unordered_map>

#include "drivers/reading.h"
#include "fixtures/site.h"

namespace rangerig {

/// Turns a device's readings into samples of the site: addresses into indices, bearings into headings.
class SampleMapper {
public:
    explicit SampleMapper(const Site& site);

    /// Empty for telemetry, and for an address that the site lacks, which is then put in `stranger`.
    [[nodiscard]] std::optional<Measurement> map(const Reading& reading, std::string& stranger) const;

private:
    using Addresses = std::unordered_map<std::string, std::uint32_t>;

    static Addresses addresses_of(const std::vector<Landmark>& landmarks);
    static std::optional<std::uint32_t> find(const Addresses& known, const std::string& address,
                                             std::string& stranger);

    const Site& site_;
    Addresses anchors_;
    Addresses tags_;
};

}  // namespace rangerig
