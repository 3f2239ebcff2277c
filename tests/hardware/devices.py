"""Fake hardware behind a real pseudo-terminal, and the host's side of one."""

import os
import select
import threading
import time
import tty
from contextlib import contextmanager

from hardware.serial_line import SerialLine

BINARY_ERROR = b"\x40\x01\x01"
PROMPT = b"dwm> "
BANNER = (
    b"\r\n DWM1001 TWR Real Time Location System\r\n\r\n Copyright :  2016-2019\r\n"
    b" Help      :  ? or help\r\n\r\n"
)


class FakeDevice:
    """Sends what it is told to, and keeps what it is sent."""

    def __init__(self):
        self.received = b""
        self._typed = b""
        self._unplugged = threading.Event()

    def __enter__(self):
        self._master, self._slave = os.openpty()
        tty.setraw(self._slave)
        self.path = os.ttyname(self._slave)
        self._thread = threading.Thread(target=self._serve, daemon=True)
        self._thread.start()
        return self

    def __exit__(self, *exception):
        self._unplugged.set()
        self._thread.join()
        os.close(self._master)
        os.close(self._slave)

    def send(self, data):
        while data:
            data = data[os.write(self._master, data) :]

    def obey(self, command):
        """Act on one line of text."""

    def _hear(self, data):
        *commands, self._typed = (self._typed + data).split(b"\r")
        for command in commands:
            self.obey(command.strip().decode("latin-1"))

    def _serve(self):
        while not self._unplugged.is_set():
            if select.select([self._master], [], [], 0.01)[0]:
                data = os.read(self._master, 256)
                self.received += data
                self._hear(data)


class FakeDwm1001(FakeDevice):
    """A module at `path`, in "binary" mode as after a reset, in its "shell", or "streaming".

    with FakeDwm1001() as module:
        ...  # open module.path
        module.send(b"POS,1.00,2.00,0.50,90\\r\\n")
    """

    def __init__(self, mode="binary", asleep=False):
        super().__init__()
        self.commands = []
        self.streaming = threading.Event()
        self._in_shell = mode != "binary"
        self._enters_needed = 3 if asleep else 2
        self._enters_s = []
        self._last_command = b""
        if mode == "streaming":
            self._last_command = b"lec"
            self.streaming.set()

    def send(self, data, timeout_s=20):
        """Print measurements, as soon as the host has switched output on."""
        assert self.streaming.wait(timeout_s), f"output is off after {self.commands}"
        self._write(data)

    def reboot(self):
        self.streaming.clear()
        self._in_shell = False
        self._enters_s = []
        self._typed = self._last_command = b""

    def _write(self, data):
        super().send(data)

    def _hear(self, data):
        for key in data:
            (self._shell_key if self._in_shell else self._binary_key)(bytes([key]))

    def _binary_key(self, key):
        now_s = time.monotonic()
        recent_s = [enter_s for enter_s in self._enters_s if now_s - enter_s < 1]
        self._enters_s = [*recent_s, now_s] if key == b"\r" else []
        self._in_shell = len(self._enters_s) >= self._enters_needed
        self._write(BANNER + PROMPT if self._in_shell else BINARY_ERROR)

    def _shell_key(self, key):
        if key != b"\r":
            self._typed += key
            self._write(key)
            return
        command = self._last_command = self._typed or self._last_command
        self._typed = b""
        self.commands.append(command.decode())
        self._write(b"\r\n")
        if command in (b"reset", b"quit"):
            self.reboot()
            return
        if command == b"si":
            self._write(b"[000012.340 INF] sys: fw2 fw_ver=x01030001 cfg_ver=x00010700\r\n")
        self._write(PROMPT)
        if command in (b"lec", b"les", b"lep"):
            (self.streaming.clear if self.streaming.is_set() else self.streaming.set)()


class FakeCricket(FakeDevice):
    """A listener whose output is off until its format is chosen."""

    def __init__(self, lines):
        super().__init__()
        self._lines = lines

    def obey(self, command):
        if command == "P OU 3":
            self.send(b"OU 3\r\n" + self._lines)


class FakeSwarm(FakeDevice):
    """Its reply about the node `late` comes only once the next command has arrived."""

    OWN = "0000A1B2C3D4"

    def __init__(self, ranges_cm, late=None):
        super().__init__()
        self._ranges_cm, self._late, self._held = ranges_cm, late, ""

    def obey(self, command):
        self.send(self._held.encode())
        self._held = ""
        if command == "GNID":
            self.send(f"={self.OWN}\r\n".encode())
        elif command == "ERRN 1":
            self.send(b"=1\r\n")
            for node, cm in self._ranges_cm.items():
                self.send(f"*RRN:{self.OWN},{node},0,{cm:06},0004,-58\r\n".encode())
        elif (node := command.removeprefix("RATO 0 ")) == self._late:
            self._held = f"=0,{self._ranges_cm[node]:06},-61\r\n"
        elif node in self._ranges_cm:
            self.send(f"*NIN:{node},04,?\r\n=0,{self._ranges_cm[node]:06},-61\r\n".encode())
        else:
            self.send(b"=2,000000,-128\r\n")


@contextmanager
def reading(device, driver):
    """Yields the growing list of chunks that a serial line delivers, once the port is open."""
    chunks, stop, is_open = [], threading.Event(), threading.Event()
    line = SerialLine(device.path, None, driver, chunks.extend, lambda fault: is_open.set())
    thread = threading.Thread(target=line.run, args=(stop,), daemon=True)
    thread.start()
    try:
        assert is_open.wait(10)
        yield chunks
    finally:
        stop.set()
        thread.join()


def joined(chunks):
    return b"".join(chunk.data for chunk in list(chunks))
