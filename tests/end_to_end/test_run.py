"""`run` against a scripted device and against the simulated bench."""
import signal
import sys
import xml.etree.ElementTree as ElementTree

import harness
from live_run import LiveTest
from scripted_node import POINTS, SCALES, plan

THREE_POINTS = "[{place: P1, samples: 40}, {place: P2, samples: 40}, {place: P3, samples: 40}]"


class ScriptedDevice(LiveTest):
    def assert_offsets(self, report):
        for link in report["links"]:
            # The wire carries whole centimetres, and the shortest link is 3.5 m.
            self.assertAlmostEqual(link["frequency_offset"], SCALES["00000000001" + link["anchor"][-1]], delta=0.0015)

    def test_an_operator_calibrates_with_a_redo(self):
        node = self.node()
        chatter = b"*RRN:1F3123123133,1F3CFF322133,0,001843,04,-56\r\n"
        node.reply = lambda address: (b"=2,000000,-128\r\n" if node.rangings % 9 == 0
                                      else chatter + node.true_reply(address))
        limits = "limits: [{estimator: ekf-frequency-offset, metric: rms, max: 0.02}]"
        run = self.start(self.write("plan.yaml", plan(node.link, THREE_POINTS, limits)), "--out", "s")
        for asked, stands_at, key in [("P1", "P1", ""), ("P2", "P3", ""), ("P3", "P3", "r"), ("P2", "P2", ""), ("P3", "P3", "")]:
            run.expect(f"Put the tag at {asked}")
            node.position = POINTS[stands_at]
            node.wait_for_rangings(2)
            run.type(key)
        self.assertEqual(run.finish(), 0, run.log)

        self.assertIn("wrong-point", run.log)
        report = self.report("s")
        self.assertEqual((report["source"], report["verdict"], len(report["links"])), ("hardware", "pass", 12))
        self.assert_offsets(report)
        self.assertTrue(all(link["valid"] >= 40 and link["failed"] > 0 for link in report["links"]))
        self.assertEqual(self.query("s", "SELECT name, discarded FROM attempts"), [("P1", 0), ("P2", 1), ("P2", 0), ("P3", 0)])
        self.assertEqual(self.query("s", "SELECT step FROM events WHERE kind = 'redo'"), [("P2",)])
        self.assertIn(chatter, b"".join(row[0] for row in self.query("s", "SELECT bytes FROM raw WHERE NOT sent")))

    def test_a_late_reply_is_not_given_to_the_next_anchor(self):
        node = self.node()
        prompt_answer, held = node.answer, []

        def late_once(command):
            answer = prompt_answer(command)
            if command.startswith("RATO") and node.rangings == 6:
                held.append(b"=0,009999,-61\r\n")
                return b""
            return (held.pop() if held else b"") + answer

        node.answer = late_once
        self.rangerig("run", self.write("plan.yaml", plan(node.link, "[{place: P1, samples: 10}]")), "--yes", "--out", "s")
        self.assertEqual(self.query("s", "SELECT count(*) FROM samples WHERE a > 9"), [(0,)])
        self.assert_offsets(self.report("s"))
        self.assertIn("in-sample", [warning["code"] for warning in self.report("s")["warnings"]])

    def test_a_silent_anchor_is_named(self):
        node = self.node()
        node.reply = lambda address: b"=2,000000,-128\r\n" if address.endswith("3") else node.true_reply(address)
        path = self.write("plan.yaml", plan(node.link, "[{place: P1, samples: 10}]"))
        self.assertIn("node3", self.rangerig("run", path, "--yes", "--out", "s", expect=1).stderr)
        self.assertIn("silent-anchor", [warning["code"] for warning in self.report("s")["warnings"]])
        self.assertIn("node3: no range", self.rangerig("check", path, "--probe", expect=3).stdout)
        node.reply = node.true_reply
        self.assertIn("node3: answers, 7.78 m", self.rangerig("check", path, "--probe").stdout)

    def test_ctrl_c_keeps_what_was_measured(self):
        node = self.node()
        run = self.start(self.write("plan.yaml", plan(node.link, "[{place: P1, samples: 9000000}]")), "--yes", "--out", "s")
        node.wait_for_rangings(101)
        run.process.send_signal(signal.SIGINT)
        self.assertEqual(run.finish(), 3)
        self.assertEqual(self.report("s")["verdict"], "inconclusive")
        self.assertGreaterEqual(sum(link["valid"] for link in self.report("s")["links"]), 100)

    def test_a_run_takes_its_truth_from_a_reference_track(self):
        node = self.node()
        self.write("reference.csv", "time,x,y\n" + "".join(f"{500 + i / 10},0.3,0\n" for i in range(6000)))
        steps = "[{move: drive, truth: reference.csv}]"
        run = self.start(self.write("plan.yaml", plan(node.link, steps, "estimators: [least-squares]")), "--yes", "--out", "s")
        node.reply = lambda address: b"=0,000707,-61\r\n"
        node.wait_for_rangings(200)
        run.type()
        self.assertEqual(run.finish(), 0, run.log)
        (self.folder / "reference.csv").unlink()
        self.rangerig("analyze", "s", "--out", "again")
        self.assertAlmostEqual(self.report("again")["estimators"]["least-squares"]["overall"]["ce50"], 0.3, places=3)

    def test_a_missing_port_leaves_no_session(self):
        result = self.rangerig("run", self.write("plan.yaml", plan(self.folder / "absent", THREE_POINTS)), "--out", "s", expect=3)
        self.assertIn("absent", result.stderr)
        self.assertFalse((self.folder / "s").exists())


