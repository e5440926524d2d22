"""Runs the named benchmarks, or all. scripts/bench builds them first.

The exit code is 1 if a program fails or a peer gives another answer. A missed target is only printed, since it
may be the machine's doing.
"""
import argparse
import os
import re
import subprocess
import sys
import tempfile
from pathlib import Path

import acquisition
import filter_steps
import offline
from measure import BUILD, WrongAnswer


def daemon(_scratch: Path) -> None:
    """The daemon"""
    if subprocess.run([sys.executable, Path(__file__).with_name("daemon.py")]).returncode != 0:
        raise WrongAnswer("daemon.py failed.")


BENCHMARKS = {benchmark.__name__: benchmark for benchmark in (
    filter_steps.ekf, filter_steps.velocity, filter_steps.particles, acquisition.latency, acquisition.polling,
    offline.analyze, offline.samples, offline.layouts, offline.session, daemon)}


def main() -> int:
    parser = argparse.ArgumentParser(
        "scripts/bench", formatter_class=argparse.RawDescriptionHelpFormatter,
        epilog="\n".join(f"  {name:<10} {benchmark.__doc__}" for name, benchmark in BENCHMARKS.items()))
    parser.add_argument("names", nargs="*", metavar="NAME", help="the benchmarks to run; all by default")
    names = parser.parse_args().names or list(BENCHMARKS)
    for name in names:
        if name not in BENCHMARKS:
            parser.error(f"there is no benchmark {name!r}. Choose from {', '.join(BENCHMARKS)}.")

    model = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    print(f"{model[1] if model else os.uname().machine}, {os.cpu_count()} cores, Linux {os.uname().release}, "
          f"load {os.getloadavg()[0]:.1f}. All data are simulated.")
    failed = False
    for name in names:
        print(f"\n{name}: {BENCHMARKS[name].__doc__}", flush=True)
        # In the build folder, since /tmp may be memory and a session belongs on a disk.
        with tempfile.TemporaryDirectory(prefix="bench-", dir=BUILD) as scratch:
            try:
                BENCHMARKS[name](Path(scratch))
            except WrongAnswer as error:
                print(f"  FAILED: {error}", flush=True)
                failed = True
    return 1 if failed else 0


sys.exit(main())
