#include "reports/evaluation/rigid.h"

#include <algorithm>

#include <Eigen/Geometry>
#include <Eigen/SVD>

namespace rangerig {
namespace {

Eigen::Vector3d as_eigen(Vec3 v) {
    return {v.x, v.y, v.z};
}
Eigen::Quaterniond as_eigen(const Quaternion& q) {
    return {q[3], q[0], q[1], q[2]};
}
Quaternion as_array(const Eigen::Quaterniond& q) {
    return {q.x(), q.y(), q.z(), q.w()};
}

Vec3 centre_of(const std::vector<Vec3>& points_m) {
    Vec3 sum_m;
    for (const Vec3 point_m : points_m) {
        sum_m = sum_m + (point_m - points_m.front());
    }
    return points_m.front() + (1.0 / static_cast<double>(points_m.size())) * sum_m;
}

}  // namespace

Vec3 rotated(const Quaternion& rotation, Vec3 v) {
    const Eigen::Vector3d turned = as_eigen(rotation) * as_eigen(v);
    return {turned.x(), turned.y(), turned.z()};
}

Quaternion inverse(const Quaternion& rotation) {
    return as_array(as_eigen(rotation).conjugate());
}

Quaternion between(const Quaternion& from, const Quaternion& to, double share) {
    return as_array(as_eigen(from).slerp(share, as_eigen(to)).normalized());
}

double RigidMotion::angle_rad() const {
    return 2.0 * std::atan2(std::hypot(rotation[0], rotation[1], rotation[2]), std::abs(rotation[3]));
}

// R = U diag(1, 1, det(U V')) V' from the SVD of the cross-covariance: Umeyama, IEEE PAMI 13(4), 1991.
std::optional<RigidMotion> best_alignment(const std::vector<Vec3>& estimate_m,
                                          const std::vector<Vec3>& truth_m) {
    if (estimate_m.empty()) {
        return std::nullopt;
    }
    const Vec3 from_m = centre_of(estimate_m);
    const Vec3 to_m = centre_of(truth_m);
    Eigen::Matrix3d cross = Eigen::Matrix3d::Zero();
    for (std::size_t i = 0; i < estimate_m.size(); ++i) {
        cross += as_eigen(truth_m[i] - to_m) * as_eigen(estimate_m[i] - from_m).transpose();
    }
    if (!(cross.norm() > 1e-12 * static_cast<double>(estimate_m.size()))) {
        return std::nullopt;
    }
    RigidMotion motion;
    if (cross.row(2).isZero(0.0) && cross.col(2).isZero(0.0)) {
        // In space a level track can be turned over, which would hide a mirrored frame.
        const double half_rad = 0.5 * std::atan2(cross(1, 0) - cross(0, 1), cross(0, 0) + cross(1, 1));
        motion.rotation = {0.0, 0.0, std::sin(half_rad), std::cos(half_rad)};
    } else {
        const Eigen::JacobiSVD<Eigen::Matrix3d> svd(cross, Eigen::ComputeFullU | Eigen::ComputeFullV);
        Eigen::Matrix3d u = svd.matrixU();
        u.col(2) *= u.determinant() * svd.matrixV().determinant() < 0.0 ? -1.0 : 1.0;
        motion.rotation =
            as_array(Eigen::Quaterniond(Eigen::Matrix3d(u * svd.matrixV().transpose())).normalized());
    }
    motion.translation_m = to_m - rotated(motion.rotation, from_m);
    return motion;
}

}  // namespace rangerig
