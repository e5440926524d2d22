#pragma once

#include <vector>

#include "estimators/calibration/survey.h"

namespace rangerig {

/// The running mean of the bulk of a standing tag's ranges to one anchor: those within four robust
/// deviations of their median. It sheds what LinkScreen keeps, such as a passer-by's long ranges.
class LinkCore {
public:
    /// Returns whether the range belongs to the bulk.
    bool add(double range_m);

    [[nodiscard]] bool empty() const { return count_ == 0.0; }
    [[nodiscard]] bool accepts(double range_m) const { return std::abs(range_m - centre_m_) <= gate_m_; }
    [[nodiscard]] LinkMean mean(std::uint32_t anchor) const;

private:
    void include(double range_m);
    void review();

    std::vector<double> early_m_;  ///< the ranges that set the gate
    std::size_t next_review_ = 1;
    double centre_m_ = 0.0;
    double gate_m_ = 0.0;
    double count_ = 0.0;
    double sum_m_ = 0.0;  ///< about the centre
    double squares_m2_ = 0.0;
};

}  // namespace rangerig
