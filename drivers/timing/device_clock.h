#pragma once

#include <deque>
#include <limits>
#include <optional>

namespace rangerig {

/// Maps a device's clock to the host's.
///
/// Each message gives a gap, arrival - device time = offset + drift * device time + delay. Delay is never
/// negative, so the clocks are related by the line that lies under all gaps and closest to them: the edge
/// of their lower convex hull that spans their mean time (the linear programme of Moon, Skelly and Towsley,
/// 1999). The part of the delay that every message has cannot be seen, and stays in the offset.
class DeviceClock {
public:
    /// When a message stamped `device_s` was made, given that it had been by `arrival_s`. The answers never
    /// go back, nor past an arrival unless the arrivals go back. A jump of either clock starts a new fit.
    double host_time_s(double device_s, double arrival_s);

    /// Forgets the fit, for a device that has restarted.
    void restart();

    /// Host seconds in one device second, less one.
    [[nodiscard]] double drift() const { return drift_; }

private:
    struct Gap {
        double device_s;
        double gap_s;
    };

    [[nodiscard]] double delay_s(Gap gap) const;
    [[nodiscard]] bool has_jumped(Gap gap, double arrival_s);
    void add(Gap gap);
    void fit();

    std::deque<Gap> least_;  ///< the least delayed message of each recent second
    double second_began_s_ = 0.0;
    Gap on_line_{};
    double drift_ = 0.0;
    std::optional<double> late_since_s_;
    double last_answer_s_ = -std::numeric_limits<double>::infinity();
};

}  // namespace rangerig
