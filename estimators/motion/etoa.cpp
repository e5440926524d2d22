// Kang's ETOA: dead reckoning foretells each range, one that misses its gate is replaced by the foretold
// one, and trilateration gives the position. `etoa-ukf` smooths these fixes.
#include <algorithm>
#include <array>

#include "estimators/motion/first_fix.h"
#include "estimators/motion/reckoner.h"

namespace rangerig::motion {
namespace {

constexpr double least_etoa_noise_m = 0.003;

/// The deviation of the clear ranges' innovations among the latest, of which two in three may be blocked.
/// When the track is lost all are large, so the gates open and the next fixes find it.
class InnovationScale {
public:
    void add(double innovation_m) { sizes_m_[count_++ % sizes_m_.size()] = std::abs(innovation_m); }

    /// The first few innovations can all be small by chance.
    [[nodiscard]] bool settled() const { return count_ >= sizes_m_.size() / 4; }

    [[nodiscard]] double deviation_m() const {
        auto sorted = sizes_m_;
        const std::size_t count = std::min(count_, sorted.size());
        std::sort(sorted.begin(), sorted.begin() + static_cast<std::ptrdiff_t>(count));
        // Takes in ever larger ones until the next stands out from those taken.
        double sum_m2 = 0.0;
        std::size_t taken = 0;
        while (taken < count && (taken < std::max<std::size_t>(2, count / 3) ||
                                 square(sorted[taken]) * static_cast<double>(taken) <
                                     (9.0 + 50.0 / static_cast<double>(taken)) * sum_m2)) {
            sum_m2 += square(sorted[taken++]);
        }
        return std::max(std::sqrt(sum_m2 / static_cast<double>(std::max<std::size_t>(taken, 1))),
                        least_etoa_noise_m);
    }

private:
    std::array<double, 96> sizes_m_{};
    std::size_t count_ = 0;
};

/// Taking the mean of the circles' equations from each leaves 2 (mean a - a_k) . shift = e_k - mean e, where
/// e_k is the squared range less the squared distance from the reckoned position. These are the columns of
/// that system's pseudo-inverse. Across anchors in a line it leaves the reckoned position as it is.
std::vector<Vector<2>> pseudo_inverse(const std::vector<Vec3>& anchors_m) {
    Vec3 mean_m;
    for (const Vec3& anchor : anchors_m) {
        mean_m = mean_m + (1.0 / static_cast<double>(anchors_m.size())) * anchor;
    }
    std::vector<Vector<2>> columns;
    Matrix<2> normal = Matrix<2>::Zero();
    for (const Vec3& anchor : anchors_m) {
        columns.emplace_back(2.0 * (mean_m.x - anchor.x), 2.0 * (mean_m.y - anchor.y));
        normal += columns.back() * columns.back().transpose();
    }
    const double determinant = normal(0, 0) * normal(1, 1) - square(normal(0, 1));
    const double size = std::max(square(normal.trace()), 1e-12);
    const Matrix<2> inverse = determinant > 1e-3 * size
                                  ? Matrix<2>((normal.trace() * Matrix<2>::Identity() - normal) / determinant)
                                  : Matrix<2>(normal / size);
    for (Vector<2>& column : columns) {
        column = (inverse * column).eval();
    }
    return columns;
}

class Etoa : public MotionEstimator {
public:
    explicit Etoa(const EstimatorSetup& given)
        : MotionEstimator(given),
          reckoner_(setup(), settings()),
          finder_(setup()),
          columns_(pseudo_inverse(given.anchors_m)),
          accepted_at_m_(given.anchors_m.size(), 0.0) {
        round_.reserve(given.anchors_m.size());
    }

protected:
    void on_motion(const Odometry& step) override {
        reckoner_.move(step);
        finder_.age(step.distance_m);
        odometer_m_ += std::abs(step.distance_m);
        leg_ = advanced(leg_, step);
        if (step.duration_s > 0.0) {
            speed_m_s_ +=
                std::min(step.duration_s, 1.0) * (std::abs(step.distance_m) / step.duration_s - speed_m_s_);
        }
    }
    /// The reckoned position stands still, so the gates must allow for all of the likely travel.
    void on_gap(double duration_s) override {
        odometer_m_ += 2.0 * speed_m_s_ * duration_s;
        leg_start_m_.reset();
    }
    void on_compass(double heading_rad, double variance_rad2) override {
        if (compass_trusted()) {
            reckoner_.correct_heading(heading_rad, variance_rad2, compass_patience);
        }
    }

