"""`monitor`, `ports` and `capture`, against files, scripted devices on pseudo-terminals and a real ser2net."""
import csv
import functools
import json
import math
import os
import random
import select
import shutil
import signal
import socket
import subprocess
import termios
import threading
import time
import tty

from harness import BUILD, PATIENCE_S, PROGRAM, RigTest, main

SER2NET = shutil.which("ser2net", path=os.environ["PATH"] + ":/usr/sbin")
HEADING = b"$HCHDM,90.0,M*10\r\n"


def objects(text):
    return [json.loads(line) for line in text.splitlines()]


def ranges(text):
    return [(line["anchor"], line["range"]) for line in objects(text) if line["kind"] == "range"]


class Device:
    """A scripted device. `answer` replies to each line from the host; `stream` is sent again and again."""

    def __init__(self, test, answer=None, stream=None):
        self.master, self.slave = os.openpty()
        tty.setraw(self.slave)
        os.set_blocking(self.master, False)
        self.path = os.ttyname(self.slave)
        self.answer, self.stream, self.heard = answer, stream, b""
        self.stopping = threading.Event()
        self.thread = threading.Thread(target=self.serve)
        self.thread.start()
        test.addCleanup(self.unplug)

    def speed(self):
        return termios.tcgetattr(self.slave)[5]

    def serve(self):
        line = b""
        while not self.stopping.is_set():
            reply = self.stream(self) if self.stream else b""
            if select.select([self.master], [], [], 0.02)[0]:
                received = os.read(self.master, 4096)
                self.heard += received
                *commands, line = (line + received).split(b"\n")
                reply += b"".join(self.answer(command.strip()) for command in commands if self.answer)
            if select.select([], [self.master], [], 0)[1]:
                os.write(self.master, reply)

    def unplug(self):
        if not self.stopping.is_set():
            self.stopping.set()
            self.thread.join()
            os.close(self.master)
            os.close(self.slave)


def swarm_bee(command):
    replies = {b"GNID": b"=0000000000FE", b"RATO 0 0000000000A1": b"=0,000250,-51",
               b"RATO 0 0000000000A2": b"=2,000000,-128"}
    return replies.get(command, b"=0") + b"\r\n"


POLL = ("monitor", "--driver", "swarm-bee", "--address", "0000000000a1,0000000000A2", "--set", "timeout=60",
        "--count", 3)
POLLED = [("0000000000a1", 2.5), ("0000000000A2", None), ("0000000000a1", 2.5)]


class MonitorTest(RigTest):
    def start(self, *arguments):
        process = subprocess.Popen([PROGRAM, *arguments], text=True, stdout=subprocess.PIPE, stderr=subprocess.PIPE)
        self.addCleanup(process.communicate)
        self.addCleanup(process.kill)
        return process


class Watching(MonitorTest):
    def test_a_file_gives_the_lines_of_the_contract(self):
        self.write("log", "#0002.80:007:000\r\n#-001.00:007:002\r\n")
        self.assertEqual(self.rangerig("monitor", "--driver", "nanoloc", "--file", "log").stdout,
                         '{"kind":"range","anchor":"7","range":2.8}\n{"kind":"range","anchor":"7","range":null}\n')

    def test_a_device_s_text_stays_text(self):
        result = self.rangerig("monitor", "--driver", "line", "--file", "-", "--raw", "--set", "separator=:", "--set",
                               "address_field=1", "--set", "range_field=2", "--set", "unit=cm", stdin='"\\x":150\n')
        raw, sample = objects(result.stdout)
        self.assertEqual(bytes.fromhex(raw["hex"]), b'"\\x":150\n')
        self.assertEqual(sample, {"kind": "range", "anchor": '"\\x"', "range": 1.5})

    def test_a_plan_gives_driver_port_addresses_and_names(self):
        device = Device(self, swarm_bee)
        self.write("plan.yaml", "site: {anchors: {door: {at: [0, 0, 0], address: 0000000000A1}}}\n"
                                f"devices: {{css: {{driver: swarm-bee, port: {device.path}, baud: 57600, timeout: 60}}}}")
        [line] = objects(self.rangerig("monitor", "--plan", "plan.yaml", "--count", 1).stdout)
        self.assertEqual((line["anchor"], line["address"], line["range"], line["rssi"]), ("door", "0000000000A1", 2.5, -51))
        self.assertEqual(device.speed(), termios.B57600)

    def test_it_polls_the_given_addresses(self):
        self.assertEqual(ranges(self.rangerig(*POLL, "--port", Device(self, swarm_bee).path).stdout), POLLED)

    def test_ctrl_c_a_second_monitor_and_an_unplug(self):
        device = Device(self, stream=lambda _: HEADING)
        command = ("monitor", "--driver", "nmea", "--port", device.path)
        first = self.start(*command)
        self.assertAlmostEqual(json.loads(first.stdout.readline())["bearing"], math.pi / 2)
        self.assertIn("is busy", self.rangerig(*command, expect=3).stderr)
        first.send_signal(signal.SIGINT)
        self.assertEqual(first.wait(PATIENCE_S), 0)

        second = self.start(*command)
        second.stdout.readline()
        device.unplug()
        self.assertEqual(second.wait(PATIENCE_S), 3)
        self.assertIn("was lost", second.stderr.read())

    def test_noise_is_shown_with_a_hint(self):
        (self.folder / "noise").write_bytes(b"\xf8\x80\x00\r\n")
        self.assertRegex(self.rangerig("monitor", "--driver", "nmea", "--file", "noise").stderr, r"baud rate.*\\xF8\\x80")

    def test_bad_usage_is_explained(self):
        self.write("log", "")
        for arguments, words in [(("--file", "log"), "--detect"), (("--driver", "nmea"), "--port or --file"),
                                 (("--driver", "swarmbee", "--file", "log"), '"swarm-bee"'),
                                 (("--driver", "nmea", "--file", "absent"), "absent"),
                                 (("--driver", "swarm-bee", "--file", "log", "--set", "mod=listen"), '"mode"'),
                                 (("--suggest", "--file", "log"), "--at")]:
            self.assertIn(words, self.rangerig("monitor", *arguments, expect=2).stderr)

    def test_ports_lists_the_same_as_a_table_and_as_json(self):
        listed = [line["port"] for line in objects(self.rangerig("ports", "--json").stdout)]
        self.assertEqual([row.split()[0] for row in self.rangerig("ports").stdout.splitlines()[1:]], listed)


