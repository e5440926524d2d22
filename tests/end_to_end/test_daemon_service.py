"""The daemon as a service: signals, restarts, systemd's protocol, logs, metrics and remote benches."""
import configparser
import os
import re
import shutil
import signal
import socket
import subprocess
from pathlib import Path

import scripted_node
from harness import PATIENCE_S, PROGRAM, SOURCE, main
from served import DaemonTest, until

SER2NET = shutil.which("ser2net", path=os.environ["PATH"] + ":/usr/sbin")
PACKAGING = SOURCE / "packaging"


class Restarts(DaemonTest):
    def interrupt_and_resume(self, how):
        """Stops the daemon in the middle of the second step, and gives its exit code."""
        node = self.node()
        config = {"ports": [node.link]}
        daemon = self.serve(config=config)
        plan = scripted_node.plan("elsewhere", "[{place: P1, samples: 10}, {place: P2, samples: 10}]", "silence: 600\n")
        state = daemon.wait(daemon.act(daemon.start(plan=plan, ports={"css": str(node.link)}, id="one"), "confirm"))
        node.position = scripted_node.POINTS["P2"]
        node.reply = lambda address: b"" if address.endswith("14") else node.true_reply(address)
        node.wait_for_rangings(5)
        daemon.act(state, "confirm")
        until(lambda: self.query("data/one", "SELECT 1 FROM samples WHERE attempt = 2"))
        events = daemon.events(state)
        code = daemon.stop(how)
        if how == signal.SIGTERM:
            *_, (_, last), (name, _) = events
            self.assertEqual((last["phase"], name), ("interrupted", "end"))

        node.reply = node.true_reply
        daemon = self.serve(config=config, listen=f"127.0.0.1:{daemon.port}")
        [offered] = daemon.call("GET", "/api/sessions")["sessions"]
        self.assertEqual((offered["phase"], offered["resumable"], offered["steps_complete"]), ("interrupted", True, 1))
        self.assertFalse(daemon.report(offered)["finished"])
        self.assertEqual(daemon.call("POST", "/api/sessions/one/resume")["instruction"], "Put the tag at P2.")
        report = daemon.report(daemon.confirm_to_the_end(offered))
        self.assertTrue(report["finished"])
        self.assertEqual([round(link["mean_range"], 2) for link in report["links"] if link["anchor"] == "node1"], [7.64, 3.82])
        return code

    def test_sigterm_exits_0_and_the_session_resumes(self):
        self.assertEqual(self.interrupt_and_resume(signal.SIGTERM), 0)

    def test_a_killed_daemon_leaves_the_session_resumable(self):
        self.interrupt_and_resume(signal.SIGKILL)

    def test_what_stops_it_from_starting_is_exit_code_2(self):
        daemon = self.serve()
        self.write("bad.yaml", "listen: 127.0.0.1:0\npositioner: []\n")
        for arguments, cause in ((("data", "--listen", "127.0.0.1:0"), "another daemon serves this folder"),
                                 (("other", "--listen", f"127.0.0.1:{daemon.port}"), "cannot listen on"),
                                 (("other", "--listen", "8750"), "HOST:PORT"),
                                 (("other", "--config", "bad.yaml"), "bad.yaml:2:1")):
            self.assertIn(cause, self.rangerig("serve", "--data", *arguments, expect=2).stderr)


