"""Folders of tables with simulated ranges, of any size."""
from dataclasses import dataclass
from pathlib import Path

import numpy as np

NOISE_M = 0.1
COMMON_SCALE = 0.08
RANGING_S = 0.005


@dataclass
class Tables:
    folder: Path
    anchors_m: np.ndarray  # anchor, axis
    points_m: np.ndarray  # point, axis
    ranges_m: np.ndarray  # point, round, anchor; exactly as written


def write_positions(file: Path, column: str, prefix: str, positions_m: np.ndarray) -> None:
    file.write_text(f"{column},x,y,z\n" + "".join(f"{prefix}{i},{x},{y},0\n" for i, (x, y) in enumerate(positions_m)))


def simulate(folder: Path, points: int, anchors: int, rounds: int, link_bias_m: float = 0.0) -> Tables:
    """Anchors on a circle of 10 m radius, points inside it, and one row a range, each with its own time."""
    random = np.random.default_rng(1)
    angles_rad = 2 * np.pi * (np.arange(anchors) + 0.5) / anchors
    anchors_m = np.round(10 * np.column_stack([np.cos(angles_rad), np.sin(angles_rad)]), 3)
    points_m = np.round(random.uniform(-5, 5, (points, 2)), 3)
    distances_m = np.linalg.norm(points_m[:, None] - anchors_m, axis=2)
    means_m = random.normal((1 + COMMON_SCALE) * distances_m, link_bias_m)
    ranges_m = np.round(random.normal(means_m[:, None, :], NOISE_M, (points, rounds, anchors)), 3)

    folder.mkdir()
    write_positions(folder / "anchors.csv", "anchor", "A", anchors_m)
    write_positions(folder / "points.csv", "placement", "P", points_m)
    middles = [f",{i * RANGING_S:.3f},A{i % anchors}," for i in range(rounds * anchors)]
    with open(folder / "ranges.csv", "w", encoding="ascii") as file:
        file.write("placement,time,anchor,range\n")
        for point, at_point_m in enumerate(ranges_m):
            file.write("".join([f"P{point}{middle}{range_m:.3f}\n"
                                for middle, range_m in zip(middles, at_point_m.ravel().tolist())]))
    return Tables(folder, anchors_m, points_m, ranges_m)
