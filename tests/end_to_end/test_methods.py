"""The particle, fingerprint and RFID benches, and `study`, from the command line."""
import struct
import zlib

from harness import RigTest, main

STUDIES = ["css-offsets", "etoa-obstacles", "cda-nlos", "fingerprint-junctions", "rfid-sweep"]


def grey_png(width, height):
    def chunk(kind, data):
        return struct.pack(">I", len(data)) + kind + data + struct.pack(">I", zlib.crc32(kind + data))

    return (b"\x89PNG\r\n\x1a\n" + chunk(b"IHDR", struct.pack(">IIBBBBB", width, height, 8, 0, 0, 0, 0))
            + chunk(b"IDAT", zlib.compress((b"\0" + b"\xdd" * width) * height)) + chunk(b"IEND", b""))


class MethodsTest(RigTest):
    def template(self, name):
        return self.rangerig("init", name).stdout

    def html(self, out):
        return (self.folder / out / "report.html").read_text(encoding="utf-8")

    def session(self, plan, out, warnings=()):
        self.rangerig("run", self.write(out + ".yaml", plan), "--simulate", "--yes", "--out", out)
        report = self.report(out)
        self.assertEqual((report["verdict"], report["source"]), ("pass", "simulated"))
        self.assertEqual([warning["code"] for warning in report["warnings"]], list(warnings))
        return report


class Templates(MethodsTest):
    def test_particle_nlos(self):
        # NLOS ranges read 5 m long on average, so many lie more than 3 m from their link.
        estimators = self.session(self.template("particle-nlos"), "out", ["wild-ranges"])["estimators"]
        rms = [estimators[name]["overall"]["rms"] for name in ("pf-mixture", "pf-cda", "pf-gaussian")]
        self.assertEqual(rms, sorted(rms))
        self.assertIn("Log likelihood", self.html("out"))

    def test_rfid(self):
        report = self.session(self.template("rfid"), "out")
        self.assertEqual(report["tags"]["installed"], 13 * 9)
        self.assertEqual(report["tags"]["silent"], [])
        self.assertLess(report["tags"]["longest_reach"], 0.7)

    def test_fingerprint_survey_serves_a_later_session(self):
        (self.folder / "floor.png").write_bytes(grey_png(600, 500))
        plan = self.template("fingerprint").replace("# floor_plan:", "floor_plan:")
        first = self.session(plan, "first")
        self.assertEqual((first["radio_map"]["fingerprints"], first["radio_map"]["transmitters"]), (15, 6))
        self.assertIn("data:image/png;base64,", self.html("first"))

        lines = [line for line in plan.splitlines() if "{survey:" not in line]
        later = self.session("\n".join(lines) + "\nradio_map: first/radio-map.yaml\n", "later")
        self.assertEqual(later["radio_map"]["fingerprints"], 15)
        (self.folder / "first" / "radio-map.yaml").unlink()
        self.rangerig("analyze", "later", "--out", "again")
        self.assertEqual(self.report("again")["estimators"], later["estimators"])


class RealFingerprints(MethodsTest):
    """Expected mean errors are NumPy's. The data sets are credited in docs/methods.md."""

    def check(self, name, means):
        self.rangerig("analyze", self.outside("data/" + name), "--set", "knn.k=3", "--out", "out")
        report = self.report("out")
        self.assertAlmostEqual(report["estimators"]["knn"]["overall"]["mean"], means[3], delta=0.01)
        by_k = {row["k"]: row["mean"] for row in report["radio_map"]["by_k"]}
        for k, mean in means.items():
            self.assertAlmostEqual(by_k[k], mean, delta=0.01)
        return report

    def test_theatre(self):
        self.check("wifi-rss-theatre", {1: 2.860, 3: 2.368, 5: 2.344})

    def test_wifi_track(self):
        self.check("wifi-rss-track", {1: 5.196, 3: 4.162, 5: 4.092})

    def test_ble_tracks(self):
        report = self.check("ble-rss-tracks", {1: 3.948, 3: 3.012, 5: 2.847})
        self.assertLessEqual(report["estimators"]["knn-kf"]["overall"]["mean"], 2.1)


class Studies(MethodsTest):
    def test_threads_change_nothing_and_the_seed_does(self):
        for name in STUDIES + ["rfid"]:
            with self.subTest(name):
                result = self.rangerig("study", name, "--trials", 3, "--threads", 1, "--out", "one")
                self.assertIn("3 of 3 trials", result.stderr)
                self.assertIn("simulated", result.stdout)
                self.rangerig("study", name, "--trials", 3, "--threads", 3, "--out", "three")
                self.assertEqual(self.report("one"), self.report("three"))
                self.assertEqual(self.html("one"), self.html("three"))
                self.assertEqual(self.report("one")["source"], "simulated")
                self.assertIn("SIMULATED", self.html("one"))
                if name in STUDIES:
                    self.assertTrue(self.report("one")["open_settings"])
                    self.assertTrue(any(f["published"] for f in self.report("one")["findings"]))
        self.rangerig("study", "rfid", "--trials", 3, "--seed", 2, "--out", "other")
        self.assertNotEqual(self.report("other")["sweep"], self.report("one")["sweep"])

    def test_a_sweep_finds_the_layout_that_fails(self):
        plan = self.write("plan.yaml", self.template("rfid"))
        self.rangerig("study", plan, "--sweep", "site.tag_grid.spacing=0.5,2", "--trials", 4, "--out", "out")
        dense, sparse = self.report("out")["sweep"]
        self.assertEqual((dense["value"], dense["passed"], dense["pass_share"]["value"]), ("0.5", 4, 1))
        self.assertEqual(sparse["passed"], 0)
        check = dense["checks"][0]
        self.assertTrue(check["least"] < check["most"] <= check["max"])

    def test_a_swept_value_may_be_a_position(self):
        self.rangerig("study", "rfid", "--sweep", "site.points.P1=[1, 1],[2.2, 2.1]", "--trials", 1, "--out", "out")
        self.assertEqual([point["value"] for point in self.report("out")["sweep"]], ["[1, 1]", "[2.2, 2.1]"])

    def test_mistakes_are_explained(self):
        self.write("held/session.db", "")
        for arguments, message in [
            (["cda-nlso"], 'Did you mean "cda-nlos"'),
            (["cda-nlos", "--sweep", "pf.spread=1,2"], "fixed settings"),
            (["rfid", "--sweep", "knn.k"], "KEY=V1,V2"),
            (["rfid", "--sweep", "knn.kk=1,2"], 'Did you mean "knn.k"'),
            (["rfid", "--sweep", "simulation.rfid.raech=1,2"], 'Did you mean "reach"'),
            (["rfid", "--trials", "0"], "--trials"),
            ([self.write("empty.yaml", "name: x\n")], "needs both"),
        ]:
            self.assertIn(message, self.rangerig("study", *arguments, "--out", "out", expect=2).stderr)
        self.assertIn("holds a session", self.rangerig("study", "rfid", "--out", "held", expect=2).stderr)


if __name__ == "__main__":
    main()
