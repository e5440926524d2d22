"""Files as each released format stored them must go on opening, whole."""
import contextlib
import sqlite3

import yaml

from harness import SOURCE, RigTest, main

FORMAT_1 = SOURCE / "tests/end_to_end/stored/format-1"


class Format1(RigTest):
    def test_a_session(self):
        (self.folder / "s").mkdir()
        with contextlib.closing(sqlite3.connect(self.folder / "s/session.db")) as database:
            database.executescript((FORMAT_1 / "session.sql").read_text())
            stored = database.execute("""SELECT name, source, count(a), round(avg(a), 9) FROM samples JOIN attempts ON id = attempt
                                         WHERE NOT discarded GROUP BY name, source ORDER BY name, source""").fetchall()
        self.rangerig("analyze", "s", "--out", "r")
        report = self.report("r")
        self.assertEqual(len(stored), 12)
        self.assertEqual([(link["placement"], link["anchor"], link["valid"], round(link["mean_range"], 9))
                          for link in report["links"]], stored)
        self.assertEqual((report["source"], report["verdict"]), ("simulated", "pass"))
        self.assertEqual([incident["kind"] for incident in report["incidents"]], ["redo"])

    def test_a_plan_and_a_calibration(self):
        self.rangerig("run", FORMAT_1 / "plan.yaml", "--simulate", "--yes", "--seed", 2, "--out", "s",
                      "--calibration", FORMAT_1 / "calibration.yaml")
        applied = self.report("s")["calibration"]["anchors"]
        stored = yaml.safe_load((FORMAT_1 / "calibration.yaml").read_text())["anchors"]
        self.assertEqual(*({name: anchor["frequency_offset"] for name, anchor in anchors.items()} for anchors in (applied, stored)))


if __name__ == "__main__":
    main()
