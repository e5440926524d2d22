"""The daemon under load and at rest. Exits 1 if a sample is lost; a missed CPU target is only printed."""
import contextlib
import json
import multiprocessing
import os
import re
import selectors
import socket
import sqlite3
import statistics
import subprocess
import sys
import tempfile
import time
import tty
import urllib.request
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any

from measure import BUILD, PROGRAM, judge, show

BENCHES = 8
LINES_A_SECOND = 250  # of four ranges each
DURATION_S = 20
LINES = LINES_A_SECOND * DURATION_S
IDLE_S = 20


class Daemon:
    def __init__(self, folder: Path, ports: list[str]) -> None:
        self.data = folder / "data"
        (folder / "daemon.yaml").write_text(json.dumps({"listen": "127.0.0.1:0", "ports": ports}))
        self.process = subprocess.Popen([PROGRAM, "serve", "--data", self.data, "--config", folder / "daemon.yaml"],
                                        stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True)
        self.port = int(self.process.stdout.readline().rstrip("/\n").rsplit(":", 1)[1])

    def get(self, path: str, body: dict[str, Any] | None = None) -> bytes:
        direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        with direct.open(f"http://127.0.0.1:{self.port}{path}", body and json.dumps(body).encode()) as answer:
            return answer.read()

    def call(self, path: str, body: dict[str, Any] | None = None) -> Any:
        return json.loads(self.get(f"/api/{path}", body))

    def cpu_s(self) -> float:
        return float(re.search(rb"\nprocess_cpu_seconds_total (\S+)", self.get("/metrics"))[1])

    def peak_mb(self) -> float:
        return int(re.search(r"VmHWM:\s*(\d+)", Path(f"/proc/{self.process.pid}/status").read_text())[1]) / 1e3

    def close(self) -> None:
        self.process.terminate()
        self.process.wait()


def ranges_mm(bench: int, line: int) -> list[int]:
    """Near the true 7,071 mm, in a pattern that shows a lost, repeated or misplaced sample."""
    return [7021 + (line * (anchor + 1) + 13 * bench) % 101 for anchor in range(4)]


def plan(port: str) -> str:
    return ("site:\n  anchors: {A: [5, 5, 0], B: [-5, 5, 0], C: [-5, -5, 0], D: [5, -5, 0]}\n  points: {P1: [0, 0]}\n"
            f"devices:\n  tag: {{driver: line, port: {port}, range_fields: [1, 2, 3, 4], unit: mm}}\n"
            f"steps: [{{place: P1, samples: {LINES}}}]\nestimators: [ekf, ekf-common-bias, ekf-frequency-offset]\n")


def watch(port: int, sessions: list[str], viewers: int, parent: Connection) -> None:
    """Every fifth viewer never reads. Sends back the fewest states that one of the others got."""
    reading = selectors.DefaultSelector()
    stalled, received = [], []
    for i in range(viewers):
        viewer = socket.socket()
        if i % 5 == 4:
            viewer.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 1024)
            stalled.append(viewer)
        else:
            received.append(bytearray())
            reading.register(viewer, selectors.EVENT_READ, received[-1])
        viewer.connect(("127.0.0.1", port))
        viewer.sendall(f"GET /api/sessions/{sessions[i % len(sessions)]}/events HTTP/1.1\r\nHost: localhost\r\n\r\n".encode())
    parent.send("watching")
    while reading.get_map():
        for key, _ in reading.select():
            if block := key.fileobj.recv(65536):
                key.data.extend(block)
            else:
                reading.unregister(key.fileobj)
    parent.send(min(stream.count(b'"phase":"measuring"') for stream in received))


def feed(terminals: list[int]) -> list[list[float]]:
    """Never waits for the daemon: like a UART, it drops what does not fit. Gives each line's Unix time."""
    sent_s: list[list[float]] = [[] for _ in terminals]
    start_s = time.monotonic()
    for line in range(LINES):
        time.sleep(max(0.0, start_s + line / LINES_A_SECOND - time.monotonic()))
        for bench, terminal in enumerate(terminals):
            text = b"%d,%d,%d,%d\n" % tuple(ranges_mm(bench, line))
            sent_s[bench].append(time.time())
            with contextlib.suppress(BlockingIOError):
                os.write(terminal, text)
    return sent_s


