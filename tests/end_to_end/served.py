"""A `rangerig serve` on loopback. Every answer that a test gets from it is held against the OpenAPI file."""
import contextlib
import http.client
import json
import os
import re
import signal
import subprocess
import time
from dataclasses import dataclass

import jsonschema

from harness import PATIENCE_S, PROGRAM, SOURCE
from live_run import LiveTest

DESCRIPTION = json.loads((SOURCE / "rig/page/openapi.json").read_text(encoding="utf-8"))
QUICK = ["steps.*.samples=30"]


def until(condition):
    """For what announces itself by no event."""
    deadline = time.monotonic() + PATIENCE_S
    while not (result := condition()):
        assert time.monotonic() < deadline, "the condition never came true"
        time.sleep(0.02)
    return result


def validate(value, schema):
    jsonschema.Draft202012Validator({**schema, "components": DESCRIPTION["components"]}).validate(value)


def described(method, path):
    """The route's pattern and its operation, if the file has them."""
    for pattern, item in DESCRIPTION["paths"].items():
        if method.lower() in item and re.fullmatch(re.sub(r"\{\w+\}", "[^/]+", pattern), path.split("?")[0]):
            return pattern, item[method.lower()]
    return None, None


@dataclass
class Answer:
    status: int
    headers: http.client.HTTPMessage
    body: bytes

    @property
    def json(self):
        return json.loads(self.body)


class Daemon:
    def __init__(self, folder, *arguments, listen="127.0.0.1:0", env=None):
        self.data = folder / "data"
        self.seen = set()
        with open(folder / "stderr.log", "ab") as errors:
            self.process = subprocess.Popen(
                [PROGRAM, "serve", "--data", self.data, "--listen", listen, *arguments], cwd=folder, encoding="utf-8",
                stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=errors, env={**os.environ, **(env or {})})
        greeting = self.process.stdout.readline()
        assert greeting.startswith("Listening on "), (folder / "stderr.log").read_text()
        self.port = int(greeting.rstrip("/\n").rsplit(":", 1)[1])
        self.url = f"http://127.0.0.1:{self.port}"

    def connect(self):
        return http.client.HTTPConnection("127.0.0.1", self.port, timeout=PATIENCE_S)

    def ask(self, method, path, body=None, headers=None):
        with contextlib.closing(self.connect()) as connection:
            data = json.dumps(body) if isinstance(body, dict) else body
            connection.request(method, path, data.encode() if isinstance(data, str) else data, headers or {})
            response = connection.getresponse()
            answer = Answer(response.status, response.headers, response.read())
        self.hold_to_description(method, path, body, answer)
        return answer

    def hold_to_description(self, method, path, body, answer):
        pattern, operation = described(method, path)
        if operation:
            self.seen.add((method, pattern, answer.status))
        if answer.status >= 400:
            validate(answer.json, {"$ref": "#/components/schemas/Error"})
        elif operation:
            if isinstance(body, dict):
                validate(body, operation["requestBody"]["content"]["application/json"]["schema"])
            content = operation["responses"][str(answer.status)]["content"][answer.headers.get_content_type()]
            if "schema" in content:
                validate(answer.json, content["schema"])

    def call(self, method, path, body=None):
        answer = self.ask(method, path, body)
        assert answer.status < 300, answer.body
        return answer.json

    def start(self, **wishes):
        return self.call("POST", "/api/sessions", wishes)

    def simulate(self, template="five-point", **wishes):
        return self.start(**{"template": template, "simulate": True, "speed": 0, "set": QUICK, **wishes})

    def state(self, session):
        return self.call("GET", f"/api/sessions/{session['id']}")

    def wait(self, session):
        """Until it needs the operator, or has its report."""
        return self.call("GET", f"/api/sessions/{session['id']}?wait={PATIENCE_S - 1}")

    def act(self, state, action, **more):
        return self.call("POST", f"/api/sessions/{state['id']}/{action}", {"token": state["token"], **more})

    def confirm_to_the_end(self, session):
        while (state := self.wait(session))["running"]:
            self.act(state, "confirm")
        return state

    def report(self, session):
        return self.call("GET", f"/api/sessions/{session['id']}/files/report.json")

    def events(self, session):
        """Opens the stream at once, and yields each event's name and data."""
        connection = self.connect()
        connection.request("GET", f"/api/sessions/{session['id']}/events")
        response = connection.getresponse()

        def read():
            with contextlib.closing(connection), response:
                for line in response:
                    if line.startswith(b"event: "):
                        yield line[7:].strip().decode(), json.loads(response.readline().removeprefix(b"data: "))
        return read()

    def metric(self, name):
        return float(re.search(rf"^{re.escape(name)} (\S+)$", self.ask("GET", "/metrics").body.decode(), re.MULTILINE)[1])

    def stop(self, how=signal.SIGTERM):
        self.process.send_signal(how)
        return self.process.wait(PATIENCE_S)


class DaemonTest(LiveTest):
    def serve(self, *arguments, config=None, **options):
        if config is not None:
            arguments += ("--config", self.write("daemon.yaml", json.dumps(config, default=str)))
        daemon = Daemon(self.folder, *arguments, **options)
        self.addCleanup(self.end, daemon)
        return daemon

    def end(self, daemon):
        with daemon.process.stdout:
            code = daemon.stop()
        self.assertIn(code, (0, -signal.SIGKILL), (self.folder / "stderr.log").read_text()[-3000:])

    def refused(self, answer, status, code):
        self.assertEqual((answer.status, answer.json.get("code")), (status, code), answer.body[:500])
        return answer.json
