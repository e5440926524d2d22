#include "estimators/ranging/position_solver.h"

#include <algorithm>

#include <Eigen/Cholesky>
#include <Eigen/Eigenvalues>

#include "estimators/ranging/scaled_range.h"

namespace rangerig {
namespace {

using Eigen::Matrix3d;
using Eigen::Matrix4d;
using Eigen::Vector3d;
using Eigen::Vector4d;

constexpr double thin_layout = 0.3;      // least spread of the anchors over their greatest
constexpr double rival_cost = 9.0;       // a second minimum within three deviations is as good as the first
constexpr double close_enough_m = 1e-5;  // Newton's next step would be smaller than this by far
constexpr int most_steps = 60;

Vector3d vector_of(Vec3 v) {
    return {v.x, v.y, v.z};
}

/// The anchors' principal axes in the coordinates being solved, the weakest first.
struct Layout {
    Vec3 centre_m;
    Matrix3d axes;
    Vector3d spread_m;
    int weakest = 0;  ///< 1 with a known height, when axis 0 is the vertical

    [[nodiscard]] double size_m() const { return spread_m.norm(); }
    [[nodiscard]] bool thin() const { return spread_m[weakest] < thin_layout * spread_m[2]; }
    [[nodiscard]] Vector3d normal() const { return axes.col(weakest); }
};

Layout layout_of(std::span<const RangeTo> ranges, const FixRules& rules) {
    Layout layout{.weakest = rules.height.solve ? 0 : 1};
    const double share = 1.0 / static_cast<double>(ranges.size());
    for (const RangeTo& range : ranges) {
        layout.centre_m = layout.centre_m + share * range.anchor_m;
    }
    Matrix3d scatter = Matrix3d::Zero();
    for (const RangeTo& range : ranges) {
        const Vector3d offset = vector_of(range.anchor_m - layout.centre_m);
        scatter += share * offset * offset.transpose();
    }
    if (rules.height.solve) {
        Eigen::SelfAdjointEigenSolver<Matrix3d> solver;
        solver.computeDirect(scatter);
        layout.axes = solver.eigenvectors();
        layout.spread_m = solver.eigenvalues().cwiseMax(0.0).cwiseSqrt();
        if (layout.axes(2, 0) > 0.0) {  // A tie goes to the side below the anchors.
            layout.axes.col(0) *= -1.0;
        }
        return layout;
    }
    const double angle = 0.5 * std::atan2(2.0 * scatter(0, 1), scatter(0, 0) - scatter(1, 1));
    layout.axes << 0.0, -std::sin(angle), std::cos(angle), 0.0, std::cos(angle), std::sin(angle), 1.0, 0.0,
        0.0;
    layout.spread_m = (layout.axes.transpose() * scatter * layout.axes).diagonal().cwiseMax(0.0).cwiseSqrt();
    layout.spread_m[0] = 0.0;
    layout.centre_m.z = rules.tag_height_m;
    return layout;
}

struct Minimum {
    Vector4d state;  ///< x, y, z from the layout's centre, and the common scale
    double cost = 0.0;
    Vector4d descent;
    Matrix4d information;
    Matrix4d hessian;
};

class Problem {
public:
    Problem(std::span<const RangeTo> ranges, const FixRules& rules)
        : ranges_(ranges),
          rules_(rules),
          layout_(layout_of(ranges, rules)),
          solved_(1.0, 1.0, rules.height.solve ? 1.0 : 0.0, rules.common_scale_deviation > 0.0 ? 1.0 : 0.0) {}

    [[nodiscard]] const Layout& layout() const { return layout_; }

    /// With the anchors centred, |p - a|^2 = z^2 gives sum(a a') p = sum(a (|a|^2 - z^2)) / 2, which
    /// separates along the principal axes. Across a thin layout that says little, and
    /// |p|^2 = mean(z^2 - |a|^2) gives the distance from it instead, leaving the side open.
    [[nodiscard]] std::pair<Vector3d, Vector3d> starts() const {
        Vector3d moment = Vector3d::Zero();
        double radius_m2 = 0.0;
        const double share = 1.0 / static_cast<double>(ranges_.size());
        for (const RangeTo& range : ranges_) {
            const Vector3d anchor = vector_of(range.anchor_m - layout_.centre_m);
            const double distance_m = std::max(range.range_m, 0.0) / (1.0 + range.frequency_offset);
            const double excess_m2 = distance_m * distance_m - anchor.squaredNorm();
            moment -= 0.5 * share * excess_m2 * anchor;
            radius_m2 += share * excess_m2;
        }
        const auto along = [&](int axis) {
            const double spread_m = layout_.spread_m[axis];
            return spread_m > 1e-4 * layout_.size_m()
                       ? layout_.axes.col(axis).dot(moment) / (spread_m * spread_m)
                       : 0.0;
        };
        Vector3d foot = Vector3d::Zero();
        for (int axis = layout_.weakest + 1; axis < 3; ++axis) {
            foot += along(axis) * layout_.axes.col(axis);
        }
        const double across_m =
            std::max(std::sqrt(std::max(radius_m2 - foot.squaredNorm(), 0.0)), 0.1 * layout_.size_m());
        const double first_m = layout_.thin() ? across_m : along(layout_.weakest);
        return {foot + first_m * layout_.normal(),
                foot - std::copysign(across_m, first_m) * layout_.normal()};
    }

