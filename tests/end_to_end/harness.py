"""What every end-to-end test needs: the built program, a scratch folder and the outside data."""
import json
import os
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

SOURCE = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("RANGERIG_BUILD", SOURCE / "build"))
PROGRAM = str(BUILD / "rangerig")
OUTSIDE = (SOURCE / os.environ.get("RANGERIG_DATA", "../shared")).resolve()
PATIENCE_S = 600  # only ends a hung test; nothing is timed against it


class RigTest(unittest.TestCase):
    def setUp(self):
        scratch = tempfile.TemporaryDirectory(prefix="rangerig-")
        self.addCleanup(scratch.cleanup)
        self.folder = Path(scratch.name)

    def outside(self, relative):
        """A path under RANGERIG_DATA; skips the test when it is absent."""
        path = OUTSIDE / relative
        if not path.exists():
            self.skipTest(f"{relative} is not under RANGERIG_DATA")
        return path

    def write(self, name, text):
        path = self.folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text, encoding="utf-8")
        return path

    def rangerig(self, *arguments, expect=0, stdin="", env=None):
        """Runs the program in the scratch folder and checks its exit code."""
        result = subprocess.run([PROGRAM, *map(str, arguments)], cwd=self.folder, input=stdin, text=True,
                                capture_output=True, timeout=PATIENCE_S, env={**os.environ, **(env or {})})
        self.assertEqual(result.returncode, expect, result.stdout[-3000:] + result.stderr[-3000:])
        return result

    def report(self, out):
        return json.loads((self.folder / out / "report.json").read_text(encoding="utf-8"))


def main():
    """Exits 77, which CTest shows as a skip, when nothing failed but something could not run."""
    result = unittest.main(exit=False, verbosity=2).result
    sys.exit(1 if not result.wasSuccessful() else 77 if result.skipped else 0)
