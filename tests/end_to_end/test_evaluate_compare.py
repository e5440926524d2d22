"""evaluate and compare, as a user runs them."""
import json
import math
import random

from harness import RigTest, main


def track(point_at, count=400, start=0.0, step=0.1):
    rows = ["time,x,y,z"]
    for i in range(count):
        time = start + step * i
        rows.append(",".join(map(repr, (time, *point_at(time)))))
    return "\n".join(rows) + "\n"


def helix(t):
    return 5 * math.cos(t / 5), 3 * math.sin(t / 5), 0.05 * t


class Evaluate(RigTest):
    def overall(self, *arguments, expect=0):
        self.rangerig("evaluate", *arguments, "--out", "out", expect=expect)
        return self.report("out")["estimators"]["estimate"]["overall"]

    def test_kitti00_gives_the_figures_that_evo_publishes(self):
        data = self.outside("data/kitti00")
        overall = self.overall(data / "truth.tum", data / "estimate.tum", "--align")
        published = {"count": 4541, "rms": 1.303450, "mean": 1.156997, "median": 1.065625, "sd": 0.600282,
                     "max": 3.587949, "relative_count": 353, "relative_rms": 0.226261}
        for metric, value in published.items():
            self.assertAlmostEqual(overall[metric], value, delta=1e-5, msg=metric)

    def test_a_constant_shift_is_absolute_error_but_not_relative_error(self):
        self.write("truth.csv", track(lambda t: (t, 0, 0)))
        self.write("unit.csv", track(lambda t: (t + 0.03, 0.04, 0.12), count=399, start=0.05))
        overall = self.overall("truth.csv", "unit.csv")
        self.assertAlmostEqual(overall["rms"], 0.13)
        self.assertAlmostEqual(overall["horizontal_rms"], 0.05)
        self.assertAlmostEqual(overall["relative_max"], 0)

    def test_a_scale_error_is_relative_error(self):
        self.write("truth.csv", track(lambda t: (t, 0, 0), step=0.125))
        self.write("unit.csv", track(lambda t: (1.02 * t, 0, 0), step=0.125))
        self.assertAlmostEqual(self.overall("truth.csv", "unit.csv", "--interval", 5)["relative_mean"], 0.1)

    def test_alignment_undoes_a_rigid_motion_at_utm_size(self):
        def moved(t):
            x, y, z = helix(t)
            return 500000 + 0.6 * x - 0.8 * y, 4100000 + 0.8 * x + 0.6 * y, z + 2

        self.write("truth.csv", track(moved))
        self.write("unit.csv", track(helix))
        self.assertLess(self.overall("truth.csv", "unit.csv", "--align")["max"], 1e-7)
        self.assertIn("aligned", [warning["code"] for warning in self.report("out")["warnings"]])

    def test_alignment_does_not_hide_a_mirrored_level_track(self):
        self.write("truth.csv", track(lambda t: (helix(t)[0], helix(t)[1], 0)))
        self.write("unit.csv", track(lambda t: (helix(t)[0], -helix(t)[1], 0)))
        self.assertGreater(self.overall("truth.csv", "unit.csv", "--align")["rms"], 1)

    def test_limits_decide_the_exit_code(self):
        self.write("truth.csv", track(helix))
        self.write("half.csv", track(helix, count=200))
        self.write("unit.csv", track(lambda t: (helix(t)[0] + 0.1, *helix(t)[1:])))
        for truth, most, code, verdict in ("truth.csv", 0.11, 0, "pass"), ("truth.csv", 0.09, 1, "fail"), (
                "half.csv", 0.11, 1, "inconclusive"):
            self.write("plan.yaml", f"limits: [{{estimator: estimate, metric: ce95, max: {most}}}]")
            self.overall(truth, "unit.csv", "--plan", "plan.yaml", expect=code)
            self.assertEqual(self.report("out")["verdict"], verdict)
        self.write("plan.yaml", "limits: [{estimator: ekf, metric: rms, max: 1}]")
        refusal = self.rangerig("evaluate", "truth.csv", "unit.csv", "--plan", "plan.yaml", "--out", "out", expect=2)
        self.assertRegex(refusal.stderr, "plan.yaml:1.*estimator: estimate")

    def test_clocks_that_differ_are_explained(self):
        self.write("truth.csv", track(helix))
        self.write("unit.csv", track(lambda t: helix(t - 1000), start=1000))
        self.assertIn("--offset", self.rangerig("evaluate", "truth.csv", "unit.csv", "--out", "out", expect=2).stderr)
        self.assertLess(self.overall("truth.csv", "unit.csv", "--offset", -1000)["max"], 1e-6)

    def test_the_files_repeat_byte_for_byte_wherever_the_input_lies(self):
        for folder in "a", "b":
            self.rangerig("evaluate", self.write(f"{folder}/truth.csv", track(helix)),
                          self.write(f"{folder}/unit.csv", track(lambda t: helix(t + 0.1))), "--out", folder)
        for name in "report.html", "report.json", "junit.xml":
            self.assertEqual((self.folder / "a" / name).read_bytes(), (self.folder / "b" / name).read_bytes())