    /// Newton's method where the loss is convex, else Gauss-Newton, damped after Levenberg.
    [[nodiscard]] Minimum descend(const Vector3d& start) const {
        Minimum best = at({start.x(), start.y(), rules_.height.solve ? start.z() : 0.0, 0.0});
        double damping = 1e-9;
        for (int i = 0; i < most_steps && damping < 1e9; ++i) {
            Vector4d ridge = Vector4d::Constant(damping * best.information.topLeftCorner<2, 2>().trace());
            ridge[3] = damping * best.information(3, 3);
            const Matrix4d padding = ridge.asDiagonal();
            Eigen::LLT<Matrix4d> factors(Matrix4d(best.hessian + padding));
            if (factors.info() != Eigen::Success) {
                factors.compute(Matrix4d(best.information + padding));
            }
            const Vector4d step = factors.solve(best.descent);
            const Minimum next = at(best.state + step);
            if (next.cost <= best.cost) {
                best = next;
                damping *= 0.2;
            } else {
                damping = std::max(8.0 * damping, 1e-3);
            }
            if (step.norm() < close_enough_m) {
                break;
            }
        }
        return best;
    }

    [[nodiscard]] std::optional<Fix> fix_at(const Minimum& minimum) const {
        const Vec3 local_m{minimum.state[0], minimum.state[1], minimum.state[2]};
        Fix fix{
            .position_m = layout_.centre_m + local_m, .common_scale = minimum.state[3], .cost = minimum.cost};
        double mean_range_m = 0.0;
        double short_m2 = 0.0;
        double all_m2 = 0.0;
        const double share = 1.0 / static_cast<double>(ranges_.size());
        for (std::size_t i = 0; i < ranges_.size(); ++i) {
            const RangeTo& range = ranges_[i];
            const double scale = 1.0 + fix.common_scale + range.frequency_offset;
            const double residual_m = range.range_m - scale * distance(fix.position_m, range.anchor_m);
            mean_range_m += share * std::max(range.range_m, 0.0);
            all_m2 += share * residual_m * residual_m;
            short_m2 += residual_m < 0.0 ? share * residual_m * residual_m : 0.0;
            if (std::abs(residual_m) > fix.worst_residual_m) {
                fix.worst_residual_m = std::abs(residual_m);
                fix.worst_range = i;
            }
        }
        fix.residual_m = std::sqrt(all_m2);
        const double slack_m = std::min(1.0, 0.25 * layout_.size_m());
        const bool circles_meet = std::sqrt(short_m2) <= slack_m + 0.2 * mean_range_m &&
                                  fix.residual_m <= 3.0 * slack_m + 0.5 * mean_range_m &&
                                  fix.common_scale > -0.4 && fix.common_scale < 1.0;
        if (!circles_meet) {
            return std::nullopt;
        }
        // In line with the anchors the ranges say nothing of one direction; the site's size bounds it.
        Matrix4d information = minimum.information;
        information.diagonal().head<3>().array() += 1.0 / std::pow(layout_.size_m() + mean_range_m, 2);
        const Eigen::LLT<Matrix4d> factors(information);
        for (Eigen::Index i = 0; i < 4; ++i) {
            Vector4d::Map(fix.state_covariance.data() + 4 * i) =
                factors.solve(Vector4d(solved_[i] * Vector4d::Unit(i)));
        }
        return fix;
    }

private:
    [[nodiscard]] Minimum at(const Vector4d& state) const {
        Minimum here{state, 0.0, Vector4d::Zero(), Matrix4d::Zero(), Matrix4d::Zero()};
        double bending = 0.0;
        for (const RangeTo& range : ranges_) {
            const ScaledRange model{range.anchor_m - layout_.centre_m, range.frequency_offset};
            const auto line = model.at({state[0], state[1], state[2]}, state[3]);
            const double residual_m = range.range_m - (line ? line->range_m : 0.0);
            double weight = 1.0 / (range.deviation_m * range.deviation_m);
            double curvature = weight;
            const double tolerance = residual_m > 0.0 ? rules_.long_tolerance : rules_.short_tolerance;
            if (tolerance > 0.0) {  // Cauchy: c^2 log(1 + u^2 / c^2)
                const double excess = weight * residual_m * residual_m / (tolerance * tolerance);
                here.cost += tolerance * tolerance * std::log1p(excess);
                weight /= 1.0 + excess;
                curvature = weight * (1.0 - excess) / (1.0 + excess);
            } else {
                here.cost += weight * residual_m * residual_m;
            }
            if (!line) {
                continue;
            }
            const Vec3 slope = line->by_position;
            const Vector4d row =
                Vector4d(slope.x, slope.y, slope.z, line->by_common_scale_m).cwiseProduct(solved_);
            const Matrix4d outer = row * row.transpose();
            here.descent += weight * residual_m * row;
            here.information += weight * outer;
            here.hessian += curvature * outer;
            // The range's own second derivative is scale * (I - u u') / distance.
            const double scale = line->range_m / line->by_common_scale_m;
            const double bend = weight * residual_m / line->range_m;
            here.hessian.topLeftCorner<3, 3>() += bend * outer.topLeftCorner<3, 3>();
            bending += bend * scale * scale;
        }
        here.hessian.diagonal().head<3>() -= bending * solved_.head<3>();
        const double prior = solved_[3] > 0.0 ? std::pow(rules_.common_scale_deviation, -2) : 1.0;
        const Vector4d held(0.0, 0.0, 1.0 - solved_[2], prior);
        here.cost += prior * state[3] * state[3];
        here.descent[3] -= prior * state[3];
        here.information.diagonal() += held;
        here.hessian.diagonal() += held;
        return here;
    }

