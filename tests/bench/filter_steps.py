"""One step of each filter beside its peer's. The compiled side is in filters/."""
import json
from pathlib import Path

from measure import BUILD, judge, output_of, show


def compare(name: str, peer: str, least_ratio: float) -> None:
    results = json.loads(output_of(
        BUILD / "tests/bench/bench_filters", f"--benchmark_filter=^{name}/", "--benchmark_format=json",
        "--benchmark_repetitions=9", "--benchmark_min_time=0.1", "--benchmark_enable_random_interleaving=true"))
    times_ns = {run["run_name"].split("/")[1]: run["cpu_time"] for run in results["benchmarks"]
                if run.get("aggregate_name") == "median"}
    ours_ns, peer_ns = times_ns.pop("ours"), times_ns.pop("peer")
    show(f"difference from {peer}", f"{results['context'][f'{name} difference']} m")
    show("rangerig", f"{ours_ns:,.1f} ns")
    show(peer, f"{peer_ns:,.1f} ns")
    judge("ratio", f"{peer_ns / ours_ns:.1f}", f"at least {least_ratio}", peer_ns >= least_ratio * ours_ns)
    for other, time_ns in sorted(times_ns.items()):
        show(f"{other} with its default settings", f"{time_ns:,.1f} ns")


def ekf(_scratch: Path) -> None:
    """One round of ekf-common-bias: 3 states, 4 ranges"""
    compare("ekf", "BFL", 30)


def velocity(_scratch: Path) -> None:
    """One step of the 6-state constant-velocity filter"""
    compare("velocity", "OpenCV", 10)


def particles(_scratch: Path) -> None:
    """One step of 500 particles with 4 ranges"""
    compare("particles", "BFL", 10)
