"""The API: its OpenAPI file, the operator's actions, the stream, and the curl lines of the docs."""
import concurrent.futures
import io
import json
import re
import subprocess
import tarfile

import floor_picture
import scripted_node
from harness import PATIENCE_S, SOURCE, main
from served import DESCRIPTION, QUICK, DaemonTest, validate

MISTAKE = scripted_node.plan("unused", "[{place: P7}]")


def step_states(state):
    return [step["state"] for step in state["steps"]]


class Description(DaemonTest):
    def test_it_lists_the_routes_and_codes_of_the_source(self):
        source = "".join(file.read_text() for file in (SOURCE / "rig/daemon").rglob("*.cpp"))
        routed = set(re.findall(r'\{"([A-Z]+)", "(/[^"]+)", \w+\}', source)) | {("GET", "/metrics")}
        self.assertEqual(routed, {(method.upper(), path) for path, item in DESCRIPTION["paths"].items()
                                  for method in item if method != "parameters"})
        codes = set(re.findall(r'[({]\s*[45]\d\d,\s*"([a-z-]+)"', source))
        self.assertEqual(codes, set(DESCRIPTION["components"]["schemas"]["Error"]["properties"]["code"]["enum"]))
        manual = (SOURCE / "docs/api.md").read_text()
        self.assertEqual([code for code in codes if f"`{code}`" not in manual], [])

    def test_every_described_response_is_given(self):
        """Daemon.ask holds each body to its schema. This makes sure that no response goes unasked."""
        node = self.node()
        daemon = self.serve(config={"ports": [node.link]})
        (daemon.data / "plans/floor.png").write_bytes(floor_picture.floor_png())
        (daemon.data / "plans/folder.yaml").mkdir()
        walk = scripted_node.plan(node.link, "[{place: P1, samples: 5}, {move: walk}, {place: P2}]").replace(
            "site:\n", "site:\n  paths: {walk: {through: [P1, P2, P3]}}\n")
        outside = walk + "radio_map: ../map.yaml\n"
        self.assertEqual(daemon.call("GET", "/api/openapi.json"), DESCRIPTION)
        for name, text in (("walk", walk), ("walk", walk), ("walk", MISTAKE), ("walk", outside), ("folder", walk)):
            daemon.ask("PUT", f"/api/plans/{name}", {"plan": text})
        for plan in ("walk", "absent", MISTAKE, outside):
            daemon.ask("POST", "/api/plans/check", {"plan": plan})
        for plan in ("walk", "walk", "absent", MISTAKE, outside):
            daemon.ask("POST", "/api/sessions", {"plan": plan, "id": "one", "set": [floor_picture.SETTING]})

        def read_everything():
            for pattern, item in DESCRIPTION["paths"].items():
                names = {"plans": "walk", "templates": "rfid", "sessions": "junit.xml"}.get((pattern + "/").split("/")[2])
                running = pattern.endswith("events") and daemon.state({"id": "one"})["running"]
                if "get" in item and not running:
                    daemon.ask("GET", pattern.format(id="one", name=names))
                    daemon.ask("GET", pattern.format(id="absent", name="absent"))

        read_everything()
        daemon.ask("GET", "/api/sessions/one?wait=soon")
        for action in ("confirm", "mark", "redo", "skip", "abort", "resume"):
            daemon.ask("POST", f"/api/sessions/absent/{action}", {})
            daemon.ask("POST", f"/api/sessions/one/{action}", {"tokken": "1"})
            daemon.ask("POST", f"/api/sessions/one/{action}", {} if action == "resume" else {"token": "1"})
        state = daemon.wait(daemon.act(daemon.state({"id": "one"}), "confirm"))
        for action in ("confirm", "mark", "redo", "skip", "abort"):
            state = daemon.act(state, action)
        read_everything()
        daemon.ask("POST", "/api/sessions/one/resume", {"ports": {"css": str(self.folder / "other")}})
        daemon.ask("POST", "/api/sessions/one/resume", {})

        promised = {(method.upper(), path, int(status)) for path, item in DESCRIPTION["paths"].items()
                    for method in item if method != "parameters" for status in item[method]["responses"] if status != "default"}
        self.assertEqual(daemon.seen, promised)


