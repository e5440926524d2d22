"""`analyze` on other people's measurements of standing tags. docs/calibration.md credits them."""
import math
import shutil
import subprocess

from harness import RigTest, main

# Nam (2012): the frequency offsets of node1 to node4 at each point.
PUBLISHED_OFFSETS = {"P1": (.0819, .0748, .1102, .1271), "P2": (.0889, .0688, .1172, .0853),
                     "P3": (.0663, .0635, .0714, .0927), "P4": (.0937, .0714, .1172, .0941),
                     "P5": (.0941, .0644, .1055, .1229)}
SLIPS = {"wrong-point", "swapped-anchors", "moved-anchor", "frozen-range", "poor-geometry", "in-sample"}


def final_errors(report, estimator):
    return [placement["final_error"] for placement in report["estimators"][estimator]["placements"].values()]


def mean(values):
    return sum(values) / len(values)


def rms(values):
    return math.sqrt(mean([value * value for value in values]))


def codes(report):
    return {warning["code"] for warning in report["warnings"]}


class RealPlacements(RigTest):
    def analyze(self, name, *options, out="out"):
        self.rangerig("analyze", self.outside(f"data/{name}"), "--out", out, *options)
        return self.report(out)

    def test_the_published_five_point_figures(self):
        report = self.analyze("css-five-point", "--model", "ratio")
        self.assertEqual(len(report["links"]), 20)
        for link in report["links"]:
            published = PUBLISHED_OFFSETS[link["placement"]][int(link["anchor"][-1]) - 1]
            self.assertAlmostEqual(link["frequency_offset"], published, delta=0.0002)
        for estimator, error in ("ekf", 0.466), ("ekf-common-bias", 0.124), ("ekf-frequency-offset", 0.081):
            self.assertAlmostEqual(mean(final_errors(report, estimator)), error, delta=0.005)

    def test_the_other_models_agree_with_scipy(self):
        for model, error in ("scale", 0.074), ("offset", 0.337), ("affine", 0.114):
            with self.subTest(model):
                report = self.analyze("css-five-point", "--model", model, out=model)
                self.assertAlmostEqual(mean(final_errors(report, "ekf-frequency-offset")), error, delta=0.002)

    def test_accuracy_with_one_set_of_defaults(self):
        # `raw` is SciPy's least squares on each placement's mean ranges.
        for name, raw, target in (("css-five-point", 0.485, 0.10), ("uwb-room-grid", 0.065, 0.068),
                                  ("uwb-industrial-hall", 0.378, 0.15), ("wifi-rtt-theatre", 0.900, 0.65)):
            with self.subTest(name):
                report = self.analyze(name, out=name)
                self.assertLessEqual(rms(final_errors(report, "ekf")), 1.1 * raw)
                self.assertLessEqual(rms(final_errors(report, "robust")), target)
                self.assertEqual(codes(report) & SLIPS, set())

    def test_a_corridor_has_poor_geometry(self):
        report = self.analyze("wifi-rtt-corridor", "--estimators", "ekf")
        self.assertEqual(codes(report) & SLIPS, {"poor-geometry"})
        self.assertNotIn(None, final_errors(report, "ekf"))

    def test_a_calibration_on_its_own_data_is_in_sample(self):
        self.analyze("css-five-point", "--model", "ratio")
        report = self.analyze("css-five-point", "--calibration", "out/calibration.yaml", out="again")
        self.assertAlmostEqual(mean(final_errors(report, "ekf-frequency-offset")), 0.065, delta=0.002)
        self.assertIn("in-sample", codes(report))

    def test_the_header_compiles_as_c_whatever_the_anchors_are_called(self):
        compiler = shutil.which("cc") or self.skipTest("there is no C compiler")
        names = ["a */ ??/", "b\\", "é1"]
        self.write("tables/anchors.csv", "anchor,x,y\n{},0,0\n{},8,0\n{},0,6\n".format(*names))
        self.write("tables/points.csv", "placement,x,y\nP,4,3\n")
        self.write("tables/ranges.csv", "placement,anchor,range\n" + "".join(f"P,{name},5.5\n" for name in names))
        self.rangerig("analyze", "tables", "--model", "ratio", "--out", "out")
        self.write("main.c", '#include <stdio.h>\n#include "out/calibration.h"\nint main(void) {\n'
                   'for (int i = 0; i < RANGERIG_ANCHOR_COUNT; ++i)\n'
                   'printf("%s %.3f\\n", rangerig_anchors[i].name, rangerig_distance_m(i, 11.0f));\n}\n')
        subprocess.run([compiler, "-std=c99", "-Wall", "-Wpedantic", "-Werror", "main.c", "-o", "main"],
                       cwd=self.folder, check=True)
        printed = subprocess.run([self.folder / "main"], capture_output=True, encoding="utf-8", check=True)
        self.assertEqual(printed.stdout.splitlines(), [f"{name} 10.000" for name in names])


if __name__ == "__main__":
    main()
