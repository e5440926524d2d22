"""Running programs, and printing figures against their targets."""
import os
import resource
import statistics
import subprocess
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

BUILD = Path(os.environ.get("RANGERIG_BUILD", Path(__file__).resolve().parents[2] / "build"))
PROGRAM = BUILD / "rangerig"


class WrongAnswer(Exception):
    """A program failed or a peer disagreed, so a time would mean nothing."""


@dataclass
class Cost:
    wall_s: float
    cpu_s: float
    peak_bytes: int


def output_of(*command: object) -> str:
    result = subprocess.run([str(word) for word in command], capture_output=True, text=True, stdin=subprocess.DEVNULL)
    if result.returncode != 0:
        raise WrongAnswer(f"{' '.join(map(str, command))} exited with {result.returncode}:\n{result.stderr[-2000:]}")
    return result.stdout


def cost_of(*command: object) -> Cost:
    # A child of this process would inherit its peak memory, so GNU time stands between.
    with tempfile.NamedTemporaryFile("r") as kilobytes:
        before, start_s = resource.getrusage(resource.RUSAGE_CHILDREN), time.perf_counter()
        output_of("/usr/bin/time", "--format=%M", f"--output={kilobytes.name}", *command)
        wall_s, after = time.perf_counter() - start_s, resource.getrusage(resource.RUSAGE_CHILDREN)
        cpu_s = after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime
        return Cost(wall_s, cpu_s, 1024 * int(kilobytes.read()))


def median_cost(costs: list[Cost]) -> Cost:
    return Cost(statistics.median(cost.wall_s for cost in costs), statistics.median(cost.cpu_s for cost in costs),
                max(cost.peak_bytes for cost in costs))


def show(label: str, figure: str) -> None:
    print(f"  {label:<46}{figure}", flush=True)


def judge(label: str, figure: str, target: str, met: bool) -> None:
    show(label, f"{figure:<22}target {target}: {'met' if met else 'MISSED'}")
