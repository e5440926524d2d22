// The constant-velocity filter of the fingerprint and RFID estimators beside OpenCV's KalmanFilter.
#include "estimators/planar/velocity_filter.h"

#include <opencv2/video/tracking.hpp>

#include "fixtures/base/random.h"
#include "tests/bench/filters/comparison.h"

namespace rangerig::bench {
namespace {

constexpr double step_s = 0.1;
constexpr double position_noise_m2 = 1e-4;
constexpr double velocity_noise_m2_s2 = 1e-2;
constexpr double fix_variance_m2 = 0.25;

class OurVelocityFilter {
public:
    // Hidden from the optimiser, as the product's settings are.
    OurVelocityFilter() { benchmark::DoNotOptimize(*this); }

    Estimate step(Vec3 fix_m) {
        filter_.predict(step_s_, position_noise_m2_, velocity_noise_m2_s2_);
        filter_.update(fix_m, fix_variance_m2_);
        return filter_.estimate(0.0);
    }

private:
    VelocityFilter filter_{{}, {1.0, 0.0, 1.0}};
    double step_s_ = step_s;
    double position_noise_m2_ = position_noise_m2;
    double velocity_noise_m2_s2_ = velocity_noise_m2_s2;
    double fix_variance_m2_ = fix_variance_m2;
};

class OpenCvVelocityFilter {
public:
    OpenCvVelocityFilter() {
        cv::setIdentity(filter_.measurementMatrix);
        cv::setIdentity(filter_.measurementNoiseCov, fix_variance_m2);
        cv::setIdentity(filter_.errorCovPost);
        for (int axis = 0; axis < 3; ++axis) {
            filter_.transitionMatrix.at<double>(axis, axis + 3) = step_s;
            filter_.processNoiseCov.at<double>(axis, axis) = position_noise_m2;
            filter_.processNoiseCov.at<double>(axis + 3, axis + 3) = velocity_noise_m2_s2;
        }
    }

    Estimate step(Vec3 fix_m) {
        fix_m_(0) = fix_m.x;
        fix_m_(1) = fix_m.y;
        fix_m_(2) = fix_m.z;
        filter_.predict();
        const cv::Mat& state = filter_.correct(fix_m_);
        const cv::Mat& p = filter_.errorCovPost;
        return {.position_m = {state.at<double>(0), state.at<double>(1), state.at<double>(2)},
                .covariance = {p.at<double>(0, 0), p.at<double>(0, 1), p.at<double>(1, 1)}};
    }

private:
    cv::KalmanFilter filter_{6, 3, 0, CV_64F};
    cv::Mat_<double> fix_m_ = cv::Mat_<double>(3, 1);
};

/// Noisy fixes of a walk round a circle.
std::vector<Vec3> simulate_fixes(std::size_t count) {
    Random random(1);
    const double deviation_m = std::sqrt(fix_variance_m2);
    std::vector<Vec3> fixes_m;
    for (std::size_t i = 0; i < count; ++i) {
        const double angle_rad = 0.2 * step_s * static_cast<double>(i);
        fixes_m.push_back({random.normal(5.0 * std::cos(angle_rad), deviation_m),
                           random.normal(5.0 * std::sin(angle_rad), deviation_m),
                           random.normal(1.0, deviation_m)});
    }
    return fixes_m;
}

}  // namespace

void compare_velocity_filter() {
    const std::vector<Vec3> fixes_m = simulate_fixes(10'000);
    OurVelocityFilter ours;
    OpenCvVelocityFilter peer;
    double most_m = 0.0;
    double most_m2 = 0.0;
    for (const Vec3& fix_m : fixes_m) {
        const Estimate a = ours.step(fix_m);
        const Estimate b = peer.step(fix_m);
        most_m = worse_of(most_m, distance(a.position_m, b.position_m));
        most_m2 = worse_of(most_m2, std::abs(a.covariance.xx - b.covariance.xx));
    }
    require_agreement("velocity difference", most_m, 1e-9);
    require_agreement("velocity variance difference", most_m2, 1e-9);
    time_steps("velocity/ours", fixes_m, [] { return OurVelocityFilter(); });
    time_steps("velocity/peer", fixes_m, [] { return OpenCvVelocityFilter(); });
}

}  // namespace rangerig::bench