class Manners(DaemonTest):
    def test_readiness_watchdog_and_stopping_are_announced(self):
        manager = self.enterContext(socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM))
        manager.bind(str(self.folder / "notify"))
        manager.settimeout(PATIENCE_S)
        daemon = self.serve(env={"NOTIFY_SOCKET": str(self.folder / "notify"), "WATCHDOG_USEC": "300000"})
        self.assertEqual([manager.recv(100) for _ in range(4)], [b"READY=1"] + [b"WATCHDOG=1"] * 3)
        daemon.process.terminate()
        while (message := manager.recv(100)) == b"WATCHDOG=1":
            pass
        self.assertEqual((message, daemon.process.wait(PATIENCE_S)), (b"STOPPING=1", 0))

    def test_the_units_command_runs_with_the_example_configuration(self):
        unit = configparser.ConfigParser(interpolation=None)
        unit.read(PACKAGING / "rangerig.service")
        service = unit["Service"]
        self.assertEqual((service["Type"], service["SupplementaryGroups"]), ("notify", "dialout"))
        self.assertIn(f"u {service['User']} ", (PACKAGING / "rangerig.sysusers").read_text())
        installed = {"/usr/bin/rangerig": PROGRAM, f"/var/lib/{service['StateDirectory']}": "data",
                     "/etc/rangerig/daemon.yaml": PACKAGING / "daemon.yaml"}
        program, *arguments = [installed.get(word, word) for word in service["ExecStart"].split()]
        self.assertEqual((program, self.rangerig(*arguments, "--show-link").stdout), (PROGRAM, "http://127.0.0.1:8750/\n"))

    def test_the_token_stays_out_of_the_journal(self):
        journal = self.write("journal", "")
        with journal.open("a") as stream:
            process = subprocess.Popen([PROGRAM, "serve", "--data", "data", "--listen", "127.0.0.1:0", "--config",
                                        self.write("daemon.yaml", "hosts: [rig.example]")], cwd=self.folder, stdout=stream, stderr=stream,
                                       env={**os.environ, "JOURNAL_STREAM": f"{journal.stat().st_dev}:{journal.stat().st_ino}"})
        self.addCleanup(process.wait)
        self.addCleanup(process.terminate)
        until(lambda: " serves " in journal.read_text())
        token = (self.folder / "data/token").read_text().strip()
        self.assertNotIn(token, journal.read_text())
        self.assertIn(f"https://rig.example/?token={token}",
                      self.rangerig("serve", "--data", "data", "--config", "daemon.yaml", "--show-link").stdout)

    def test_a_full_log_is_rotated(self):
        full = self.write("data/logs/rangerig.log", "x" * 4_999_990)
        self.serve().stop()
        self.assertEqual(full.with_name("rangerig.1.log").stat().st_size, 4_999_990)
        self.assertRegex(full.read_text(), r"^\d{4}-\d\d-\d\dT[\d:.]+Z info rangerig .* serves .*\n.* Stopped.\n$")

    def test_metrics_are_prometheus_text(self):
        daemon = self.serve()
        state = daemon.wait(daemon.act(daemon.simulate(id="one"), "confirm"))
        daemon.ask("GET", "/absent")
        typed = set()
        for line in daemon.ask("GET", "/metrics").body.decode().splitlines():
            if family := re.fullmatch(r"# TYPE (\w+) (counter|gauge)", line):
                typed.add(family[1])
            elif not line.startswith("# HELP "):
                self.assertIn(re.fullmatch(r'(\w+)(\{\w+="[^"]*"(,\w+="[^"]*")*\})? [\d.e+-]+', line)[1], typed)
        manual = (SOURCE / "docs/daemon.md").read_text()
        self.assertEqual([name for name in typed if f"`{name}`" not in manual], [])
        self.assertEqual(daemon.metric("rangerig_sessions_running"), 1)
        self.assertEqual(daemon.metric('rangerig_http_responses_total{code="404"}'), 1)
        self.assertGreaterEqual(daemon.metric('rangerig_device_readings_total{session="one",device="css"}'), 4 * 30)
        daemon.wait(daemon.act(state, "abort"))
        self.assertEqual(daemon.metric('rangerig_sessions_ended_total{phase="interrupted"}'), 1)


class RemoteBenches(DaemonTest):
    def ser2net(self, node, scheme):
        with socket.create_server(("127.0.0.1", 0)) as probe:
            number = probe.getsockname()[1]
        accepter = "telnet(rfc2217),tcp" if scheme == "rfc2217" else "tcp"
        config = self.write(f"{scheme}.yaml", f"connection: &bench\n  accepter: {accepter},127.0.0.1,{number}\n"
                                              f"  connector: serialdev,{os.readlink(node.link)},115200n81,local\n")
        server = subprocess.Popen([SER2NET, "-n", "-u", "-c", config, "-P", self.folder / f"{scheme}.pid"])
        self.addCleanup(server.wait)
        self.addCleanup(server.kill)
        # A trial connection would take the port, so the kernel's table is asked instead.
        until(lambda: server.poll() is not None or f":{number:04X} 00000000:0000 0A" in Path("/proc/net/tcp").read_text())
        return f"{scheme}://127.0.0.1:{number}"

    def test_sessions_through_ser2net(self):
        if not SER2NET:
            self.skipTest("ser2net is not installed")
        daemon = self.serve(config={"ports": ["tcp://127.0.0.1:*", "rfc2217://127.0.0.1:*"]})
        ports = [self.ser2net(self.node(scheme), scheme) for scheme in ("tcp", "rfc2217")]
        plans = [scripted_node.plan(f'"{port}"', "[{place: P1, samples: 20}]") for port in ports]
        sessions = [daemon.start(plan=plan) for plan in plans]
        self.refused(daemon.ask("POST", "/api/sessions", {"plan": plans[0]}), 409, "port-unavailable")
        for session in sessions:
            report = daemon.report(daemon.confirm_to_the_end(session))
            self.assertEqual((report["source"], report["finished"]), ("hardware", True))
            self.assertEqual([(round(link["mean_range"], 2), link["failed"]) for link in report["links"]],
                             [(7.64, 0), (7.5, 0), (7.78, 0), (7.92, 0)])  # the node's scales times 7.071 m


if __name__ == "__main__":
    main()
