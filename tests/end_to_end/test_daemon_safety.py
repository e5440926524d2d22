"""What the daemon refuses. Every file, port and program named here is the test's own."""
import contextlib
import json
import select
import socket
import stat
import sys

import scripted_node
from harness import PATIENCE_S, main
from served import DaemonTest, until

SIMULATED = {"template": "five-point", "simulate": True}
SECRET = "kept-outside-the-data-folder"
ONE_STEP = "[{place: P1, samples: 5}]"


class SafetyTest(DaemonTest):
    def open(self, daemon, sending, receive_bytes=None):
        client = socket.socket()
        self.addCleanup(client.close)
        if receive_bytes:
            client.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, receive_bytes)
        client.settimeout(PATIENCE_S)
        client.connect(("127.0.0.1", daemon.port))
        client.sendall(sending)
        return client

    def status_of(self, daemon, sending):
        with self.open(daemon, sending).makefile("rb") as answer:
            return int(answer.readline().split()[1])

    def assert_nothing_started(self, daemon):
        self.assertEqual(list(daemon.data.glob("*/session.db")), [])


class Access(SafetyTest):
    def test_the_default_is_loopback_without_a_token(self):
        self.assertEqual(self.rangerig("serve", "--data", "data", "--show-link").stdout, "http://127.0.0.1:8750/\n")
        daemon = self.serve()
        self.assertEqual(daemon.ask("GET", "/api/health").status, 200)
        self.assertFalse((daemon.data / "token").exists())

    def test_any_other_address_needs_the_token(self):
        daemon = self.serve(listen="0.0.0.0:0")
        token = (daemon.data / "token").read_text().strip()
        self.assertRegex(token, "^[0-9a-f]{32}$")
        self.assertEqual(stat.S_IMODE((daemon.data / "token").stat().st_mode), 0o600)
        for path in ("/", "/main.js", "/metrics", "/api/health", "/api/sessions/any/events", "/?token=wrong", f"/api/health?token={token}"):
            self.refused(daemon.ask("GET", path), 401, "no-access-token")
        for wrong in ("", token[:-1], token + "0"):
            for headers in ({"Authorization": f"Bearer {wrong}"}, {"Cookie": f"rangerig_{daemon.port}={wrong}"}):
                self.refused(daemon.ask("POST", "/api/sessions", SIMULATED, headers), 401, "no-access-token")
        self.assert_nothing_started(daemon)

        self.assertEqual(daemon.ask("GET", "/api/health", headers={"Authorization": f"Bearer {token}"}).status, 200)
        link = daemon.ask("GET", f"/?token={token}")
        self.assertEqual((link.status, link.headers["Location"]), (303, "./"))
        self.assertIn("HttpOnly", link.headers["Set-Cookie"])
        self.assertEqual(daemon.ask("GET", "/", headers={"Cookie": "a=b; " + link.headers["Set-Cookie"].split(";")[0]}).status, 200)

        daemon.stop()
        shown = daemon.process.stdout.read()
        self.assertIn(f"{daemon.url}/?token={token}\n", shown)
        self.assertNotIn(token, (daemon.data / "logs/rangerig.log").read_text() + (self.folder / "stderr.log").read_text())
        self.assert_is_qr_code([line for line in shown.splitlines() if line.startswith("█")])

    def assert_is_qr_code(self, lines):
        """The three finder patterns of ISO 18004, inside a light margin of four modules."""
        dark = [[block in inked for block in line][4:-4] for line in lines for inked in (" ▄", " ▀")][4:]
        size = len(dark[0])
        self.assertEqual(size % 4, 1)
        finder = [[max(abs(x - 3), abs(y - 3)) != 2 for x in range(7)] for y in range(7)]
        for left, top in ((0, 0), (size - 7, 0), (0, size - 7)):
            self.assertEqual([row[left:left + 7] for row in dark[top:top + 7]], finder)

    def test_a_foreign_host_or_origin_gets_403(self):
        daemon = self.serve()
        for host in ("other.example", f"other.example:{daemon.port}", "127.0.0.1.other.example", "localhost@other.example", ""):
            self.refused(daemon.ask("GET", "/api/sessions", headers={"Host": host}), 403, "foreign-host")
        for origin in ("http://other.example", "null", f"http://127.0.0.1:{daemon.port + 1}", daemon.url + ".other.example"):
            self.refused(daemon.ask("POST", "/api/sessions", SIMULATED, {"Origin": origin}), 403, "foreign-origin")
        self.assertEqual(self.status_of(daemon, b"GET /api/health HTTP/1.0\r\n\r\n"), 403)
        self.assert_nothing_started(daemon)
        self.assertEqual(daemon.ask("POST", "/api/sessions", SIMULATED, {"Origin": daemon.url}).status, 201)

    def test_a_proxy_name_is_let_in_and_needs_the_token(self):
        daemon = self.serve(config={"hosts": ["rig.example"], "token_file": self.write("token", "a-token-of-our-own-choice\n")})
        proxied = {"Host": "rig.example", "Origin": "https://rig.example", "X-Forwarded-Proto": "https"}
        self.refused(daemon.ask("GET", "/api/health", headers=proxied), 401, "no-access-token")
        self.assertIn("; Secure", daemon.ask("GET", "/?token=a-token-of-our-own-choice", headers=proxied).headers["Set-Cookie"])
        proxied["Authorization"] = "Bearer a-token-of-our-own-choice"
        self.assertEqual(daemon.ask("GET", "/api/health", headers=proxied).status, 200)
        self.refused(daemon.ask("GET", "/api/health", headers={**proxied, "Host": "other.example"}), 403, "foreign-host")


