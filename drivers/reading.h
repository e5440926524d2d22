// What decoders give: SI values under the addresses used on the wire. The rig turns them into Samples.
#pragma once

#include <optional>
#include <string>
#include <utility>
#include <variant>
#include <vector>

#include "fixtures/sample.h"

namespace rangerig {

struct RangeReading {
    std::string anchor;
    std::optional<double> range_m;  ///< empty for a failed ranging
    std::optional<double> rssi_dbm;
    std::string from;  ///< empty if the tag ranged; else the other anchor of an anchor-to-anchor ranging
};

struct BearingReading {
    double bearing_rad = 0.0;  ///< clockwise from north
};

struct TagReading {
    std::string id;
};

/// Values that `monitor` shows and no estimator uses, such as acceleration or battery voltage.
struct Telemetry {
    std::string kind;
    std::vector<std::pair<std::string, double>> values;
};

struct Reading {
    /// When it was measured, on the host's clock: the arrival, unless the driver knows better (the request
    /// of a polled ranging, a beacon's time slot, the device's own clock).
    double time_s = 0.0;
    std::variant<RangeReading, Odometry, TurnRate, BearingReading, Position, Scan, TagReading, Telemetry>
        value;
};

}  // namespace rangerig
