"""What goes wrong in a lab, injected one fault at a time."""
import datetime
import glob
import os
import random
import resource
import subprocess
import sys

import harness
from live_run import LiveTest
from scripted_node import plan

ENDLESS = "[{place: P1, samples: 9000000}]"


class Faults(LiveTest):
    def test_a_device_that_is_unplugged_is_set_up_again_while_another_carries_on(self):
        first, second = self.node("first"), self.node("second")
        path = self.write("plan.yaml", plan(first.link, "[{place: P1, samples: 50}]", "silence: 600"))
        first.reply = lambda address: b"=2,000000,-128\r\n"
        run = self.start(path, "--out", "s", "--set", "devices.css.anchors=[node1,node2]",
                         "--set", f"devices.other={{driver: swarm-bee, port: {second.link}, anchors: [node3, node4]}}")
        run.type()
        run.expect("Measuring P1")
        first.unplug()
        run.expect("css was lost")
        second.wait_for_rangings(20)
        first.commands.clear()
        first.reply = first.true_reply
        first.plug_in()
        self.assertEqual(run.finish(), 0, run.log)
        self.assertIn("NCFG 4", first.commands)
        self.assertEqual(self.query("s", "SELECT count(*) FROM events WHERE kind = 'gap'"), [(2,)])

    def test_a_device_that_stays_away_ends_the_session(self):
        node = self.node()
        run = self.start(self.write("plan.yaml", plan(node.link, ENDLESS, "silence: 2")), "--yes", "--out", "s")
        node.wait_for_rangings(21)
        node.unplug()
        self.assertEqual(run.finish(), 3)
        self.assertIn("disconnected", run.log)
        self.assertGreater(self.report("s")["links"][0]["valid"], 0)

    def test_reboots_noise_and_replugs_leave_the_offsets_alone(self):
        self.rangerig("run", self.template(), "--simulate", "--yes", "--out", "s", "--set",
                      "simulation.faults={reboot_every: 11, noise_every: 0.7, unplug_every: 17}")
        self.assertAlmostEqual(self.report("s")["calibration"]["anchors"]["node3"]["frequency_offset"], 0.1043, delta=0.01)
        self.assertEqual(self.query("s", "SELECT DISTINCT kind FROM events WHERE kind IN ('gap', 'reboot') ORDER BY kind"),
                         [("gap",), ("reboot",)])

    def test_a_wrong_baud_rate_is_named_with_what_arrived(self):
        node = self.node()
        node.answer = lambda command: b"\xfe\x80\x00\xf8"
        path = self.write("plan.yaml", plan(node.link, ENDLESS, "silence: 2"))
        log = self.rangerig("run", path, "--yes", "--out", "s", expect=3).stderr
        self.assertIn("115200 baud", log)
        self.assertIn(r"\xFE\x80", log)

    def test_a_flood_is_refused(self):
        node = self.node()
        node.reply = lambda address: b"x" * 200_000_000
        path = self.write("plan.yaml", plan(node.link, ENDLESS, "silence: 600"))
        self.assertIn("floods", self.rangerig("run", path, "--yes", "--out", "s", expect=3).stderr)

    def test_a_full_disk_keeps_what_was_written(self):
        node = self.node()
        path = self.write("plan.yaml", plan(node.link, ENDLESS))
        run = self.start(path, "--yes", "--out", "s",
                         preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (2_000_000, 2_000_000)))
        self.assertEqual(run.finish(), 3)
        self.assertIn("disk full", run.log)
        self.rangerig("analyze", "s", "--out", "after", expect=1)
        self.assertGreater(self.report("after")["links"][0]["valid"], 0)

    def test_a_jump_of_the_wall_clock_changes_no_time(self):
        libraries = glob.glob("/usr/lib/*/faketime/libfaketimeMT.so.1")
        if not libraries:
            self.skipTest("libfaketime is not installed")
        node, clock = self.node(), self.write("clock", "+0")
        faked = {"LD_PRELOAD": libraries[0], "FAKETIME_TIMESTAMP_FILE": str(clock), "FAKETIME_NO_CACHE": "1",
                 "FAKETIME_DONT_FAKE_MONOTONIC": "1", "ASAN_OPTIONS": "verify_asan_link_order=0"}
        run = self.start(self.write("plan.yaml", plan(node.link, ENDLESS)), "--yes", "--out", "s", env={**os.environ, **faked})
        for offset in ("+400d", "-400d"):
            node.wait_for_rangings(40)
            os.replace(self.write("next", offset), clock)
        node.wait_for_rangings(40)
        run.process.terminate()
        self.assertEqual(run.finish(), 3, run.log)
        times = [row[0] for row in self.query("s", "SELECT time_s FROM samples ORDER BY rowid")]
        self.assertEqual(times, sorted(times))
        facts = dict(self.query("s", "SELECT * FROM facts"))
        lasted = datetime.datetime.fromisoformat(facts["ended_utc"]) - datetime.datetime.fromisoformat(facts["started_utc"])
        self.assertTrue(0 <= times[-1] < 86400 and lasted.days == 0)

    def test_a_second_rig_gets_neither_the_port_nor_the_session(self):
        node = self.node()
        path = self.write("plan.yaml", plan(node.link, ENDLESS))
        self.start(path, "--out", "s").expect("Put the tag")
        self.assertIn("is busy: another rig", self.rangerig("run", path, "--out", "other", expect=3).stderr)
        self.assertIn("another rangerig", self.rangerig("run", path, "--out", "s", "--resume", expect=2).stderr)

    def test_resuming_with_a_changed_plan_shows_the_difference(self):
        path = self.template()
        self.rangerig("run", path, "--simulate", "--out", "s", stdin="\n", expect=3)
        path.write_text(path.read_text().replace("P3, samples: 300", "P3, samples: 200"))
        self.assertIn("steps.3.samples was 300, and is now 200", self.rangerig("run", path, "--out", "s", "--resume", expect=2).stderr)

    def test_killed_sessions_open_and_resume(self):
        result = subprocess.run([sys.executable, harness.SOURCE / "scripts/kill-test", "4", harness.PROGRAM], capture_output=True, text=True)
        self.assertEqual(result.returncode, 0, result.stdout + result.stderr)

    def test_a_damaged_session_is_refused(self):
        self.write("s/session.db", "").write_bytes(random.Random(1).randbytes(9000))
        self.assertIn("session.db", self.rangerig("analyze", "s", "--out", "r", expect=2).stderr)

    def test_a_real_dwm1001_capture_gives_the_device_beside_our_estimators(self):
        lines = self.outside("captures/dwm1001/les-static-floor.txt").read_bytes().replace(b"\n", b"\r\n")
        node = self.node()
        node.answer = lambda command: b""
        path = self.write("plan.yaml", f"""site:
  anchors: {{CD37: [0, 0, 0], 1495: [0, 3.99, 0], 592F: [5, 0, 0], 5B01: [5, 3.99, 0]}}
  points: {{P: [2, 2, 0]}}
devices: {{uwb: {{driver: dwm1001, port: {node.link}}}}}
steps: [{{place: P, samples: 69}}]""")
        run = self.start(path, "--yes", "--out", "s")
        run.expect("Measuring P")
        node.send(lines)
        self.assertEqual(run.finish(), 0, run.log)
        estimators = self.report("s")["estimators"]
        for name in ("device", "least-squares", "ekf"):
            self.assertLess(estimators[name]["overall"]["rms"], 0.2)  # the source puts the tag at about (2, 2)


if __name__ == "__main__":
    harness.main()