    void on_range(const Ranging& ranging) override {
        if (!reckoner_.placed()) {
            finder_.add(ranging);
            record_judgement(ranging, {.used = true});
            return;
        }
        if (round_.size() == round_.capacity()) {
            at_round_end(ranging.time_s);
        }
        const double innovation_m =
            ranging.range_m - distance(reckoner_.position_m(), setup().anchors_m[ranging.anchor]);
        round_.push_back({ranging, innovation_m});
        scale_.add(innovation_m);
    }

    std::optional<Estimate> at_round_end(double time_s) override {
        if (!reckoner_.placed()) {
            const auto fix = finder_.fix(std::max(settings().range_noise_m, 0.1), setup().tag_height_m);
            if (!fix) {
                return std::nullopt;
            }
            reckoner_.place(fix->position_m, square(fix->deviation_m) * Matrix<2>::Identity());
            ambiguous_ = fix->ambiguous;
            fixed_at_m_ = odometer_m_;
        } else if (!round_.empty()) {
            trilaterate();
        }
        Estimate estimate = reckoner_.estimate(time_s);
        estimate.ambiguous = ambiguous_;
        return estimate;
    }

    [[nodiscard]] const Reckoner& reckoner() const { return reckoner_; }
    /// How many ranges the last fix took.
    [[nodiscard]] int accepted() const { return accepted_; }
    /// Not once the fixes have contradicted it again and again, as when the site's north is wrong.
    [[nodiscard]] bool compass_trusted() const { return contradictions_ < 2; }

private:
    struct Foretold {
        Ranging ranging;
        double innovation_m;
        bool used = false;
    };

    void trilaterate() {
        const Settings& set = settings();
        const double learnt_m = scale_.deviation_m();
        const double deviation_m =
            set.range_noise_m > 0.0 ? std::numbers::sqrt2 * set.range_noise_m : learnt_m;
        const double travel_m = odometer_m_ - fixed_at_m_;
        // A set noise keeps the gate shut on a lost track, until the innovations leave no doubt of it.
        const double gate_m =
            std::max(0.5 * set.etoa_speed_factor * travel_m,
                     set.etoa_floor * (learnt_m > 3.0 * deviation_m ? learnt_m : deviation_m));
        const Vec3 reckoned_m = reckoner_.position_m();
        Vector<2> shift_m = Vector<2>::Zero();
        Matrix<2> kept = Matrix<2>::Identity();
        Matrix<2> covariance = 1e-8 * Matrix<2>::Identity();
        accepted_ = 0;
        for (auto& [ranging, innovation_m, used] : round_) {
            double& accepted_at_m = accepted_at_m_[ranging.anchor];
            used = std::abs(innovation_m) <=
                   gate_m + std::min(set.etoa_widening * (odometer_m_ - accepted_at_m), gate_m);
            record_judgement(ranging, {innovation_m, square(deviation_m), used});
            if (used) {
                // Each range is carried from its own time to the round's end by its innovation.
                const Vec3 away_m = reckoned_m - setup().anchors_m[ranging.anchor];
                const Vector<2>& column = columns_[ranging.anchor];
                shift_m += column * innovation_m * (2.0 * length(away_m) + innovation_m);
                kept -= 2.0 * column * Vector<2>(away_m.x, away_m.y).transpose();
                covariance += 2.0 * square(length(away_m) * deviation_m) * column * column.transpose();
                accepted_at_m = odometer_m_;
                ++accepted_;
            }
        }
        covariance += kept * reckoner_.pose().covariance.topLeftCorner<2, 2>() * kept.transpose();
        covariance *= std::min(1.0, square(10.0 * gate_m) / covariance.trace());
        covariance += 1e-6 * covariance.trace() * Matrix<2>::Identity();
        reckoner_.place(reckoned_m + restrained({shift_m.x(), shift_m.y()}, deviation_m), covariance);
        fixed_at_m_ = odometer_m_;
        round_.clear();
        // Fixes that seem surer than they are must not overrule a heading that is known.
        if (accepted_ > 0 && (scale_.settled() || !reckoner_.aligned())) {
            align_with_fixes();
        }
    }

    /// Far outside the anchors, a round that is mostly substitutes can throw the fix further off each time.
    /// The shift is cut back until it fits the accepted ranges about as well as no shift does.
    [[nodiscard]] Vec3 restrained(Vec3 shift_m, double deviation_m) const {
        const auto misfit_m2 = [&](Vec3 by_m) {
            double sum_m2 = 0.0;
            for (const auto& [ranging, innovation_m, used] : round_) {
                const Vec3 away_m = reckoner_.position_m() - setup().anchors_m[ranging.anchor];
                sum_m2 += used ? square(innovation_m + length(away_m) - length(away_m + by_m)) : 0.0;
            }
            return sum_m2;
        };
        const double most_m2 = misfit_m2({}) + square(deviation_m);
        for (int cut = 0; cut < 60 && misfit_m2(shift_m) > most_m2; ++cut) {
            shift_m = 0.5 * shift_m;
        }
        return shift_m;
    }