class Detecting(MonitorTest):
    def test_it_finds_the_rate_and_sends_nothing(self):
        device = Device(self, stream=lambda own: HEADING if own.speed() == termios.B38400 else b"\xf8\x80\x00\xfe")
        [found] = objects(self.rangerig("monitor", "--detect", "--port", device.path, "--duration", 0.5).stdout)
        self.assertEqual((found["driver"], found["baud"], device.heard), ("nmea", 38400, b""))

    def test_each_capture_is_put_down_to_its_driver(self):
        drivers = {"nmea-compass": "nmea", "rfid-125khz": "rfid"}
        unknowable = {"1.normal.txt", "8.normal.txt", "host-commands.txt", "wrong-baud.bin"}
        for path in sorted(self.outside("captures").glob("*/*")):
            if path.suffix in (".md", ".hex") or path.name.startswith("LICENSE"):
                continue
            with self.subTest(path.name):
                result = self.rangerig("monitor", "--detect", "--file", path, expect=int(path.name in unknowable))
                self.assertEqual([line["driver"] for line in objects(result.stdout)],
                                 [] if path.name in unknowable else [drivers.get(path.parent.name, path.parent.name)])

    def test_noise_fits_no_driver(self):
        for seed in range(10):
            (self.folder / "noise").write_bytes(random.Random(seed).randbytes(200 + 6000 * seed))
            self.assertIn("No driver fits", self.rangerig("monitor", "--detect", "--file", "noise", expect=1).stderr)


