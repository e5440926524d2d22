"""A `rangerig run` in progress, for tests that play the operator."""
import contextlib
import sqlite3
import subprocess
import threading

from harness import PATIENCE_S, PROGRAM, RigTest
from scripted_node import ScriptedNode


class LiveRun:
    def __init__(self, folder, *arguments, **options):
        self.process = subprocess.Popen([PROGRAM, "run", *map(str, arguments)], cwd=folder, text=True, bufsize=1,
                                        stdin=subprocess.PIPE, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, **options)
        self.log = ""
        self._watchdog = threading.Timer(PATIENCE_S, self.process.kill)
        self._watchdog.start()

    def expect(self, text):
        for line in self.process.stderr:
            self.log += line
            if text in line:
                return
        raise AssertionError(f"the run ended without saying {text!r}:\n{self.log}")

    def type(self, line=""):
        self.process.stdin.write(line + "\n")

    def finish(self):
        self.log += self.process.stderr.read()
        return self.process.wait()

    def close(self):
        self._watchdog.cancel()
        self.process.kill()
        self.process.wait()
        self.process.stderr.close()
        with contextlib.suppress(BrokenPipeError):
            self.process.stdin.close()


class LiveTest(RigTest):
    def node(self, name="tag"):
        node = ScriptedNode(self.folder / name)
        self.addCleanup(node.unplug)
        return node

    def start(self, *arguments, **options):
        run = LiveRun(self.folder, *arguments, **options)
        self.addCleanup(run.close)
        return run

    def query(self, out, sql):
        with contextlib.closing(sqlite3.connect(self.folder / out / "session.db", timeout=PATIENCE_S)) as database:
            return database.execute(sql).fetchall()

    def template(self, name="five-point"):
        return self.write("plan.yaml", self.rangerig("init", name).stdout)