class Compare(RigTest):
    ANCHORS = {"A": (5, 5), "B": (-5, 5), "C": (-5, -5), "D": (5, -5)}
    POINTS = {"P1": (0, 0), "P2": (2.5, 2.5), "P3": (-2.5, 2.5), "P4": (-2.5, -2.5), "P5": (2.5, -2.5)}

    def session(self, name, seed, longer_at_b):
        """Every link has the same 5 cm of multipath in all sessions, and fresh noise."""
        multipath, noise = random.Random(0), random.Random(seed)
        rows = ["placement,anchor,range"]
        for point, at in self.POINTS.items():
            for anchor, place in self.ANCHORS.items():
                steady = math.dist(at, place) + multipath.gauss(0, 0.05) + (longer_at_b if anchor == "B" else 0)
                rows += [f"{point},{anchor},{steady + noise.gauss(0, 0.02)}" for _ in range(100)]
        self.write(f"{name}/ranges.csv", "\n".join(rows))
        for file, head, places in ("anchors", "anchor", self.ANCHORS), ("points", "placement", self.POINTS):
            self.write(f"{name}/{file}.csv", f"{head},x,y\n" + "".join(f"{n},{x},{y}\n" for n, (x, y) in places.items()))
        self.rangerig("analyze", name, "--out", name, "--model", "ratio", "--estimators", "least-squares")

    def drifted(self, *sessions):
        self.rangerig("compare", *sessions, "--out", "out")
        figures = json.loads((self.folder / "out/comparison.json").read_text())["figures"]
        return {(figure["anchor"], figure["metric"]): figure["sessions"][-1]["change"]
                for figure in figures if figure["drift"] and "anchor" in figure}

    def test_drift_is_marked_beyond_the_uncertainty(self):
        self.session("new", 1, 0)
        self.session("slightly", 2, 0.02)
        self.session("badly <b>", 2, 0.5)
        self.assertEqual(self.drifted("new", "new"), {})
        self.rangerig("compare", "new", "new/report.json", "--fail-on-drift")

        slight = self.drifted("new", "slightly")
        self.assertAlmostEqual(slight["B", "paired_range_error"], 0.02, delta=0.005)
        self.assertNotIn(("B", "range_offset"), slight)

        bad = self.drifted("new", "slightly", "badly <b>")
        self.assertAlmostEqual(bad["B", "range_offset"], 0.5, delta=0.01)
        self.assertEqual([anchor for anchor, metric in bad if metric == "frequency_offset"], ["B"])
        self.assertIn("badly &lt;b&gt;", (self.folder / "out/comparison.html").read_text())
        self.assertIn("DRIFT", self.rangerig("compare", "new", "badly <b>", "--fail-on-drift", expect=1).stdout)

    def test_what_is_no_report_is_refused(self):
        self.session("good", 1, 0)
        self.assertIn("two or more", self.rangerig("compare", "good", expect=2).stderr)
        (self.folder / "empty").mkdir()
        self.assertIn("rangerig analyze", self.rangerig("compare", "good", "empty", expect=2).stderr)
        for text in "", "[1, 2]", '{"format": 1}', "[" * 100000:
            self.write("bad/report.json", text)
            self.assertIn("not a report", self.rangerig("compare", "good", "bad", expect=2).stderr)


if __name__ == "__main__":
    main()
