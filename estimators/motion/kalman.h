// The extended and the unscented Kalman filter's steps, on fixed-size matrices.
#pragma once

#include <cmath>

#include <Eigen/Cholesky>
#include <Eigen/Core>

namespace rangerig::motion {

template <int N>
using Vector = Eigen::Matrix<double, N, 1>;
template <int Rows, int Columns = Rows>
using Matrix = Eigen::Matrix<double, Rows, Columns>;

template <int N>
struct Gaussian {
    Vector<N> mean = Vector<N>::Zero();
    Matrix<N> covariance = Matrix<N>::Zero();

    /// Forgets all about one state, and how it goes with the others.
    void reset(int state, double value, double deviation) {
        mean(state) = value;
        covariance.row(state).setZero();
        covariance.col(state).setZero();
        covariance(state, state) = deviation * deviation;
    }

    /// One step of a Gauss-Markov state, which keeps this share of itself and has this deviation about zero.
    void fade(int state, double kept, double deviation) {
        mean(state) *= kept;
        covariance.row(state) *= kept;
        covariance.col(state) *= kept;
        covariance(state, state) += (1.0 - kept * kept) * deviation * deviation;
    }
};

/// A step that changes only the first M of N states: their new values, the Jacobian and the process noise.
template <int M, int N>
struct Transition {
    Vector<M> value;
    Matrix<M, N> jacobian;
    Matrix<M> noise;
};

/// P = F P F' + Q, where F is the identity below its first M rows.
template <int M, int N>
void extended_predict(Gaussian<N>& belief, const Transition<M, N>& step) {
    const Matrix<N, M> columns = belief.covariance.lazyProduct(step.jacobian.transpose());
    const Matrix<M> corner = step.jacobian.lazyProduct(columns) + step.noise;
    belief.mean.template head<M>() = step.value;
    belief.covariance.template leftCols<M>() = columns;
    belief.covariance.template topRows<M>() = columns.transpose();
    belief.covariance.template topLeftCorner<M, M>() = 0.5 * (corner + corner.transpose());
}

/// A scalar measurement's predicted value and its gradient.
template <int N>
struct Observation {
    double value = 0.0;
    Vector<N> gradient = Vector<N>::Zero();
};

/// H P H': the variance of the predicted value.
template <int N>
double predicted_variance(const Gaussian<N>& belief, const Observation<N>& observation) {
    return observation.gradient.dot(belief.covariance.lazyProduct(observation.gradient));
}

/// x += P H' v / S and P -= (P H')(P H')' / S, with S = H P H' + R. Taking away the square of one vector
/// keeps P symmetric to the bit.
template <int N>
void extended_update(Gaussian<N>& belief, const Observation<N>& observation, double innovation,
                     double noise_variance) {
    const Vector<N> cross = belief.covariance.lazyProduct(observation.gradient);
    const double deviation = std::sqrt(observation.gradient.dot(cross) + noise_variance);
    const Vector<N> root = cross / deviation;
    belief.mean += root * (innovation / deviation);
    belief.covariance -= root.lazyProduct(root.transpose());
}

/// What the unscented transform gives for y = f(x).
template <int M, int N>
struct Transformed {
    Gaussian<M> output;
    Matrix<N, M> cross;
};

/// Julier and Uhlmann's transform with n + kappa = 3: the mean with weight kappa / 3, and the mean plus and
/// minus each column of sqrt(3 P) with weight 1 / 6. `f` must not wrap angles, so that they average.
template <int M, int N, class Function>
Transformed<M, N> unscented_transform(const Gaussian<N>& input, Function&& f) {
    static_assert(N <= 3, "a negative kappa could make the covariance indefinite");
    constexpr double spread = 3.0;
    const Matrix<N> root = Eigen::LLT<Matrix<N>>(spread * input.covariance).matrixL();
    const Vector<M> centre = f(input.mean);
    Matrix<M, N> above;
    Matrix<M, N> below;
    for (int i = 0; i < N; ++i) {
        above.col(i) = f(input.mean + root.col(i)) - centre;
        below.col(i) = f(input.mean - root.col(i)) - centre;
    }
    const Vector<M> shift = (above + below).rowwise().sum() / (2.0 * spread);
    above.colwise() -= shift;
    below.colwise() -= shift;
    const Matrix<M> scatter = 0.5 * (above * above.transpose() + below * below.transpose()) +
                              (spread - N) * shift * shift.transpose();
    return {{centre + shift, scatter / spread}, root * (above - below).transpose() / (2.0 * spread)};
}

template <int N, class Function>
void unscented_predict(Gaussian<N>& belief, Function&& f, const Matrix<N>& noise) {
    belief = unscented_transform<N>(belief, f).output;
    belief.covariance += noise;
}

/// Draws fresh sigma points, so that the process noise just added counts. Returns the innovation in units
/// of its own deviation.
template <int M, int N, class Function>
Vector<M> unscented_update(Gaussian<N>& belief, Function&& h, const Vector<M>& measured,
                           const Matrix<M>& noise) {
    const Transformed<M, N> predicted = unscented_transform<M>(belief, h);
    const Eigen::LLT<Matrix<M>> factor(predicted.output.covariance + noise);
    Vector<M> whitened = factor.matrixL().solve(measured - predicted.output.mean);
    Matrix<N, M> root;
    for (int i = 0; i < N; ++i) {
        root.row(i) = factor.matrixL().solve(Vector<M>(predicted.cross.row(i))).transpose();
    }
    belief.mean += root * whitened;
    belief.covariance -= root * root.transpose();
    return whitened;
}

}  // namespace rangerig::motion
