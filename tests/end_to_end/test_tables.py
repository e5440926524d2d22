"""`analyze` on tables as people save them, and on what `export` writes."""
import csv
import math

from harness import RigTest, main

ANCHORS = {"노드1": (5, 5), "노드2": (-5, 5), "노드3": (-5, -5), "노드4": (5, -5)}
POINTS = {"P1": (0, 0), "P2": (2.5, 2.5), "P3": (-2.5, 1)}
ROUNDS = 12


def ranges_mm(point, anchor):
    """8 % long, 10 mm to either side in turn, and one failure at the end."""
    mean = round(1080 * math.dist(POINTS[point], ANCHORS[anchor]))
    return [mean + 10 * (-1) ** k for k in range(ROUNDS)] + [-1]


def in_metres(range_mm):
    return -1 if range_mm == -1 else range_mm / 1000


class Tables(RigTest):
    def save(self, name, rows, encoding="utf-8", separator=",", decimal=".", line_end="\n"):
        lines = (separator.join(str(cell).replace(".", decimal) for cell in row) + line_end for row in rows)
        self.write(name, "").write_bytes("".join(lines).encode(encoding))

    def save_site(self, folder, **style):
        self.save(f"{folder}/anchors.csv", [("anchor", "x", "y"), *((name, *at) for name, at in ANCHORS.items())], **style)
        self.save(f"{folder}/points.csv", [("placement", "x", "y"), *((name, *at) for name, at in POINTS.items())], **style)

    def save_long(self, folder, title="range", convert=in_metres, **style):
        self.save_site(folder, **style)
        rows = [(point, anchor, convert(value)) for point in POINTS for anchor in ANCHORS for value in ranges_mm(point, anchor)]
        self.save(f"{folder}/ranges.csv", [("placement", "anchor", title), *rows], **style)

    def figures(self, folder, *options):
        self.rangerig("analyze", folder, "--out", f"{folder}-report", "--model", "ratio", "--estimators", "ekf", *options)
        report = self.report(f"{folder}-report")
        return {key: report[key] for key in ("source", "links", "calibration", "estimators")}

    def test_every_layout_and_encoding_gives_the_same_figures(self):
        self.save_long("plain")
        expected = self.figures("plain")
        link = next(link for link in expected["links"] if (link["placement"], link["anchor"]) == ("P1", "노드1"))
        self.assertEqual((link["valid"], link["failed"]), (ROUNDS, 1))
        self.assertAlmostEqual(link["mean_range"], 7.637)

        self.save_long("korean", "Range (mm)", int, encoding="cp949", line_end="\r\n")
        self.save_long("german", encoding="utf-16", separator=";", decimal=",", line_end=";\r\n")
        self.save_site("wide")
        self.save("wide/RANGES.TXT", [("Log of bench 2",), (), ("Point", *ANCHORS)] + [
            (point, *map(in_metres, row)) for point in POINTS for row in zip(*(ranges_mm(point, a) for a in ANCHORS))
        ], separator="\t")
        self.save_site("bare")
        for point in POINTS:
            for anchor in ANCHORS:
                self.save(f"bare/{point}/{anchor}.txt", [(in_metres(value),) for value in ranges_mm(point, anchor)])
        for folder in ("korean", "german", "wide", "bare"):
            with self.subTest(folder):
                self.assertEqual(self.figures(folder), expected)

    def test_a_faulty_table_exits_2_with_file_line_and_cause(self):
        self.save_long("logs", convert=int)
        refuse = lambda: self.rangerig("analyze", "logs", "--out", "out", expect=2).stderr
        self.assertRegex(refuse(), r"logs/ranges\.csv:2: .*millimetres given as metres.*range \(mm\)")
        self.write("logs/ranges.csv", "placement,anchor,range\nP1,노드1,7.6\nP1,노드5,7.6\n")
        self.assertRegex(refuse(), r'logs/ranges\.csv:3: "노드5" .*anchors\.csv does not list it')
        self.write("logs/ranges.csv", "placement,anchor,range\nP1,노드1\n")
        self.assertRegex(refuse(), r"logs/ranges\.csv:2: the row is short")
        self.assertFalse((self.folder / "out/report.json").exists())

    def test_an_export_repeats_the_figures_and_holds_no_formula(self):
        self.write("plan.yaml", self.rangerig("init", "five-point").stdout.replace("node1", "-node1"))
        self.rangerig("run", "plan.yaml", "--simulate", "--yes", "--out", "session")
        self.rangerig("export", "session", "--out", "tables")
        with open(self.folder / "tables/ranges.csv", encoding="utf-8", newline="") as file:
            self.assertIn("'-node1", {row["anchor"] for row in csv.DictReader(file)})
        self.rangerig("analyze", "tables", "--plan", "plan.yaml", "--out", "again")
        first, again = self.report("session"), self.report("again")
        self.assertEqual(again["source"], "simulated")
        for key in ("verdict", "links", "calibration", "estimators", "checks"):
            self.assertEqual(again[key], first[key], key)


main()
