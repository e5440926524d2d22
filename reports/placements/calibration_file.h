#pragma once

#include <optional>
#include <string>
#include <vector>

#include "estimators/calibration/range_calibration.h"
#include "reports/placements/links.h"

namespace rangerig {

/// A calibration with what the file and the report say of it.
struct StatedCalibration {
    struct Anchor {
        bool calibrated = false;  ///< from its own ranges
        double frequency_offset_uncertainty = no_value;
        double range_offset_uncertainty_m = no_value;
    };

    RangeCalibration applied;
    std::vector<Anchor> anchors;         ///< in the site's order
    std::vector<std::string> fitted_on;  ///< each placement's fingerprint
};

/// Eight hexadecimal digits from a placement's ranges, by which a calibration knows its own data again.
std::string fingerprint_of(const Placement& placement);

/// The range calibration in a calibration file; empty if the file has none. Throws InputError.
std::optional<StatedCalibration> read_calibration(const Config& file, const Site& site);

/// The blocks that read_calibration reads.
std::string calibration_yaml(const StatedCalibration& calibration, const Site& site);

/// The offsets as a C header for firmware.
std::string calibration_header(const StatedCalibration& calibration, const Site& site, Source source);

}  // namespace rangerig