class SimulatedBench(LiveTest):
    def simulate(self, out, *more, **options):
        return self.rangerig("run", self.template(), "--simulate", "--out", out, *more, **options)

    def test_the_template_passes_and_finds_the_bench_scales(self):
        self.assertIn("SIMULATED", self.simulate("s", "--yes").stdout)
        report = self.report("s")
        self.assertEqual((report["source"], report["verdict"]), ("simulated", "pass"))
        for anchor, scale in {"node1": 0.085, "node2": 0.0686, "node3": 0.1043, "node4": 0.1044}.items():
            self.assertAlmostEqual(report["calibration"]["anchors"][anchor]["frequency_offset"], scale, delta=0.01)
        self.assertEqual(len(ElementTree.parse(self.folder / "s/junit.xml").findall(".//failure")), 0)

    def test_one_seed_gives_one_report_and_analyze_repeats_it(self):
        self.simulate("a", "--yes", "--seed", 5)
        self.simulate("b", "--yes", "--seed", 5)
        self.simulate("c", "--yes", "--seed", 6)
        self.rangerig("analyze", "a", "--out", "again")
        for name in ("report.json", "report.html", "junit.xml", "calibration.yaml"):
            a, b, c, again = ((self.folder / out / name).read_bytes() for out in ("a", "b", "c", "again"))
            self.assertTrue(a == b == again and a != c, name)

    def test_exported_tables_give_the_same_errors(self):
        self.simulate("s", "--yes")
        self.rangerig("export", "s", "--out", "tables")
        self.rangerig("analyze", "tables", "--model", "ratio", "--out", "t")
        for estimator, figures in self.report("s")["estimators"].items():
            self.assertEqual(self.report("t")["estimators"][estimator]["overall"]["rms"], figures["overall"]["rms"])

    def test_a_saved_calibration_serves_another_session(self):
        self.simulate("a", "--yes")
        self.simulate("b", "--yes", "--seed", 2, "--calibration", "a/calibration.yaml")
        self.rangerig("analyze", "b", "--out", "again")
        self.assertEqual(self.report("b"), self.report("again"))
        # The file holds nine decimals.
        self.assertEqual(round(self.report("a")["calibration"]["anchors"]["node1"]["frequency_offset"], 9),
                         self.report("b")["calibration"]["anchors"]["node1"]["frequency_offset"])

    def test_framed_and_bursting_devices_are_scored_on_each_points_own_ranges(self):
        for driver in ("dwm1001", "marvelmind", "nanoloc", "u-sat"):
            with self.subTest(driver):
                prefix = "AA0" if driver == "dwm1001" else ""
                plan = self.write("plan.yaml", """site:
  anchors: {@1: [0, 0, 2], @2: [8, 0, 2], @3: [8, 6, 2.5], @4: [0, 6, 2]}
  points: {A: [2, 2, 1], B: [5, 3, 1], C: [6, 5, 1]}
steps: [{place: A, samples: 120}, {place: B, samples: 120}, {place: C, samples: 120}]
limits:  # the noise is 0.05 m, and the points are 2 m and more apart
  - {estimator: all, metric: availability, min: 0.9}
  - {estimator: all, metric: max, max: 0.5}
""".replace("@", prefix) + f"devices: {{unit: {{driver: {driver}}}}}")
                self.rangerig("run", plan, "--simulate", "--yes", "--out", driver)

    def test_a_bad_anchor_fails(self):
        self.simulate("s", "--yes", "--set", "simulation.anchors.node2.failure_rate=0.4", expect=1)
        failed = [check["name"] for check in self.report("s")["checks"] if check["verdict"] == "fail"]
        self.assertEqual(failed, ["node2 success_rate"])

    def test_a_limit_on_a_missing_figure_never_passes(self):
        self.simulate("s", "--yes", "--set", "limits=[{sensor: gyro, metric: noise, max: 1000}]", expect=1)
        self.assertIsNone(self.report("s")["checks"][0]["value"])

    def test_a_session_is_never_overwritten(self):
        self.simulate("s", "--yes")
        self.assertIn("never overwritten", self.simulate("s", "--yes", expect=2).stderr)

    def test_a_skipped_step_is_inconclusive_until_it_is_made_up(self):
        self.simulate("s", stdin="\ns\n\n\n\n", expect=1)
        self.assertEqual(self.report("s")["verdict"], "inconclusive")
        self.simulate("s", "--resume", "--yes")
        self.assertEqual(len(self.report("s")["links"]), 20)

    def test_the_end_of_input_stops_a_session_that_asks(self):
        self.assertIn("--yes", self.simulate("s", stdin="\n", expect=3).stderr)

    def test_other_limits_on_a_stored_session_are_declared(self):
        self.simulate("s", "--yes")
        tighter = self.write("tight.yaml", "limits: [{estimator: ekf, metric: rms, max: 0.01}]")
        self.rangerig("analyze", "s", "--plan", tighter, "--out", "t", expect=1)
        self.assertIn("revised-plan", [warning["code"] for warning in self.report("t")["warnings"]])

    def test_a_controller_hears_placements_and_anchor_pairs(self):
        self.simulate("s", "--yes", "--set", "devices.css.mode=listen", "--set", "steps.1={pairs: all, samples: 20}")
        self.assertEqual(len(self.query("s", "SELECT DISTINCT min(source, target), max(source, target) FROM samples WHERE kind = 'pair'")), 6)

    def test_nanoloc_runs_the_same_plan(self):
        addresses = [word for n in range(1, 5) for word in ("--set", f"site.anchors.node{n}.address={n}")]
        self.simulate("s", "--yes", "--set", "devices.css={driver: nanoloc}", *addresses)
        self.assertEqual(self.report("s")["verdict"], "pass")


class Positioner(LiveTest):
    def run_with(self, script, timeout=600, expect=0):
        program = self.write("gantry.py", script)
        positioner = f'{{command: [{sys.executable}, {program}, "{{point}}; {{x}}"], timeout: {timeout}, settle: 0.01}}'
        return self.rangerig("run", self.template(), "--simulate", "--yes", "--out", "s", "--set", "simulation.positioner=true",
                             "--set", f"positioner={positioner}", expect=expect)

    def test_it_is_told_each_point_without_a_shell(self):
        self.run_with("import sys\nprint(sys.argv[1], file=open('moves', 'a'))")
        self.assertEqual((self.folder / "moves").read_text().splitlines()[:3], ["P1; 0", "P2; 2.5", "P3; -2.5"])

    def test_its_failure_stops_the_session(self):
        self.assertIn("exit code 4", self.run_with("raise SystemExit(4)", expect=3).stderr)

    def test_it_is_stopped_at_its_timeout(self):
        self.assertIn("timeout", self.run_with("import signal\nsignal.pause()", timeout=0.2, expect=3).stderr)


if __name__ == "__main__":
    harness.main()