class Suggesting(MonitorTest):
    SITE = ("site:\n  anchors: {N: {at: [2, 0, 0]}, E: {at: [0, 6.5, 0]}, S: {at: [-3, -4, 0]}, W: {at: [0, 0, 3.3]}}\n"
            "  points: {here: [0, 0, 0], far: [60, 0, 0]}\n")
    DISTANCES = {"N": 2.0, "E": 6.5, "S": 5.0, "W": 3.3}

    def suggest_and_decode(self, site, capture, point):
        self.write("site.yaml", site)
        suggestion = self.rangerig("monitor", "--suggest", "--plan", "site.yaml", "--at", point, "--file", capture)
        self.write("plan.yaml", site + suggestion.stdout)
        return ranges(self.rangerig("monitor", "--plan", "plan.yaml", "--file", capture).stdout), suggestion

    def test_real_decarange_logs(self):
        def table(name):
            with open(self.outside("data/uwb-room-grid") / name, encoding="utf-8") as rows:
                return list(csv.DictReader(rows))

        def block(rows, key, form):
            return ", ".join(f"{row[key]}: " + form % "[{x}, {y}, {z}]".format(**row) for row in rows)

        site = (f"site:\n  anchors: {{{block(table('anchors.csv'), 'anchor', '{at: %s}')}}}\n"
                f"  points: {{{block(table('points.csv'), 'placement', '%s')}}}\n")
        for number in (1, 8):
            decoded, suggestion = self.suggest_and_decode(site, self.outside(f"captures/decarange/{number}.normal.txt"), f"P{number}")
            published = [(row["anchor"], float(row["range"])) for row in table("ranges.csv") if row["placement"] == f"P{number}"]
            self.assertEqual(decoded, published)
            self.assertEqual("perhaps swapped: A1 and A2" in suggestion.stderr, number == 1)
            self.assertIn("match: {1: T, 3: RR}", suggestion.stdout)
            self.assertNotIn("wrong point", suggestion.stderr)
        # The room is square, so another point has much the same distances in another order.
        self.assertIn("wrong point", self.suggest_and_decode(site, self.outside("captures/decarange/8.normal.txt"), "P1")[1].stderr)

    def test_formats_of_many_kinds(self):
        def wide(form, order="NESW", text="{:.0f}".format, failed="0"):
            return lambda k, mm: [form.format(*[text(mm[a]) if mm[a] else failed for a in order], k=k, t=0.1 * k)]

        def narrow(form, ids, text="{:.0f}".format, failed="-1"):
            return lambda k, mm: [form.format(id=i, r=text(mm[a]) if mm[a] else failed, k=k, q=-60 - k % 3) for a, i in zip("NESW", ids)]

        def nmea(k, mm):
            body = wide("PUSR,{k},{},{},{},{}", failed="")(k, mm)[0]
            return [f"${body}*{functools.reduce(lambda a, b: a ^ b, body.encode()):02X}"]

        def metres(mm):
            return f"{mm / 1000:.2f}"

        formats = {
            "plain": wide("{},{},{},{}"),
            "shuffled and padded": wide("{t:6.1f} {:>6} {:>6} {:>6} {:>6} 3300", "WNSE", failed="9999"),
            "labelled": wide("Dist.1={}mm Dist.2={}mm Dist.3={}mm Dist.4={}mm"),
            "letters between": wide("A{}B{}C{}D{}", text=lambda mm: f"{mm / 10:04.0f}", failed="0000"),
            "decimal commas": wide("{k};{};{};{};{};", text=lambda mm: metres(mm).replace(".", ","), failed="ERR"),
            "tabs": wide("{k}\t{}\t{}\t{}\t{}", text=metres, failed="nan"),
            "hex, two types": lambda k, mm: wide("mc 0f {} {} {} {} {k:04x}", text="{:08x}".format, failed="ffffffff")(k, mm)
            + ["ma 07 00000000 0000085c 00000659 000006b7 095b"],
            "checksum": nmea,
            "named": narrow("{k} {id} {r} {q}", "NESW", metres),
            "numbered out of order": narrow("+RANGE:{id},{r},{q}", [13, 10, 12, 11], lambda mm: f"{mm / 10:.0f}"),
            "json": narrow('{{"seq": {k}, "id": "{id}", "d": {r}}}', ["1a2b", "77c0", "0f31", "9e9e"], metres, "null"),
        }
        for name, lines_of in formats.items():
            with self.subTest(name):
                noise = random.Random(1)
                rounds = [{anchor: 0 if noise.random() < 0.05 else 10 * round(100 * (1.04 * metres_away + noise.gauss(0, 0.03)))
                           for anchor, metres_away in self.DISTANCES.items()} for _ in range(60)]
                lines = ["Ranger v1.2 ready"] + [line for k, mm in enumerate(rounds) for line in lines_of(k, mm)]
                decoded, suggestion = self.suggest_and_decode(self.SITE, self.write("log", "\r\n".join(lines) + "\r\n"), "here")
                for anchor in self.DISTANCES:
                    self.assertEqual([value for who, value in decoded if who == anchor],
                                     [mm[anchor] / 1000 or None for mm in rounds], suggestion.stdout)

    def test_a_live_u_sat_keeps_its_driver_and_settings(self):
        device = Device(self, stream=lambda _: b"U 2000 6500 5000 3300\r\n")
        self.write("plan.yaml", self.SITE + f"devices: {{sonar: {{driver: u-sat, port: {device.path}, temperature: 25}}}}")
        block = self.rangerig("monitor", "--suggest", "--plan", "plan.yaml", "--at", "here", "--duration", 1).stdout
        for words in ("sonar:", "driver: u-sat", "temperature: 25", "unit: mm"):
            self.assertIn(words, block)

    def test_the_wrong_point_gives_no_block(self):
        self.write("site.yaml", self.SITE)
        self.write("log", "2000,6500,5000,3300\n" * 20)
        result = self.rangerig("monitor", "--suggest", "--plan", "site.yaml", "--at", "far", "--file", "log", expect=1)
        self.assertEqual(result.stdout, "")
        self.assertIn("N 58.00 m", result.stderr)


