"""Moving runs through the command line: the ultrasonic template, obstacle setups and real robots."""
from harness import RigTest, main

POINT_BEHIND_A_SCREEN = """
site:
  anchors: {a: [0, 0, 1], b: [8, 0, 1], c: [8, 8, 1], d: [0, 8, 1], e: [4, 9, 1]}
  points: {P1: [4, 4, 1], P2: [2, 5, 1], P3: [6, 3, 1]}
  obstacles:
    screen: {from: [5, 6], to: [6, 5], height: 2}
    kerb: {from: [2, 3], to: [3, 2], height: 0.5}
devices:
  ranger: {driver: line, port: /dev/ttyUSB0, range_fields: [1, 2, 3, 4, 5], unit: m}
steps:
  - {place: P1, samples: 60}
  - {place: P2, samples: 60}
  - {place: P3, samples: 60}
  - {place: P1, samples: 60, obstacles: [screen, kerb], name: behind}
calibration: {model: none}
estimators: [least-squares, robust]
"""


class Simulated(RigTest):
    def test_the_template_passes_over_serial_ports_and_replays(self):
        self.write("plan.yaml", self.rangerig("init", "ultrasonic-obstacles").stdout)
        self.rangerig("run", "plan.yaml", "--simulate", "--yes", "--out", "session")
        report = self.report("session")
        self.assertEqual((report["source"], report["verdict"]), ("simulated", "pass"))
        screened = report["obstacles"][1]
        self.assertEqual(screened["setup"], "screens")
        self.assertGreater(screened["blocked_round_share"], 0.66)
        outcomes = screened["estimators"]
        self.assertGreater(outcomes["least-squares"]["cost"], 0.5)
        self.assertLess(outcomes["etoa"]["rms"], 0.5 * outcomes["least-squares"]["rms"])
        self.assertLess(outcomes["etoa-ukf"]["rms"], 0.05)
        self.assertLess(outcomes["fusion"]["rms"], 0.02)
        self.assertAlmostEqual(report["sensors"]["gyro"]["null"], 0.001745, delta=0.0005)

        self.rangerig("analyze", "session", "--out", "again")
        self.assertEqual(self.report("again")["estimators"], report["estimators"])
        self.rangerig("analyze", "session", "--calibration", "session/calibration.yaml", "--out", "given")
        self.assertAlmostEqual(self.report("given")["estimators"]["dead-reckoning"]["overall"]["rms"],
                               report["estimators"]["dead-reckoning"]["overall"]["rms"], places=5)

    def test_a_point_under_two_setups_is_compared(self):
        self.write("plan.yaml", POINT_BEHIND_A_SCREEN)
        self.rangerig("run", "plan.yaml", "--simulate", "--yes", "--out", "session")
        clear, behind = self.report("session")["obstacles"]
        self.assertEqual((clear["placement"], behind["placement"]), ("P1", "behind"))
        # The link to a passes over the kerb.
        self.assertEqual([link["anchor"] for link in behind["links"] if link["blocked_share"] > 0], ["c"])
        outcome = behind["estimators"]["least-squares"]
        self.assertEqual(outcome["clear_rms"], clear["estimators"]["least-squares"]["rms"])
        self.assertGreater(outcome["cost"], 0.15)


class RealRobots(RigTest):
    def estimators(self, name, *options):
        self.rangerig("analyze", self.outside(f"data/{name}"), "--out", "out", *options)
        return {name: figures["overall"] for name, figures in self.report("out")["estimators"].items()}

    def test_plaza(self):
        found = self.estimators("plaza", "--start", "0,0,-2.06075")
        self.assertLessEqual(found["fusion"]["rms"], 0.35)
        self.assertEqual(found["fusion"]["count"], 9657)
        self.assertAlmostEqual(found["fusion"]["range_scale"], 1.07, delta=0.005)
        self.assertTrue(1 < found["fusion"]["nees"] < 4)
        self.assertAlmostEqual(found["dead-reckoning"]["rms"], 1.94, delta=0.02)

    def test_labyrinth(self):
        found = self.estimators("uwb-labyrinth", "--start", "1.6521,2.2192,-3.13")
        self.assertLessEqual(found["fusion"]["rms"], 0.05)
        self.assertTrue(1 < found["fusion"]["nees"] < 4)
        self.assertAlmostEqual(found["dead-reckoning"]["rms"], 1.64, delta=0.02)

    def test_plaza_without_a_start(self):
        self.assertLessEqual(self.estimators("plaza", "--estimators", "fusion")["fusion"]["rms"], 0.35)

    def test_labyrinth_without_a_start(self):
        self.assertLessEqual(self.estimators("uwb-labyrinth", "--estimators", "fusion")["fusion"]["rms"], 0.05)


if __name__ == "__main__":
    main()
