#include "estimators/motion/fusion_model.h"

namespace rangerig::motion {
namespace {

Matrix<2> rotation(double angle_rad) {
    const double cosine = std::cos(angle_rad);
    const double sine = std::sin(angle_rad);
    return (Matrix<2>() << cosine, -sine, sine, cosine).finished();
}

Vector<2> to_the_left(const Vector<2>& direction) {
    return {-direction.y(), direction.x()};
}

Move standstill(const State& now) {
    return {now.head<state::moving_count>(), Matrix<state::moving_count, state::count>::Identity(),
            Matrix<state::moving_count>::Zero()};
}

double unbiased_turn_rad(const State& now, const Odometry& step) {
    return step.turn_rad - now(state::gyro_bias) * step.duration_s;
}

/// Adds all that acts through the turn, given the moving states' derivative by it.
void add_turn_terms(Move& move, const Vector<state::moving_count>& by_turn, const State& now,
                    const Odometry& step, const OdometryNoise& noise) {
    move.jacobian.col(state::turn_gain) = by_turn * unbiased_turn_rad(now, step);
    move.jacobian.col(state::gyro_bias) = by_turn * (-(1.0 + now(state::turn_gain)) * step.duration_s);
    move.noise += noise.turn_rad2 * by_turn.lazyProduct(by_turn.transpose());
}

}  // namespace

Matrix<2> OdometryNoise::position(double heading_rad) const {
    const Vector<2> ahead(std::cos(heading_rad), std::sin(heading_rad));
    return across_m2 * Matrix<2>::Identity() + (along_m2 - across_m2) * ahead * ahead.transpose();
}

OdometryNoise odometry_noise(const Settings& settings, const Odometry& step, double wheel_factor,
                             double turn_factor) {
    // The tag is seldom on the very axis of a turn, and even a standing robot may be nudged.
    constexpr double metres_a_radian = 0.1;
    constexpr double metres_a_second = 0.002;
    const double stir_m = metres_a_radian * std::abs(step.turn_rad) + metres_a_second * step.duration_s;
    const double per_metre_m2 = square(wheel_factor * settings.distance_noise);
    return {.along_m2 = per_metre_m2 * (std::abs(step.distance_m) + stir_m),
            .across_m2 = per_metre_m2 * (0.5 * std::abs(step.distance_m) + stir_m),
            .turn_rad2 = square(turn_factor) * (square(settings.turn_noise) * std::abs(step.turn_rad) +
                                                square(settings.gyro_noise) * step.duration_s)};
}

Move drive(const State& now, const Odometry& step, const OdometryNoise& noise) {
    const double turn_rad = (1.0 + now(state::turn_gain)) * unbiased_turn_rad(now, step);
    const double course_rad = now(state::heading) + 0.5 * turn_rad;
    const Vector<2> measured_m = step.distance_m * Vector<2>(std::cos(course_rad), std::sin(course_rad));
    const Vector<2> travel_m = (1.0 + now(state::distance_gain)) * measured_m;

    Move move = standstill(now);
    move.value.head<2>() += travel_m;
    move.value(state::heading) = wrap_angle(now(state::heading) + turn_rad);
    move.jacobian.block<2, 1>(state::x, state::heading) = to_the_left(travel_m);
    move.jacobian.block<2, 1>(state::x, state::distance_gain) = measured_m;
    move.noise.topLeftCorner<2, 2>() = noise.position(course_rad);
    add_turn_terms(move, {-0.5 * travel_m.y(), 0.5 * travel_m.x(), 1.0, 0.0, 0.0}, now, step, noise);
    return move;
}

Move drive_unaligned(const State& now, const Odometry& step, const OdometryNoise& noise) {
    const double turn_rad = (1.0 + now(state::turn_gain)) * unbiased_turn_rad(now, step);
    const Matrix<2> half_turn = rotation(0.5 * turn_rad);
    const Vector<2> course = half_turn * now.segment<2>(state::u);
    const Vector<2> travel_m = step.distance_m * course;
    const Vector<2> ahead = half_turn * course;

    Move move = standstill(now);
    move.value.head<2>() += travel_m;
    move.value.segment<2>(state::u) = ahead;
    move.jacobian.block<2, 2>(state::x, state::u) = step.distance_m * half_turn;
    move.jacobian.block<2, 2>(state::u, state::u) = half_turn * half_turn;
    move.noise.diagonal() << noise.along_m2, noise.along_m2, 0.0, noise.turn_rad2, noise.turn_rad2;
    add_turn_terms(move, {-0.5 * travel_m.y(), 0.5 * travel_m.x(), 0.0, -ahead.y(), ahead.x()}, now, step,
                   {});
    return move;
}

Move coast(const State& now, double duration_s, double acceleration_density) {
    Move move = standstill(now);
    for (const int axis : {state::x, state::y}) {
        const int speed = state::u + axis;
        move.value(axis) += duration_s * now(speed);
        move.jacobian(axis, speed) = duration_s;
        move.noise(axis, axis) = acceleration_density * square(duration_s) * duration_s / 3.0;
        move.noise(axis, speed) = move.noise(speed, axis) = acceleration_density * square(duration_s) / 2.0;
        move.noise(speed, speed) = acceleration_density * duration_s;
    }
    return move;
}

Observation<state::count> expected_range(const State& now, Vec3 anchor_m, int link) {
    const Vec3 away_m = Vec3{now(state::x), now(state::y), now(state::z)} - anchor_m;
    const double distance_m = length(away_m);
    const double scale = 1.0 + now(state::range_gain);
    // On the anchor itself the range has no direction.
    const Vec3 slope = distance_m > 1e-9 ? (scale / distance_m) * away_m : Vec3{};

    Observation<state::count> range{scale * distance_m + now(state::range_offset) +
                                    now(state::link_errors + link)};
    range.gradient(state::x) = slope.x;
    range.gradient(state::y) = slope.y;
    range.gradient(state::z) = slope.z;
    range.gradient(state::range_gain) = distance_m;
    range.gradient(state::range_offset) = 1.0;
    range.gradient(state::link_errors + link) = 1.0;
    return range;
}

}  // namespace rangerig::motion
