#pragma once

#include <optional>
#include <vector>

#include "estimators/particle/triples.h"
#include "estimators/planar/travel_belief.h"

namespace rangerig {

/// What `cda` and the particle filters share: it turns samples into rounds of ranges that can be used
/// together. Ranges are calibrated, wild ones are left out, an anchor that a round lacks is stood in for by
/// its last range, and anchors are shifted by the tag's travel since their ranges, as in a running fix.
class RoundEstimator : public Estimator {
public:
    explicit RoundEstimator(const EstimatorSetup& setup);

    std::optional<Estimate> add(const Sample& sample) final;
    std::optional<Estimate> end_round(double time_s) final;

    /// The triples' fixes in the last round.
    [[nodiscard]] const std::vector<Vec3>& fixes_m() const { return triples_.fixes_m(); }

protected:
    struct Link {
        std::uint32_t anchor = 0;
        bool fresh = false;  ///< measured in this round
        bool used = true;    ///< for `locate` to clear
    };

    struct Round {
        std::vector<RangeTo> ranges;
        std::vector<Link> links;  ///< one for each range
        Travel travel;
        double height_m = 0.0;
        /// From this round alone: the median of the triples' fixes or, with no good triple, least squares.
        std::optional<Vec3> fix_m;
    };

    /// `belief()`, if there is one, has been advanced to the round. The covariance may be no_value.
    virtual std::optional<PlanarGaussian> locate(Round& round) = 0;

    /// Begins again around this spot.
    virtual void restart(Vec3 position_m, const Travel& travel);
    std::optional<TravelBelief>& belief() { return belief_; }
    [[nodiscard]] double spread_m() const { return spread_m_; }
    [[nodiscard]] bool moving() const { return moving_; }

private:
    struct Held {
        double measured_m = no_value;
        double range_m = no_value;  ///< calibrated
        Travel travel;
        bool fresh = false;
    };

    void gather();
    void drop_wild_ranges();
    bool settle_height();
    std::optional<Fix> fix_round();
    [[nodiscard]] double side_of(Vec3 point_m) const;
    void record_round(std::optional<Vec3> predicted_m);

    std::vector<Vec3> anchors_m_;
    RangeCalibration calibration_;
    FixRules rules_;
    bool moving_;
    std::optional<Pose> start_;
    double extent_m_;
    double spread_m_;
    double max_age_s_;
    double acceleration_m_s2_;

    Odometer odometer_;
    TripleFixes triples_;
    std::optional<TravelBelief> belief_;
    std::vector<Held> held_;
    std::optional<double> first_fresh_s_;
    Round round_;
    std::vector<RangeTo> scratch_;
    double heights_ = 0.0;  ///< how many solved heights `round_.height_m` is the mean of
};

}  // namespace rangerig
