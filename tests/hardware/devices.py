"""Fake hardware behind a real pseudo-terminal."""

import os
import select
import threading
import time
import tty

BINARY_ERROR = b"\x40\x01\x01"
PROMPT = b"dwm> "
BANNER = (
    b"\r\n DWM1001 TWR Real Time Location System\r\n\r\n Copyright :  2016-2019\r\n"
    b" Help      :  ? or help\r\n\r\n"
)


class FakeDwm1001:
    """A module at `path`, in "binary" mode as after a reset, in its "shell", or "streaming".

    with FakeDwm1001() as module:
        ...  # open module.path
        module.send(b"POS,1.00,2.00,0.50,90\\r\\n")
    """

    def __init__(self, mode="binary", asleep=False):
        self.commands = []
        self.streaming = threading.Event()
        self._in_shell = mode != "binary"
        self._enters_needed = 3 if asleep else 2
        self._enters_s = []
        self._typed = b""
        self._last_command = b""
        self._unplugged = threading.Event()
        if mode == "streaming":
            self._last_command = b"lec"
            self.streaming.set()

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
        while data:
            data = data[os.write(self._master, data) :]

    def _serve(self):
        while not self._unplugged.is_set():
            if select.select([self._master], [], [], 0.01)[0]:
                key = os.read(self._master, 1)
                (self._shell_key if self._in_shell else self._binary_key)(key)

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
