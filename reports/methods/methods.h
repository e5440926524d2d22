#pragma once

#include <memory>
#include <vector>

#include "reports/accuracy/track.h"
#include "reports/report.h"

namespace rangerig {

/// From the recording's survey steps, else the plan's saved map; null with neither.
std::shared_ptr<const RadioMap> radio_map_of(const Recording& recording);

/// Adds what is particular to the particle, fingerprint and RFID methods.
void report_methods(const Analysis& analysis, const std::vector<Track>& tracks, Report& report);

}  // namespace rangerig
