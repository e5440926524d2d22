"""Whole commands: `analyze` beside NumPy, how its cost grows, and the simulated five-point session."""
import json
import shutil
import time
from pathlib import Path

import numpy as np

from measure import PROGRAM, Cost, WrongAnswer, cost_of, judge, median_cost, output_of, show
from numpy_filter import filter_rounds
from simulated_tables import NOISE_M, Tables, simulate

FILTER = "ekf-common-bias"
ONE_FILTER = ("--estimators", FILTER)


def analyze_once(tables: Tables, *options: str) -> Cost:
    return cost_of(PROGRAM, "analyze", tables.folder, "--out", tables.folder.with_suffix(".out"), *options)


def analyze_thrice(tables: Tables, *options: str) -> Cost:
    return median_cost([analyze_once(tables, *options) for _ in range(3)])


def written(tables: Tables, name: str) -> Path:
    return tables.folder.with_suffix(".out") / name


def describe(tables: Tables, cost: Cost) -> str:
    return (f"{cost.wall_s:6.3f} s ({cost.cpu_s:.3f} s CPU), {cost.peak_bytes / 1e6:.0f} MB, "
            f"report.html {written(tables, 'report.html').stat().st_size / 1e6:.2f} MB")


def difference_m(tables: Tables, states: list[np.ndarray]) -> float:
    """Between the last estimates at each point, and between the mean errors once both filters have settled."""
    placements = json.loads(written(tables, "report.json").read_text())["estimators"][FILTER]["placements"]
    differences_m = []
    for point, (point_m, track) in enumerate(zip(tables.points_m, states)):
        ours = placements[f"P{point}"]
        errors_m = track[-ours["count"]:, :2] - point_m
        differences_m += [ours["final_error"] - np.linalg.norm(errors_m[-1]),
                          np.linalg.norm(ours["bias_vector"] - errors_m.mean(axis=0))]
    return float(np.max(np.abs(differences_m)))


def analyze(scratch: Path) -> None:
    """A whole analyze of a million ranges, against a NumPy loop that only filters them"""
    tables = simulate(scratch / "million", points=5, anchors=4, rounds=50_000)
    options = (*ONE_FILTER, "--set", "ranging.link_bias=0")  # the peer's model has none
    costs, states, peer_s, peer_cpu_s = [], [], 0.0, 0.0
    # By turns, so that a change in the machine's speed meets both.
    for rounds_m in tables.ranges_m:
        costs.append(analyze_once(tables, *options))
        start_s, start_cpu_s = time.perf_counter(), time.process_time()
        states.append(filter_rounds(tables.anchors_m, rounds_m, NOISE_M))
        peer_s += time.perf_counter() - start_s
        peer_cpu_s += time.process_time() - start_cpu_s
    difference = difference_m(tables, states)
    if not difference < 2e-5:
        raise WrongAnswer(f"NumPy's positions differ from ours by {difference:g} m.")
    ours = median_cost(costs)
    show("difference from NumPy", f"{difference:.2g} m")
    show("rangerig, from CSV to report", describe(tables, ours))
    show("NumPy, the filter alone", f"{peer_s:6.3f} s ({peer_cpu_s:.3f} s CPU)")
    judge("ratio", f"{peer_s / ours.wall_s:.1f} ({peer_cpu_s / ours.cpu_s:.1f} by CPU)", "at least 20",
          peer_s >= 20 * ours.wall_s)


def samples(scratch: Path) -> None:
    """How analyze grows with samples: 5 points, 4 anchors, one filter"""
    sizes = [simulate(scratch / f"rounds-{rounds}", 5, 4, rounds) for rounds in (5_000, 50_000, 500_000)]
    passes = [[analyze_once(tables, *ONE_FILTER) for tables in sizes] for _ in range(5)]
    costs = [median_cost(list(of_size)) for of_size in zip(*passes)]
    for tables, cost in zip(sizes, costs):
        show(f"{tables.ranges_m.size:,} ranges", describe(tables, cost))
    growth = [large.wall_s / small.wall_s for small, large in zip(costs, costs[1:])]
    judge("time for ten times the samples", " and ".join(f"{step:.1f}" for step in growth), "at most 11",
          max(growth) <= 11)
    each = [cost.peak_bytes / tables.ranges_m.size for tables, cost in zip(sizes[1:], costs[1:])]
    judge("peak bytes a sample, at 1 and 10 million", " and ".join(f"{size:.0f}" for size in each), "under 100",
          max(each) < 100)
    largest = max(written(tables, "report.html").stat().st_size for tables in sizes)
    judge("largest report.html", f"{largest / 1e6:.2f} MB", "under 5 MB", largest < 5e6)
    show("1,000,000 ranges, the five default estimators", describe(sizes[1], analyze_thrice(sizes[1])))


def layouts(scratch: Path) -> None:
    """How analyze with robust grows with points and anchors: 100 rounds at each point"""
    for points, anchors in (5, 8), (50, 8), (500, 8), (5000, 8), (50, 4), (50, 16), (50, 64), (500, 64):
        tables = simulate(scratch / f"layout-{points}-{anchors}", points, anchors, 100, link_bias_m=0.05)
        cost = analyze_once(tables, "--estimators", "robust")
        show(f"{points} points, {anchors} anchors", describe(tables, cost))
        if points == 500:
            judge("", f"{cost.wall_s:.1f} s", "at most 60 s", cost.wall_s <= 60)
        shutil.rmtree(tables.folder)


def session(scratch: Path) -> None:
    """The simulated five-point session of scripts/demo, from plan to report"""
    plan = scratch / "plan.yaml"
    plan.write_text(output_of(PROGRAM, "init", "five-point"))
    cost = median_cost([cost_of(PROGRAM, "run", plan, "--simulate", "--yes", "--out", scratch / f"session-{i}")
                        for i in range(5)])
    judge("time", f"{cost.wall_s:.2f} s", "at most 3 s", cost.wall_s <= 3)
    judge("peak memory", f"{cost.peak_bytes / 1e6:.0f} MB", "under 100 MB", cost.peak_bytes < 100e6)