class Paths(SafetyTest):
    def test_no_path_leaves_the_data_folder(self):
        secret = self.write("outside/secret.yaml", f"name: {SECRET}\n")
        self.write("outside/session.db", SECRET)
        daemon = self.serve()
        daemon.wait(daemon.act(daemon.simulate(id="one"), "abort"))
        for link, target in (("one/link.yaml", secret), ("plans/link.yaml", secret), ("linked", secret.parent)):
            (daemon.data / link).symlink_to(target)
        up = "..%2F..%2Foutside%2Fsecret.yaml"
        for path in ("/../outside/secret.yaml", f"/{up}", f"/api/plans/{up}", f"/api/templates/{up}", "/api/plans/link",
                     f"/api/sessions/one/files/{up}", "/api/sessions/one/files/../../outside/secret.yaml",
                     "/api/sessions/one/files/..", "/api/sessions/one/files/link.yaml", "/api/sessions/one/files/report.json%00",
                     "/api/sessions/linked/files/secret.yaml", "/api/sessions/%2E%2E/files/daemon.yaml"):
            with self.subTest(path):
                answer = daemon.ask("GET", path)
                self.assertEqual(answer.status, 404)
                self.assertNotIn(SECRET.encode(), answer.body)
        plan = scripted_node.plan("unused", ONE_STEP)
        for name, status in ((up, 404), ("..", 400), ("link", 409)):
            self.assertEqual(daemon.ask("PUT", f"/api/plans/{name}", plan).status, status)
        for name in ("../escaped", str(self.folder / "escaped"), ".."):
            self.refused(daemon.ask("POST", "/api/sessions", {**SIMULATED, "id": name}), 400, "bad-name")
        for name in ("plans", "token", "linked", "one"):
            self.refused(daemon.ask("POST", "/api/sessions", {**SIMULATED, "id": name}), 409, "name-taken")
        self.assertEqual(secret.read_text(), f"name: {SECRET}\n")
        self.assertEqual(sorted(path.name for path in self.folder.iterdir()), ["data", "outside", "stderr.log"])

    def test_plans_name_only_allowed_files(self):
        site = "anchors: {A: [0, 0, 0], B: [9, 0, 0], C: [0, 9, 0]}\npoints: {P1: [1, 1]}\npaths: {walk: {through: [P1, [2, 2]]}}\n"
        outside, allowed = self.write("sites-old/site.yaml", site), self.write("sites/site.yaml", site)
        (self.folder / "sites/link.yaml").symlink_to(outside)
        self.write("data/plans/near.yaml", site)
        daemon = self.serve(config={"folders": ["sites"]})

        def start(*changes, site_file="near.yaml", **more):
            plan = f"site: {site_file}\n" + "devices: {tag: {driver: dwm1001}}\nsteps: [{move: walk}]\n"
            return daemon.ask("POST", "/api/sessions", {"plan": plan, "simulate": True, "set": list(changes), **more})

        for name in (outside, "../../sites-old/site.yaml", self.folder / "sites/link.yaml", self.folder / "absent.yaml"):
            for change in (f"radio_map={name}", f"steps.1.truth={name}"):
                with self.subTest(change):
                    self.refused(start(change), 403, "file-not-allowed")
            self.refused(start(site_file=name), 403, "file-not-allowed")
            self.refused(start(calibration=str(name)), 403, "file-not-allowed")
            self.refused(daemon.ask("POST", "/api/plans/check", {"template": "fingerprint", "set": [
                f"site.floor_plan={{image: {name}, metres_per_pixel: 1, origin: [0, 0]}}"]}), 403, "file-not-allowed")
        self.assert_nothing_started(daemon)
        for name in ("near.yaml", allowed):
            answer = daemon.ask("POST", "/api/plans/check", f"site: {name}\ndevices: {{tag: {{driver: nmea}}}}\nsteps: [{{move: walk}}]\n")
            self.assertEqual(answer.json.get("anchors"), 3, answer.body)

    def test_plans_name_only_allowed_ports(self):
        allowed, other = self.node("bench-1"), self.node("console")
        server = self.enterContext(socket.create_server(("127.0.0.1", 0)))
        remote = f"127.0.0.1:{server.getsockname()[1]}"
        (self.folder / "bench-2").mkdir()
        daemon = self.serve(config={"ports": [self.folder / "bench-*"]})
        good = scripted_node.plan(allowed.link, ONE_STEP)
        for port in (str(other.link), f"{self.folder}/bench-2/../console", f"tcp://{remote}", f"rfc2217://{remote}"):
            for body in ({"plan": scripted_node.plan(json.dumps(port), ONE_STEP)}, {"plan": good, "ports": {"css": port}},
                         {"plan": good, "set": [f"devices.css.port={port}"]}):
                self.refused(daemon.ask("POST", "/api/sessions", body), 403, "port-not-allowed")
        self.assert_nothing_started(daemon)
        session = daemon.act(daemon.start(plan=good), "abort")
        self.refused(daemon.ask("POST", f"/api/sessions/{session['id']}/resume", {"ports": {"css": str(other.link)}}), 403, "port-not-allowed")
        self.assertEqual((other.commands, select.select([server], [], [], 0)[0]), ([], []))

    def test_plans_name_only_allowed_positioners(self):
        moves = self.folder / "moves"
        gantry = [sys.executable, str(self.write("gantry.py", f"import sys\nprint(*sys.argv[1:], file=open({str(moves)!r}, 'a'))\n"))]
        allowed = [*gantry, "{point}", "{x}", "{y}"]
        daemon = self.serve(config={"positioners": [allowed]})

        def start(command, point="P3"):
            plan = scripted_node.plan("unused", "[{place: P2, samples: 5}, {place: P3, samples: 5}]".replace("P3", f'"{point}"'),
                                      f"positioner: {{command: {json.dumps(command)}}}\nsimulation: {{positioner: true}}\n")
            return daemon.ask("POST", "/api/sessions", {"plan": plan.replace("P3:", f'"{point}":'), "simulate": True, "yes": True})

        for command in (gantry, [*allowed, "more"], [*gantry, "{point}", "{y}", "{x}"]):
            self.refused(start(command), 403, "positioner-not-allowed")
        self.refused(start(allowed, "--help"), 403, "positioner-not-allowed")
        self.assertFalse(moves.exists())
        self.assertEqual(daemon.wait(start(allowed, "a b; $c").json)["phase"], "finished")
        self.assertEqual(moves.read_text(), "P2 2.5 2.5\na b; $c -2.5 2.5\n")


