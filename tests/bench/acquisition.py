"""Live sessions on pseudo-terminals. The compiled side is in live/."""
import statistics
from pathlib import Path

from measure import BUILD, WrongAnswer, judge, output_of, show

Figures = dict[str, float]


def run_trials(name: str, scratch: Path, count: int, duration_s: int) -> list[Figures]:
    """In each trial the bare peer goes first, and then a session."""
    outputs = [output_of(BUILD / "tests/bench/bench_live", name, scratch / f"trial-{i}", duration_s)
               for i in range(count)]
    return [{key: float(value) for key, value in map(str.split, output.splitlines())} for output in outputs]


def middle(trials: list[Figures], key: str) -> float:
    return statistics.median(trial[key] for trial in trials)


def latency(scratch: Path) -> None:
    """8 devices at 1,000 samples a second each: from last byte to estimate, median of 5 trials"""
    trials = run_trials("latency", scratch, count=5, duration_s=5)
    if any(trial["bare_count"] != trial["sent"] for trial in trials):
        raise WrongAnswer("Even the bare reader lost lines. Is the machine busy?")
    for key, label in (("bare", "bare reader, every sample"), ("ours", "rangerig, every sample"),
                       ("bare_rounds", "bare reader, samples that end a round"),
                       ("estimates", "rangerig, samples that end a round")):
        tails_s = [trial[f"{key}_p99"] for trial in trials]
        show(label, f"median {1e3 * middle(trials, f'{key}_p50'):.3f} ms, 99th percentile "
                    f"{1e3 * statistics.median(tails_s):.3f} ms ({1e3 * min(tails_s):.3f} to {1e3 * max(tails_s):.3f}), "
                    f"longest of all {1e3 * max(trial[f'{key}_max'] for trial in trials):.1f} ms")
    sent, stored = (sum(trial[key] for trial in trials) for key in ("sent", "stored"))
    judge("lost", f"{sent - stored:,.0f} of {sent:,.0f}", "none", stored == sent)
    for bare, ours, label in ("bare", "ours", "every sample"), ("bare_rounds", "estimates", "ends of rounds"):
        bare_s, ours_s = middle(trials, f"{bare}_p99"), middle(trials, f"{ours}_p99")
        allowed_s = 2 * bare_s + 0.0002
        judge(f"99th percentile and ratio, {label}", f"{1e3 * ours_s:.3f} ms, {ours_s / bare_s:.2f}",
              f"at most {1e3 * allowed_s:.3f} ms", ours_s <= allowed_s)


def polling(scratch: Path) -> None:
    """A polled device that takes 5 ms a ranging: the share of the time that it works, median of 3 trials"""
    trials = run_trials("polling", scratch, count=3, duration_s=4)
    if any(trial[key] != trial["wanted"] for trial in trials for key in ("bare_rangings", "ours_rangings", "stored")):
        raise WrongAnswer(f"Not every ranging was asked for and stored: {trials}")
    for key, label in ("bare", "bare poller"), ("ours", "rangerig"):
        show(label, f"{100 * middle(trials, f'{key}_busy'):.1f} %, idle {1e3 * middle(trials, f'{key}_idle'):.3f} ms "
                    "a ranging")
    busy = middle(trials, "ours_busy")
    judge("busy, and its ratio", f"{100 * busy:.1f} %, {busy / middle(trials, 'bare_busy'):.3f}", "at least 95 %",
          busy >= 0.95)
