"""Small fake devices behind a real pseudo-terminal, and the host's side of one."""

import os
import select
import threading
import tty
from contextlib import contextmanager

from hardware.serial_line import SerialLine


class FakeDevice:
    """Sends what it is told to, and keeps what it is sent."""

    def __init__(self):
        self.received = b""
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

    def _serve(self):
        typed = b""
        while not self._unplugged.is_set():
            if select.select([self._master], [], [], 0.01)[0]:
                data = os.read(self._master, 256)
                self.received += data
                *commands, typed = (typed + data).split(b"\r")
                for command in commands:
                    self.obey(command.strip().decode("latin-1"))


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