    std::span<const RangeTo> ranges_;
    const FixRules& rules_;
    Layout layout_;
    Vector4d solved_;  ///< 1 for each unknown of the state
};

/// Positive if the declared side favours `first`, negative for `second`, 0 if it does not tell them apart.
double declared_side(const Layout& layout, const FixRules& rules, const Vector3d& first,
                     const Vector3d& second) {
    const Vector3d apart = first - second;
    const bool vertical = std::abs(apart.z()) > 0.7 * apart.norm();
    if (vertical) {
        using Side = HeightRule::Side;
        return rules.height.side == Side::unknown
                   ? 0.0
                   : apart.z() * (rules.height.side == Side::above ? 1.0 : -1.0);
    }
    if (!rules.side_m) {
        return 0.0;
    }
    const Vector3d spot = vector_of(*rules.side_m - layout.centre_m) - 0.5 * (first + second);
    return spot.head<2>().dot(apart.head<2>());
}

}  // namespace

FixRules fix_rules(const EstimatorSetup& setup) {
    return {.tag_height_m = setup.tag_height_m, .height = setup.height, .side_m = setup.side_m};
}

std::optional<Fix> solve_position(std::span<const RangeTo> ranges, const FixRules& rules) {
    if (ranges.size() < rules.coordinates()) {
        return std::nullopt;
    }
    const Problem problem(ranges, rules);
    const Layout& layout = problem.layout();
    if (!(layout.size_m() > 1e-6)) {
        return std::nullopt;
    }
    if (rules.start_m) {
        return problem.fix_at(problem.descend(vector_of(*rules.start_m - layout.centre_m)));
    }
    const auto [start, mirror] = problem.starts();
    Minimum best = problem.descend(start);
    // Among well-spread anchors there is one minimum; outside them, or near a line of them, there may be two.
    bool ambiguous = false;
    if (layout.thin() || rules.height.solve || best.state.head<3>().norm() > 0.7 * layout.size_m()) {
        Minimum rival = problem.descend(mirror);
        if (rival.cost < best.cost - 1e-6 * (1.0 + best.cost)) {
            std::swap(best, rival);
        }
        if ((rival.state - best.state).head<3>().norm() > 1e-3 * layout.size_m()) {
            const auto spare =
                static_cast<double>(std::max<std::size_t>(ranges.size() - rules.coordinates(), 1));
            const bool close = rival.cost - best.cost < rival_cost * std::max(1.0, best.cost / spare);
            const double side = close || layout.thin() ? declared_side(layout, rules, best.state.head<3>(),
                                                                       rival.state.head<3>())
                                                       : 0.0;
            ambiguous = close && side == 0.0;
            if (side < 0.0) {
                best = rival;
            }
        }
    }
    auto fix = problem.fix_at(best);
    if (fix) {  // About a line of anchors, a whole circle of positions fits when the height is unknown.
        fix->ambiguous = ambiguous || (rules.height.solve && layout.spread_m[1] < 1e-3 * layout.size_m());
    }
    return fix;
}

double horizontal_dilution(std::span<const Vec3> anchors_m, Vec3 position_m, bool solve_height) {
    Matrix3d normal = Matrix3d::Zero();
    for (const Vec3& anchor_m : anchors_m) {
        if (const auto line = ScaledRange{anchor_m}.at(position_m, 0.0)) {
            const Vector3d direction = vector_of(line->by_position);
            normal += direction * direction.transpose();
        }
    }
    Eigen::Matrix2d level = normal.topLeftCorner<2, 2>();
    if (solve_height && normal(2, 2) > 1e-12) {
        level -= normal.topRightCorner<2, 1>() * normal.bottomLeftCorner<1, 2>() / normal(2, 2);
    }
    const double determinant = level(0, 0) * level(1, 1) - level(0, 1) * level(1, 0);
    return determinant > 1e-12 ? std::sqrt(level.trace() / determinant)
                               : std::numeric_limits<double>::infinity();
}

}  // namespace rangerig