class Manual(DaemonTest):
    def test_the_curl_lines_run_a_session(self):
        daemon = self.serve()
        script = "".join(re.findall(r"```sh\n(.*?)```", (SOURCE / "docs/api.md").read_text(), re.DOTALL))
        result = subprocess.run(["bash", "-euo", "pipefail", "-c", script.replace("127.0.0.1:8750", f"127.0.0.1:{daemon.port}")],
                                cwd=self.folder, capture_output=True, text=True, timeout=PATIENCE_S)
        self.assertEqual(result.returncode, 0, result.stdout[-2000:] + result.stderr[-2000:])
        report = self.report(".")
        self.assertEqual((report["source"], report["verdict"], report["finished"]), ("simulated", "pass", True))
        self.assertIn("Put the tag at P3.", result.stdout)
        self.assertIn("event: end", result.stdout)
        self.assertIn("SIMULATED", (self.folder / "report.html").read_text().upper())
        with tarfile.open(self.folder / "tables.tar") as tables:
            self.assertIn("first-tables/ranges.csv", tables.getnames())


class Sessions(DaemonTest):
    def test_the_daemon_gives_the_figures_and_tables_of_the_command_line(self):
        daemon = self.serve()
        session = daemon.confirm_to_the_end(daemon.simulate(seed=7))
        self.rangerig("run", self.template(), "--simulate", "--yes", "--seed", 7, "--set", *QUICK, "--out", "run",
                      expect=0 if session["verdict"] == "pass" else 1)
        self.assertEqual(daemon.report(session)["links"], self.report("run")["links"])
        self.assertEqual(daemon.report(session)["checks"], self.report("run")["checks"])
        self.rangerig("export", daemon.data / session["id"], "--out", "tables")
        with tarfile.open(fileobj=io.BytesIO(daemon.ask("GET", f"/api/sessions/{session['id']}/export").body)) as tables:
            self.assertEqual({member.name.split("/", 1)[1]: tables.extractfile(member).read() for member in tables},
                             {file.name: file.read_bytes() for file in (self.folder / "tables").iterdir()})

    def test_a_repeated_or_stale_confirm_never_advances_a_second_step(self):
        daemon = self.serve()
        first = daemon.simulate(id="one")

        def confirm(_=None):
            return daemon.ask("POST", "/api/sessions/one/confirm", {"token": first["token"]})

        with concurrent.futures.ThreadPoolExecutor(8) as pool:
            self.assertEqual(sorted(answer.status for answer in pool.map(confirm, range(8))), [200] + [409] * 7)
        second = daemon.wait(first)
        self.refused(confirm(), 409, "stale-token")
        self.refused(daemon.ask("POST", "/api/sessions/one/confirm"), 400, "no-token")
        self.refused(daemon.ask("POST", "/api/sessions/one/mark", {"token": second["token"]}), 409, "not-now")
        daemon.act(second, "abort")
        self.refused(confirm(), 409, "not-running")
        daemon.call("POST", "/api/sessions/one/resume")
        for old in (first, second):
            self.refused(daemon.ask("POST", "/api/sessions/one/confirm", {"token": old["token"]}), 409, "stale-token")
        self.assertEqual(step_states(daemon.state(first)), ["complete"] + ["pending"] * 4)

    def test_redo_of_an_earlier_step_and_taking_up_a_skipped_one(self):
        daemon = self.serve()
        state = daemon.simulate()
        for _ in range(2):
            state = daemon.wait(daemon.act(state, "confirm"))
        state = daemon.act(daemon.act(state, "skip"), "redo", step="P1")
        self.assertEqual((state["step"], step_states(state)), ("P1", ["pending", "complete", "skipped", "pending", "pending"]))
        state = daemon.confirm_to_the_end(state)
        self.assertEqual((state["resumable"], state["verdict"]), (True, "inconclusive"))
        self.assertEqual(daemon.call("POST", f"/api/sessions/{state['id']}/resume")["step"], "P3")
        state = daemon.confirm_to_the_end(state)
        self.assertEqual((state["resumable"], daemon.report(state)["finished"]), (False, True))
        self.refused(daemon.ask("POST", f"/api/sessions/{state['id']}/resume"), 409, "finished")

    def test_two_benches_run_at_once_and_no_port_is_shared(self):
        nodes = [self.node("a"), self.node("b")]
        nodes[1].position = scripted_node.POINTS["P2"]
        daemon = self.serve(config={"ports": [node.link for node in nodes]})
        plans = [scripted_node.plan(node.link, f"[{{place: {point}, samples: 10}}]") for node, point in zip(nodes, ("P1", "P2"))]
        sessions = [daemon.start(plan=plan) for plan in plans]
        self.refused(daemon.ask("POST", "/api/sessions", {"plan": plans[0]}), 409, "port-unavailable")
        self.assertEqual({(device["session"], device["port"]) for device in daemon.call("GET", "/api/devices")["devices"]},
                         {(session["id"], str(node.link)) for session, node in zip(sessions, nodes)})
        for session in sessions:
            daemon.act(session, "confirm")
        for session, range_m in zip(sessions, (7.64, 3.82)):  # 1.08 times the distance to (5, 5)
            self.assertAlmostEqual(daemon.report(daemon.confirm_to_the_end(session))["links"][0]["mean_range"], range_m)

    def test_the_stream_starts_with_the_state_and_ends_with_the_verdict(self):
        daemon = self.serve()
        session = daemon.simulate()
        states = []
        for name, state in daemon.events(session):
            if name == "state":
                validate(state, {"$ref": "#/components/schemas/Session"})
                if "confirm" in state["actions"] and state["token"] not in [seen["token"] for seen in states]:
                    daemon.act(state, "confirm")
                states.append(state)
        self.assertEqual((name, states[0]["token"], states[-1]["report"]), ("end", session["token"], "ready"))
        self.assertEqual(sorted({state["step"] for state in states if state["phase"] == "prompt"}), ["P1", "P2", "P3", "P4", "P5"])

    def test_mistakes_name_their_place(self):
        daemon = self.serve()
        error = self.refused(daemon.ask("PUT", "/api/plans/lab", MISTAKE), 400, "bad-input")
        self.assertEqual((error["file"], error["line"]), ("lab.yaml", 10))
        self.assertIn("P7", error["error"])
        self.assertEqual(self.refused(daemon.ask("POST", "/api/sessions", '{\n"plan": }'), 400, "bad-json")["line"], 2)
        self.refused(daemon.ask("POST", "/api/sessions", '{"set": ' + "[" * 100_000), 400, "bad-json")
        self.assertIn("simulate", daemon.ask("POST", "/api/sessions", {"template": "rfid", "simulat": True}).json["error"])
        answer = daemon.ask("DELETE", "/api/sessions")
        self.refused(answer, 405, "wrong-method")
        self.assertEqual(answer.headers["Allow"], "GET, POST")
        self.assertEqual(daemon.call("GET", "/api/sessions")["sessions"] + daemon.call("GET", "/api/plans")["plans"], [])

    def test_a_damaged_session_is_listed_with_the_others(self):
        self.write("data/damaged/session.db", json.dumps("not a database"))
        daemon = self.serve()
        daemon.simulate(id="sound")
        self.assertEqual({session["id"]: session["instruction"] for session in daemon.call("GET", "/api/sessions")["sessions"]},
                         {"sound": "Put the tag at P1.", "damaged": "The session cannot be read."})


if __name__ == "__main__":
    main()