class Capturing(MonitorTest):
    def replay(self):
        return subprocess.run([BUILD / "tests/drivers_tests", "replay: every stored case*"], capture_output=True,
                              env={**os.environ, "RANGERIG_REPLAYS": str(self.folder / "cases")}, check=False).returncode

    def test_a_session_becomes_a_test_that_can_fail(self):
        def answer(command):
            return b"=0,000300,-50\r\n" if command.endswith(b"A3") or command.endswith(b"A2") else swarm_bee(command)

        anchors = ", ".join(f"a{n}: {{at: {at}, address: 0000000000A{n}}}"
                            for n, at in enumerate(([2.5, 0, 0], [0, 3, 0], [-3, 0, 0]), 1))
        self.write("plan.yaml", f"site: {{anchors: {{{anchors}}}, points: {{P: [0, 0, 0]}}}}\n"
                                f"devices: {{css: {{driver: swarm-bee, port: {Device(self, answer).path}, timeout: 60}}}}\n"
                                "steps: [{place: P, samples: 20}]\n")
        self.rangerig("run", "plan.yaml", "--out", "session", "--yes")
        (self.folder / "cases").mkdir()
        self.rangerig("capture", "session", "--out", "cases/css.yaml")
        case = (self.folder / "cases/css.yaml").read_text(encoding="utf-8")
        self.assertGreaterEqual(case.count('"anchor":"0000000000A1","range":2.5,'), 20)
        self.assertEqual(self.replay(), 0)
        self.write("cases/css.yaml", case.replace('"range":2.5,', '"range":2.6,', 1))
        self.assertNotEqual(self.replay(), 0)
        self.assertIn("exists already", self.rangerig("capture", "session", "--out", "cases/css.yaml", expect=2).stderr)


class Remote(MonitorTest):
    def serve(self, device, scheme):
        """Starts ser2net for the device, at 9600 baud, and gives the port's name and the process."""
        if not SER2NET:
            self.skipTest("ser2net is not installed")
        with socket.create_server(("127.0.0.1", 0)) as probe:
            number = probe.getsockname()[1]
        accepter = "telnet(rfc2217),tcp" if scheme == "rfc2217" else "tcp"
        config = self.write("ser2net.yaml", f"connection: &bench\n  accepter: {accepter},127.0.0.1,{number}\n"
                                            f"  connector: serialdev,{device.path},9600n81,local\n")
        server = subprocess.Popen([SER2NET, "-n", "-u", "-c", config, "-P", self.folder / "pid"])
        self.addCleanup(server.wait)
        self.addCleanup(server.kill)
        # A trial connection would take the port, so the kernel's table is asked instead.
        while f":{number:04X} 00000000:0000 0A" not in self.listening():
            self.assertIsNone(server.poll())
            time.sleep(0.01)
        return f"{scheme}://127.0.0.1:{number}", server

    @staticmethod
    def listening():
        with open("/proc/net/tcp", encoding="ascii") as table:
            return table.read()

    def test_polling_through_ser2net(self):
        for scheme in ("tcp", "rfc2217"):
            with self.subTest(scheme):
                port, _ = self.serve(Device(self, swarm_bee), scheme)
                self.assertEqual(ranges(self.rangerig(*POLL, "--port", port).stdout), POLLED)

    def test_rfc2217_sets_the_rate_and_passes_every_byte(self):
        device = Device(self, stream=lambda _: bytes(range(256)))
        port, _ = self.serve(device, "rfc2217")
        monitor = self.start("monitor", "--raw", "--port", port, "--baud", "57600")
        received = b""
        while len(received) < 1024:
            received += bytes.fromhex(json.loads(monitor.stdout.readline())["hex"])
        self.assertIn(bytes(range(256)), received)
        self.assertEqual(device.speed(), termios.B57600)

    def test_a_busy_port_a_lost_server_and_no_server(self):
        for scheme in ("tcp", "rfc2217"):
            with self.subTest(scheme):
                port, server = self.serve(Device(self, stream=lambda _: HEADING), scheme)
                command = ("monitor", "--driver", "nmea", "--port", port)
                monitor = self.start(*command)
                monitor.stdout.readline()
                self.assertIn("no other client holds the port", self.rangerig(*command, expect=3).stderr)
                server.kill()
                server.wait()
                self.assertEqual(monitor.wait(PATIENCE_S), 3)
                self.assertIn("cannot connect", self.rangerig(*command, expect=3).stderr)

    def test_a_malformed_name(self):
        for name in ("tcp://127.0.0.1", "tcp://:2000", "tcp://127.0.0.1:70000", "udp://127.0.0.1:2000"):
            self.assertIn("tcp://HOST:PORT", self.rangerig("monitor", "--raw", "--port", name, expect=3).stderr)


if __name__ == "__main__":
    main()