    /// The angle between a leg as the fixes saw it and as the odometry saw it gives the heading.
    void align_with_fixes() {
        const double variance_m2 = reckoner_.pose().covariance.topLeftCorner<2, 2>().trace();
        const double leg_m2 = leg_.head<2>().squaredNorm();
        if (leg_start_m_ && leg_m2 < 36.0 * variance_m2) {
            return;
        }
        if (leg_start_m_) {
            const Vec3 seen_m = reckoner_.position_m() - *leg_start_m_;
            if (std::abs(horizontal_length(seen_m) / std::sqrt(leg_m2) - 1.0) < 0.5) {
                const double heading_rad =
                    std::atan2(seen_m.y, seen_m.x) - std::atan2(leg_.y(), leg_.x()) + leg_(2);
                const double variance_rad2 = variance_m2 / leg_m2;
                const bool against =
                    reckoner_.aligned() &&
                    square(wrap_angle(heading_rad - reckoner_.pose().mean(2))) > 9.0 * variance_rad2;
                if (compass_trusted()) {
                    contradictions_ = against ? contradictions_ + 1 : 0;
                }
                reckoner_.correct_heading(heading_rad, variance_rad2, 2);
            }
        }
        leg_start_m_ = reckoner_.position_m();
        leg_.setZero();
    }

    Reckoner reckoner_;
    FixFinder finder_;
    InnovationScale scale_;
    std::vector<Vector<2>> columns_;
    std::vector<Foretold> round_;
    double speed_m_s_ = 0.0;  ///< over about the last second
    double odometer_m_ = 0.0;
    double fixed_at_m_ = 0.0;            ///< the odometer at the last fix
    std::vector<double> accepted_at_m_;  ///< and at each anchor's last accepted range
    std::optional<Vec3> leg_start_m_;
    Vector<3> leg_ = Vector<3>::Zero();  ///< the pose relative to that at the leg's start
    int accepted_ = 0;
    int contradictions_ = 0;
    bool ambiguous_ = false;
};

/// An unscented filter on (x, y, heading), driven by odometry and corrected by ETOA's fixes.
class EtoaUkf : public Etoa {
public:
    explicit EtoaUkf(const EstimatorSetup& given) : Etoa(given) { restart(); }

private:
    /// Sigma points must stay within half a turn of the mean.
    static constexpr double most_heading_variance_rad2 = 1.0;

    void restart() {
        pose_.reset();
        if (reckoner().placed() && reckoner().aligned()) {
            pose_ = reckoner().pose();
        }
        lag_.setZero();
    }

    void on_motion(const Odometry& step) override {
        Etoa::on_motion(step);
        if (pose_) {
            unscented_predict(
                *pose_, [&](const Vector<3>& pose) { return advanced(pose, step); },
                pose_noise(settings(), step, pose_->mean(2)));
            pose_->mean(2) = wrap_angle(pose_->mean(2));
            if (pose_->covariance(2, 2) > most_heading_variance_rad2) {
                pose_->reset(2, pose_->mean(2), std::sqrt(most_heading_variance_rad2));
            }
        }
    }

    void on_gap(double duration_s) override {
        Etoa::on_gap(duration_s);
        pose_.reset();
    }

    std::optional<Estimate> at_round_end(double time_s) override {
        const std::optional<Estimate> fix = Etoa::at_round_end(time_s);
        if (pose_ && accepted() > 0) {
            const Gaussian<3>& measured = reckoner().pose();
            const Vector<2> whitened = unscented_update<2>(
                *pose_, [](const Vector<3>& pose) { return Vector<2>(pose.head<2>()); },
                measured.mean.head<2>(), measured.covariance.topLeftCorner<2, 2>());
            // Fixes that keep falling to one side mean that the odometry has misled the filter.
            lag_ += 0.25 * (whitened - lag_);
        }
        if (!pose_ || lag_.norm() > 2.5) {
            restart();
        }
        if (!pose_ || !fix) {
            return fix;
        }
        Estimate estimate = estimate_of(*pose_, time_s, setup().tag_height_m);
        estimate.ambiguous = fix->ambiguous;
        return estimate;
    }

    std::optional<Gaussian<3>> pose_;
    Vector<2> lag_ = Vector<2>::Zero();
};

}  // namespace

std::unique_ptr<Estimator> make_etoa(const EstimatorSetup& setup) {
    return std::make_unique<Etoa>(setup);
}

std::unique_ptr<Estimator> make_etoa_ukf(const EstimatorSetup& setup) {
    return std::make_unique<EtoaUkf>(setup);
}

}  // namespace rangerig::motion
