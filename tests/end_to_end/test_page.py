"""The operator's page, in a real browser."""
import json
import shutil
import unittest

from selenium.webdriver.common.keys import Keys

import floor_picture
import scripted_node
from browser import DESKTOP, PHONE, Browser
from harness import main
from served import DaemonTest, until

CONFIRM = "#controls [data-action=confirm]"
READY = "#controls .main:not([aria-disabled])"
AGREE = "#question .strong"


class Page(DaemonTest):
    @classmethod
    def setUpClass(cls):
        if not (shutil.which("chromium") and shutil.which("chromedriver")):
            raise unittest.SkipTest("chromium and chromedriver are not installed")
        cls.page = Browser()
        cls.addClassCleanup(cls.page.driver.quit)

    def tearDown(self):
        logged = self.page.console()
        self.page.open("about:blank")
        self.page.console()
        self.assertEqual(logged, [])

    def watch(self, daemon, session, screen=PHONE):
        self.page.open(f"{daemon.url}/#/session/{session['id']}", screen)
        self.page.see("#instruction", session["instruction"])

    def assert_fits(self, screen, *selectors):
        """Nothing is wider than the screen, and each of these shows without scrolling and is not covered."""
        self.assertEqual(self.page.run("return document.documentElement.scrollWidth"), screen["width"])
        for selector in selectors:
            self.assertTrue(self.page.run("""
                const element = document.querySelector(arguments[0]), box = element.getBoundingClientRect();
                const top = document.elementFromPoint(box.x + box.width / 2, box.bottom - 2);
                return scrollY === 0 && box.top >= 0 && top !== null && element.closest("section, #controls").contains(top);
                """, selector), selector)

    def five_points(self, screen, name):
        daemon, page = self.serve(), self.page
        page.open(daemon.url, screen)
        page.see(".cards", "Five-point")
        page.shoot(f"{name}-home")
        page.press("[data-subject=five-point]")
        page.see("#instruction", "Put the tag at P1.")
        self.assertEqual((page.texts("#heading .badge"), page.texts(".label.goal")), (["Simulated"], ["P1"]))
        self.assert_fits(screen, "#instruction", ".site", CONFIRM)
        page.press(CONFIRM)
        page.see("#instruction", "P2.")
        self.assertEqual(page.texts(".sources b"), ["node1", "node2", "node3", "node4"])
        self.assertRegex(" ".join(page.texts(".sources small")), r"^(\d+ % success · mean 7\.\d{3} m ?){4}$")
        self.assertRegex(" ".join(page.texts(".estimates b")), r"^(0\.\d{3} m ?){3}$")
        self.assertEqual((len(page.texts(".trace")), page.texts("#devices .badge")), (4, ["Healthy"]))

        page.press("#controls [data-action=redo]")
        page.see("#question", "Redo P1?")
        page.shoot(f"{name}-question")
        page.press(AGREE)
        for point in ("P1", "P2", "P3", "P4", "P5"):
            page.see("#instruction", f"Put the tag at {point}.")
            if point == "P3":
                page.driver.refresh()
                page.see("#instruction", "Put the tag at P3.")
                page.shoot(f"{name}-prompt")
            page.press(CONFIRM)
        page.see("#instruction", "Every step is done.")
        page.press(CONFIRM)
        page.see("#instruction", "PASS")
        self.assertEqual(page.texts(".checks .badge"), ["pass"] * 9)
        self.assert_fits(screen, "#instruction", "#report")
        page.shoot(f"{name}-verdict")
        page.press("#report")
        page.see(".headline", "PASS")
        [session] = daemon.call("GET", "/api/sessions")["sessions"]
        self.assertEqual([(incident["kind"], incident["step"]) for incident in daemon.report(session)["incidents"]], [("redo", "P1")])
        page.open(daemon.url, screen)
        page.see(f"[data-session='{session['id']}'] .badge", "pass")

    def test_from_template_to_report_on_a_desktop(self):
        self.five_points(DESKTOP, "desktop")

    def test_from_template_to_report_on_a_phone(self):
        self.five_points(PHONE, "phone")

    def test_each_further_template_shows_its_site(self):
        daemon, page = self.serve(), self.page
        (daemon.data / "plans/floor.png").write_bytes(floor_picture.floor_png())
        for template, changes, last_step, drawn in (
                ("ultrasonic-obstacles", [], "screened", {".obstacle.standing": 2, ".anchor": 4, ".heading": 1}),
                ("particle-nlos", [], "walk", {".anchor": 10, ".point": 3}),
                ("fingerprint", [floor_picture.SETTING], "walk", {".zone": 1, "image": 1, ".point": 18}),
                ("rfid", [], "loop", {".anchor": 0, ".point": 2})):
            with self.subTest(template):
                state = daemon.simulate(template, set=changes, speed=20)
                self.watch(daemon, state)
                page.shoot(f"{template}-first")
                while state["step"] != last_step:
                    state = daemon.act(state, "skip")
                page.see(".where", last_step)
                for selector, number in {**drawn, ".path.current": 1, "g.goal": 1}.items():
                    self.assertEqual(len(page.texts(f".site {selector}")), number, selector)
                tags = page.run("return document.querySelector('.site .tags').getAttribute('d')").count("M")
                self.assertEqual(tags, 13 * 9 if template == "rfid" else 0)
                self.assert_fits(PHONE, "#instruction", CONFIRM)
                page.shoot(f"{template}-prompt")
                if template != "fingerprint":  # with its survey skipped there is nothing to estimate from
                    page.press(CONFIRM)
                    page.see(".estimates b", " m")
                daemon.call("POST", f"/api/sessions/{state['id']}/abort")

    def test_waypoints_are_marked_by_keyboard_and_a_double_tap_marks_once(self):
        node, page = self.node(), self.page
        daemon = self.serve(config={"ports": [node.link]})
        plan = scripted_node.plan(node.link, "[{place: P1}, {move: walk}]").replace(
            "site:\n", "site:\n  paths: {walk: {through: [P1, P2, P3, P1]}}\n")
        session = daemon.start(plan=plan, id="one")
        self.watch(daemon, session, DESKTOP)
        self.assertEqual(page.texts("#heading .badge"), [])
        page.type("s")
        page.see("#question", "Skip P1?")
        page.type(Keys.ENTER)
        for label, key in (("Start measuring", Keys.ENTER), ("Mark: at P2", Keys.SPACE)):
            page.see("#instruction", "P1, the start" if key == Keys.ENTER else "P2")
            page.see(READY, label)
            page.type(key)
        page.see(READY, "Mark: at P3")
        self.assertEqual(page.texts(".label.goal"), ["P3"])
        page.run("const mark = document.querySelector('#controls .main'); mark.click(); setTimeout(() => mark.click(), 200)")
        page.see(READY, "Mark: at P1")
        page.type("m")
        page.see(READY, "Finish")
        daemon.confirm_to_the_end(session)
        self.assertEqual(self.query("data/one", "SELECT x, y FROM truth"), [(0, 0), (2.5, 2.5), (-2.5, 2.5), (0, 0)])

    def test_a_fault_is_shown_and_clears(self):
        node, page = self.node(), self.page
        daemon = self.serve(config={"ports": [node.link]})
        node.reply = lambda address: b"=2,000000,-99\r\n" if address.endswith("14") else node.true_reply(address)
        self.watch(daemon, daemon.start(plan=scripted_node.plan(node.link, "[{place: P1, samples: 10}]")))
        page.press(CONFIRM)
        page.see(READY, "Go on with what there is")
        self.assertEqual((page.texts(".sources .silent b"), len(page.texts(".site .anchor.silent"))), (["node4"], 1))
        page.shoot("stalled")
        node.reply = node.true_reply
        page.see(READY, "Finish")
        node.unplug()
        page.see("#devices .badge", "Disconnected")

    def test_two_viewers_agree_through_a_restart_of_the_daemon(self):
        daemon, page = self.serve(), self.page
        session = daemon.simulate()
        self.watch(daemon, session)
        other = Browser()
        self.addCleanup(other.driver.quit)
        other.open(f"{daemon.url}/#/session/{session['id']}")
        other.press(CONFIRM)
        for viewer in (page, other):
            viewer.see("#instruction", "Put the tag at P2.")
        self.assertEqual(page.texts("#estimates, #sources, #steps"), other.texts("#estimates, #sources, #steps"))

        daemon.stop(9)
        page.see("#link", "No connection")
        self.assertEqual(page.texts("#controls button:not([aria-disabled])"), [])
        page.shoot("offline")
        self.serve(listen=f"127.0.0.1:{daemon.port}")
        page.see("#instruction", "cut short")
        other.open(daemon.url)
        other.press("[data-action=resume]")
        for viewer in (page, other):
            viewer.see("#instruction", "Put the tag at P")
            self.assertEqual(viewer.texts("#link"), [])
        self.assertEqual([line for line in page.console() if "net::ERR_" not in line], [])

    def test_markup_in_names_stays_text(self):
        daemon, page = self.serve(), self.page
        markup = "<img src=x onerror=alert(1)>\"'&lt;"
        plan = scripted_node.plan("unused", "[{place: P1, samples: 30, note: NAME}]", "name: NAME\n")
        for name in ("P1", "node1", "css", "NAME"):
            plan = plan.replace(name, json.dumps(markup if name != "node1" else "<b>1</b>"))
        daemon.call("PUT", "/api/plans/marked", plan)
        page.open(daemon.url, PHONE)
        page.see(".cards h3", markup)
        page.press("[data-subject=marked]")
        page.see("#instruction", f"Put the tag at {markup}.")
        self.assertEqual(page.texts(".label.goal"), [markup[:17] + "…"])
        self.assert_fits(PHONE, CONFIRM)
        page.press(CONFIRM)
        page.see(".sources b", "<b>1</b>")
        page.see(".log", markup)
        self.assertEqual(page.run("return document.querySelectorAll('[onerror], b b').length"), 0)
        page.press(CONFIRM)
        page.press("#report")
        page.see("td, th", markup)
        self.assertEqual(page.run("return document.querySelectorAll('[onerror], script').length"), 0)

    def test_a_plan_is_mended_saved_and_run_on_a_chosen_port_behind_the_token(self):
        node, page = self.node(), self.page
        daemon = self.serve(config={"ports": [node.link], "token_file": self.write("token", "a-token-of-our-own-choice")})
        page.open(f"{daemon.url}/?token=a-token-of-our-own-choice")
        page.press("a[href='#/templates/five-point']")
        page.see("#findings", "4 anchors, 5 steps, 3 limits")
        self.assertNotIn("token", page.driver.current_url)
        page.shoot("editor")

        def enter(steps):
            page.run("const area = document.querySelector('#plan'); area.value = arguments[0];"
                     "area.dispatchEvent(new Event('input'))", scripted_node.plan("elsewhere", steps))

        enter("[{place: P7}]")
        page.driver.refresh()
        page.see("#findings .bad", "P7")
        self.assertEqual(page.run("const area = document.querySelector('#plan');"
                                  "return area.value.slice(area.selectionStart, area.selectionEnd)"), "steps: [{place: P7}]")
        self.assertIn("400", page.console().pop())
        enter("[{place: P1, samples: 10}]")
        page.press("[data-action=save]")
        page.see("#findings", "Saved as my-five-point")
        self.assertIn("samples: 10}", (daemon.data / "plans/my-five-point.yaml").read_text())
        page.element("input[name=css]").send_keys(str(node.link))
        page.press("[data-action=measure]")
        page.see("#devices", str(node.link))
        until(lambda: node.commands)


if __name__ == "__main__":
    main()
