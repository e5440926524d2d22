"""The manual, held against the program: its commands run, its plans load and its links lead somewhere."""
import os
import re
import shutil
import subprocess

import yaml

from harness import BUILD, PATIENCE_S, SOURCE, RigTest, main

PAGES = [SOURCE / "README.md", *sorted((SOURCE / "docs").glob("*.md"))]

# What a fragment of a plan may take for granted.
SURROUNDINGS = """
site:
  anchors: {A: {at: [0, 0, 2], address: "@0"}, B: {at: [9, 0, 2], address: "@1"},
            C: {at: [9, 9, 2], address: "@2"}, D: {at: [0, 9, 2], address: "@3"}}
  points: {P1: [3, 4]}
  obstacles: {screen: {from: [1, 2], to: [2, 1], height: 2}}
  setups: {screens: [screen]}
  paths: {loop: {through: [[3, 3], [6, 3], [6, 6]], laps: 1}}
devices:
  ranger: {driver: u-sat}
  board: {driver: inertial-board, wheel_diameter: 0.1, counts_per_turn: 1000}
steps: [{place: P1, setup: screens}, {still: anywhere}]
"""


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"), re.MULTILINE | re.DOTALL)


def headings(page):
    prose = re.sub(r"^```.*?^```", "", page.read_text(encoding="utf-8"), flags=re.MULTILINE | re.DOTALL)
    return {re.sub(r"[^\w -]", "", title).lower().replace(" ", "-") for title in re.findall(r"^#+ (.*)", prose, re.MULTILINE)}


class Manual(RigTest):
    def shell(self, lines, folder):
        result = subprocess.run(["bash", "-e", "-c", lines], cwd=folder, text=True, capture_output=True, timeout=PATIENCE_S,
                                env={**os.environ, "PATH": f"{BUILD}:{os.environ['PATH']}"})
        self.assertEqual(result.returncode, 0, result.stdout[-2000:] + result.stderr[-2000:])
        return result.stdout

    def options(self):
        names = re.findall(r"^  ([a-z]+) ", self.rangerig("--help").stdout, re.MULTILINE)
        self.assertIn("serve", names)
        return {name: re.findall(r"^  (--[a-z-]+)", self.rangerig(name, "--help").stdout, re.MULTILINE) for name in names}

    def test_the_readmes_demo(self):
        self.assertEqual([line.split()[0] for line in blocks(PAGES[0], "sh")[0].splitlines()], ["scripts/demo", "scripts/test"])
        # The program under test is already built; scripts/test-package runs the demo with its build.
        self.write("scripts/build", "#!/bin/sh\n").chmod(0o755)
        shutil.copy(SOURCE / "scripts/demo", self.folder / "scripts")
        (self.folder / "build").symlink_to(BUILD)
        for number in (1, 2):
            printed = self.shell("scripts/demo", self.folder)
            self.assertRegex(printed, r"(?s)Frequency offset.*Verdict: PASS \(SIMULATED\)")
            self.assertIn(f"Report: out/demo-{number}/report.html", printed)

    def test_each_example_that_starts_from_a_template_runs(self):
        examples = [(page, block) for page in PAGES for block in blocks(page, "sh") if block.startswith("rangerig init")]
        self.assertIn(PAGES[0], dict(examples))
        for number, (page, block) in enumerate(examples):
            with self.subTest(page.name):
                folder = self.folder / str(number)
                folder.mkdir()
                self.assertIn("Report: ", self.shell(block, folder))

    def test_every_plan_loads(self):
        self.write("survey/radio-map.yaml", next(block for block in blocks(SOURCE / "docs/methods.md", "text") if "fingerprints:" in block))
        plans = [(page, block) for page in PAGES for block in blocks(page, "yaml") if "# daemon.yaml" not in block]
        self.assertGreater(len(plans), 10)
        for page, block in plans:
            with self.subTest(page.name):
                given = yaml.safe_load(block)
                prefix = "00000000001" if "swarm-bee" in block else "A" if "A0" in block else "001"
                around = yaml.safe_load(SURROUNDINGS.replace("@", prefix))
                if "devices" in given:
                    around["steps"] = [around["steps"]["inertial-board" in block]]
                rest = {key: value for key, value in around.items() if key not in given}
                self.rangerig("check", self.write("plan.yaml", block + (yaml.safe_dump(rest) if rest else "")))

    def test_links_lead_somewhere_and_every_page_is_listed(self):
        listed = set()
        for page in PAGES:
            for name, heading in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
                with self.subTest(f"{page.name}: {name}#{heading}"):
                    target = page.parent / name if name else page
                    self.assertTrue(target.exists())
                    self.assertTrue(not heading or heading in headings(target))
                    listed |= {target} if page == PAGES[0] else set()
        self.assertEqual(set(PAGES[1:]) - listed, set())

    def test_the_reference_and_the_manual_page_have_every_option(self):
        rows = (SOURCE / "docs/commands.md").read_text(encoding="utf-8").splitlines()
        sections = (BUILD / "packaging/rangerig.1").read_text().replace("\\&", "").replace("\\-", "-").split(".SS ")
        for command, flags in self.options().items():
            for text in (next(row for row in rows if row.startswith(f"| `{command}")),
                         next(section for section in sections if section.startswith(command))):
                self.assertEqual([flag for flag in flags if flag not in text], [], command)

    def test_completion(self):
        def offered(*words):
            return self.shell(f"source '{BUILD}/packaging/rangerig.bash'; COMP_WORDS=(rangerig {' '.join(words)}); "
                              f'COMP_CWORD={len(words)}; _rangerig; echo "${{COMPREPLY[@]}}"', self.folder).split()
        self.assertEqual(offered("an"), ["analyze"])
        self.assertEqual(offered("init", "five"), ["five-point"])
        self.assertEqual(offered("run", "plan.yaml", "--res"), ["--resume"])
        self.assertEqual(offered("monitor", "--driver", "sw"), ["swarm-bee"])
        self.assertEqual(offered("run", "pl"), [])


if __name__ == "__main__":
    main()
