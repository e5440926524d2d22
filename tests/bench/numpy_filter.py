"""The peer of `analyze`: the filter with a common scale, as one would write it with NumPy and SciPy."""
import numpy as np
from scipy.optimize import least_squares

SCALE_DEVIATION = 0.2


def filter_rounds(anchors_m: np.ndarray, rounds_m: np.ndarray, noise_m: float) -> np.ndarray:
    """The state x, y, r after each round. Least squares on the first round gives the start."""
    def residuals(state: np.ndarray) -> np.ndarray:
        predicted_m = (1 + state[2]) * np.linalg.norm(state[:2] - anchors_m, axis=1)
        return np.append((predicted_m - rounds_m[0]) / noise_m, state[2] / SCALE_DEVIATION)

    start = least_squares(residuals, np.append(anchors_m.mean(axis=0), 0.0))
    state, covariance = start.x, np.linalg.inv(start.jac.T @ start.jac)
    noise_m2 = noise_m**2 * np.eye(len(anchors_m))
    slopes = np.empty((len(anchors_m), 3))
    states = np.empty((len(rounds_m), 3))
    states[0] = state
    for i in range(1, len(rounds_m)):
        away_m = state[:2] - anchors_m
        distances_m = np.hypot(away_m[:, 0], away_m[:, 1])
        scale = 1 + state[2]
        slopes[:, :2] = away_m * (scale / distances_m)[:, None]
        slopes[:, 2] = distances_m
        spread = slopes @ covariance
        gain = np.linalg.solve(spread @ slopes.T + noise_m2, spread).T
        state = state + gain @ (rounds_m[i] - scale * distances_m)
        covariance = covariance - gain @ spread
        states[i] = state
    return states