class Limits(SafetyTest):
    def test_bodies_and_heads_have_a_size_limit(self):
        daemon = self.serve()
        plan = scripted_node.plan("unused", ONE_STEP)
        most = json.dumps({"plan": plan}).ljust(4_000_000)
        self.assertEqual(daemon.ask("POST", "/api/plans/check", most).status, 200)
        self.refused(daemon.ask("POST", "/api/plans/check", most + " "), 413, "too-large")
        self.refused(daemon.ask("POST", "/api/plans/check", iter([most.encode(), b" "])), 413, "too-large")
        self.refused(daemon.ask("POST", "/api/plans/check", plan, {"Content-Encoding": "gzip"}), 415, "compressed")
        head = b"POST /api/plans/check HTTP/1.1\r\nHost: localhost\r\n"
        self.assertEqual(self.status_of(daemon, head + b"Content-Length: 99999999999999999999999\r\n\r\n"), 413)
        self.assertEqual(self.status_of(daemon, head + b"Content-Length: -1\r\n\r\n"), 400)
        self.assertEqual(self.status_of(daemon, head + b"Filler: 0123456789\r\n" * 2000 + b"\r\n"), 400)
        self.assertEqual(daemon.ask("GET", "/api/health").status, 200)

    def test_stalled_clients_neither_delay_acquisition_nor_lock_others_out(self):
        node = self.node()
        daemon = self.serve(config={"ports": [node.link]})
        # With this many steps one state overfills a viewer's buffers, so each write to it blocks.
        steps = "[{place: P1, samples: 50}" + "".join(f", {{place: P2, name: {n:0>150}}}" for n in range(600)) + "]"
        session = daemon.start(plan=scripted_node.plan(node.link, steps), id="one")
        watch = b"GET /api/sessions/one/events HTTP/1.1\r\nHost: localhost\r\n\r\n"
        for _ in range(280):  # more than the daemon keeps, of each kind
            with contextlib.suppress(ConnectionError):
                self.open(daemon, watch, receive_bytes=1024).recv(1)
        until(lambda: daemon.metric("rangerig_viewers") >= 250)
        for _ in range(75):
            self.open(daemon, b"GET /api/hea")
            self.open(daemon, b"POST /api/plans/check HTTP/1.1\r\nHost: localhost\r\nContent-Length: 9\r\n\r\n{")

        with contextlib.closing(daemon.events(session)) as events:
            daemon.act(session, "confirm")
            state = next(state for name, state in events if name == "state" and state["steps_complete"] == 1)
        self.assertEqual([(source["done"], source["failed"]) for source in state["sources"]], [(True, 0)] * 4)
        self.assertGreaterEqual(daemon.metric("rangerig_viewers"), 250, "the stalled viewers had timed out by then")
        self.assertEqual(daemon.stop(), 0)

    def test_no_more_than_32_sessions_run(self):
        daemon = self.serve()
        sessions = [daemon.simulate() for _ in range(32)]
        self.refused(daemon.ask("POST", "/api/sessions", SIMULATED), 503, "busy")
        daemon.act(sessions[0], "abort")
        self.assertEqual(daemon.ask("POST", "/api/sessions", SIMULATED).status, 201)

    def test_names_stay_text_in_the_log_and_the_metrics(self):
        daemon = self.serve()
        plan = scripted_node.plan("unused", ONE_STEP).replace("css:", "'a\"b\\c':")
        daemon.start(plan=plan, simulate=True, id="one")
        self.assertEqual(daemon.metric(r'rangerig_device_connected{session="one",device="a\"b\\c"}'), 1)
        daemon.ask("POST", "/api/sessions", {**SIMULATED, "calibration": "../x\nforged line"})
        daemon.stop()
        self.assertRegex((daemon.data / "logs/rangerig.log").read_text(), "warning Refused .*forged line")


if __name__ == "__main__":
    main()
