"""A swarm bee tag on a pseudo-terminal, written from its wire protocol and sharing nothing with the emulator."""
import math
import os
import select
import threading
import tty

ANCHORS = {"000000000011": (5, 5), "000000000012": (-5, 5), "000000000013": (-5, -5), "000000000014": (5, -5)}
SCALES = {"000000000011": 0.08, "000000000012": 0.06, "000000000013": 0.10, "000000000014": 0.12}
POINTS = {"P1": (0, 0), "P2": (2.5, 2.5), "P3": (-2.5, 2.5)}


def plan(port, steps, extra=""):
    anchors = "".join(f"    node{address[-1]}: {{at: [{x}, {y}, 0], address: {address}}}\n"
                      for address, (x, y) in ANCHORS.items())
    points = ", ".join(f"{name}: [{x}, {y}, 0]" for name, (x, y) in POINTS.items())
    return (f"site:\n  anchors:\n{anchors}  points: {{{points}}}\n"
            f"devices:\n  css: {{driver: swarm-bee, port: {port}}}\n"
            f"steps: {steps}\ncalibration: {{model: ratio}}\n{extra}")


class ScriptedNode:
    """Answers on a terminal that `link` points to. `reply` may be replaced to misbehave."""

    def __init__(self, link):
        self.link = link
        self.position = POINTS["P1"]
        self.reply = self.true_reply
        self.commands = []
        self.rangings = 0
        self._changed = threading.Condition()
        self._thread = None
        self.plug_in()

    def true_reply(self, address):
        centimetres = round(100 * (1 + SCALES[address]) * math.dist(self.position, ANCHORS[address]))
        return f"=0,{centimetres:06d},-61\r\n".encode()

    def plug_in(self):
        self.master, self._slave = os.openpty()
        tty.setraw(self._slave)
        os.set_blocking(self.master, False)
        self._stop, self._stopper = os.pipe()
        os.symlink(os.ttyname(self._slave), self.link)
        self._thread = threading.Thread(target=self._serve, daemon=True)
        self._thread.start()

    def unplug(self):
        if self._thread:
            os.write(self._stopper, b"x")
            self._thread.join()
            self._thread = None
            os.unlink(self.link)
            for descriptor in (self.master, self._slave, self._stop, self._stopper):
                os.close(descriptor)

    def wait_for_rangings(self, more):
        with self._changed:
            wanted = self.rangings + more
            assert self._changed.wait_for(lambda: self.rangings >= wanted, timeout=600)

    def answer(self, command):
        words = command.split()
        if words[0] == "GNID":
            return b"=0000000000AA\r\n"
        if words[0] != "RATO":
            return f"={words[-1]}\r\n".encode()
        with self._changed:
            self.rangings += 1
            self._changed.notify_all()
        return self.reply(words[2])

    def send(self, data):
        """False once the node is being unplugged."""
        data = memoryview(data)
        while data:
            if select.select([self._stop], [self.master], [])[0]:
                return False
            data = data[os.write(self.master, data):]
        return True

    def _serve(self):
        pending = b""
        while self._stop not in select.select([self.master, self._stop], [], [])[0]:
            *lines, pending = (pending + os.read(self.master, 4096)).split(b"\r\n")
            for line in filter(None, lines):
                self.commands.append(line.decode())
                answer = self.answer(line.decode())
                if not (self.send(answer[:3]) and self.send(answer[3:])):
                    return
