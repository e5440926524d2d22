// Pieces that several emulators share.
#pragma once

#include <cstddef>
#include <optional>
#include <vector>

#include "drivers/address_book.h"
#include "fixtures/bench/sensors.h"

namespace rangerig {

struct Ranging {
    std::size_t anchor = 0;  ///< index into the addresses
    std::optional<double> range_m;
};

/// One ranging to each anchor, for a device that reports on `most` at a time: the nearest are kept, and
/// failed ones come last.
std::vector<Ranging> range_to_nearest(Sensors& sensors, const AddressBook& addresses, std::size_t most,
                                      double time_s);

/// The bench's gyro as a device that reports rates sees it.
class RateGyro {
public:
    explicit RateGyro(Sensors& sensors) : sensors_(sensors) {}

    /// The mean anticlockwise rate since the last call, and 0 at the first.
    double rate_rad_s(double time_s);

private:
    Sensors& sensors_;
    std::optional<double> time_s_;
    double turn_rad_ = 0.0;
};

}  // namespace rangerig