def stored_samples(folder: Path) -> list[tuple[int, float]]:
    with contextlib.closing(sqlite3.connect(folder / "session.db")) as database:
        return [(round(1000 * range_m), unix_s) for range_m, unix_s in database.execute(
            "SELECT a, start_unix_s + time_s - start_s FROM samples JOIN attempts ON attempt = id ORDER BY samples.rowid")]


def load(daemon: Daemon, terminals: list[int], ports: list[str], viewers: int) -> bool:
    states = [daemon.call("sessions", {"plan": plan(port)}) for port in ports]
    ids = [state["id"] for state in states]
    results, theirs = multiprocessing.Pipe()
    multiprocessing.Process(target=watch, args=(daemon.port, ids, viewers, theirs), daemon=True).start()
    theirs.close()
    results.recv()
    for state in states:
        daemon.call(f"sessions/{state['id']}/confirm", {"token": state["token"]})
    before_s = daemon.cpu_s()
    sent_s = feed(terminals)
    share = (daemon.cpu_s() - before_s) / DURATION_S
    for name in ids:
        state = daemon.call(f"sessions/{name}?wait=15")
        daemon.call(f"sessions/{name}/{'confirm' if state['phase'] == 'review' else 'abort'}", {"token": state["token"]})
        daemon.call(f"sessions/{name}?wait=600")

    stored = [stored_samples(daemon.data / name) for name in ids]
    whole = all([mm for mm, _ in samples] == [mm for line in range(LINES) for mm in ranges_mm(bench, line)]
                for bench, samples in enumerate(stored))
    sent = 4 * LINES * BENCHES
    judge(f"{BENCHES} benches, {viewers} viewers: lost", f"{sent - sum(map(len, stored)):,} of {sent:,}", "none, all in order", whole)
    if whole:
        delays_ms = [1e3 * (stamp_s - line_s) for samples, times_s in zip(stored, sent_s)
                     for (_, stamp_s), line_s in zip(samples[::4], times_s)]
        show("  from sending to time stamp", f"median {statistics.median(delays_ms):.2f} ms, 99th percentile "
                                             f"{statistics.quantiles(delays_ms, n=100)[98]:.2f} ms, longest {max(delays_ms):.0f} ms")
    show("  the least served reading viewer", f"{results.recv() / DURATION_S:.1f} states a second")
    show("  the daemon", f"{100 * share:.0f} % of a core; peak memory {daemon.peak_mb():.0f} MB")
    return whole


def rest(daemon: Daemon, label: str, polled: tuple[str, ...] = ()) -> None:
    before_s, start_s = daemon.cpu_s(), time.monotonic()
    for _ in range(IDLE_S // 2):
        time.sleep(2)
        for path in polled:
            daemon.call(path)
    share = (daemon.cpu_s() - before_s) / (time.monotonic() - start_s)
    judge(label, f"{100 * share:.3f} % of a core", "under 1 %", share < 0.01)


def main() -> int:
    pairs = [os.openpty() for _ in range(BENCHES)]
    for master, slave in pairs:
        tty.setraw(slave)
        os.set_blocking(master, False)
    ports = [os.ttyname(slave) for _, slave in pairs]
    with tempfile.TemporaryDirectory(prefix="bench-", dir=BUILD) as folder, \
            contextlib.closing(Daemon(Path(folder), ports)) as daemon:
        whole = [load(daemon, [master for master, _ in pairs], ports, viewers) for viewers in (20, 20 * BENCHES)]
        daemon.call("sessions")
        rest(daemon, "idle, after that load")
        rest(daemon, "idle, with the first page open", ("sessions", "plans", "devices"))
    return 0 if all(whole) else 1


if __name__ == "__main__":
    sys.exit(main())
