"""The dialogue that gets a module streaming, from whatever state it is in.

`lec` is a toggle that never says which way it went, and a bare Enter repeats the last command. A
quiet module may be on already, so `lec` is sent only to a fresh shell, where output is off.
"""

import time

from hardware.contract import Decoded, Port
from hardware.drivers.dwm1001.formats import NO_POSITION, decode_line

LISTEN_S = 1.2
REPLY_S = 0.3  # well under a second, within which two Enters must fall
REBOOT_S = 1.0
SLOWEST_UPDATE_S = 65.0  # a tag at rest may report only once a minute
PROBE_EVERY_S = 5.0
MAX_ENTERS = 8
MAX_HEARD_BYTES = 4096

PROMPT = b"dwm>"


class Shell:
    def __init__(self, port: Port) -> None:
        self._port = port
        self._heard = b""
        self._streaming = False

    def switch_on(self, was_on: bool) -> bool:
        """Return whether output is now on. `was_on` is the last answer for the same port."""
        self._listen(LISTEN_S)
        is_open = not self._streaming and self._is_open()
        patience_ends_s = time.monotonic() + SLOWEST_UPDATE_S
        while was_on and is_open and not self._streaming and time.monotonic() < patience_ends_s:
            self._listen(PROBE_EVERY_S)
            is_open = not self._streaming and self._is_open()
        if self._streaming:
            return True
        if is_open:
            self._type(b"reset\r")
            self._listen(REBOOT_S)
        return self._open() and self._ask(b"lec\r", expect=b"lec")

    def _is_open(self) -> bool:
        # `si` only prints, and from here on it is what a stray Enter repeats.
        return self._ask(b"si\r", expect=PROMPT)

    def _open(self) -> bool:
        return any(self._ask(b"\r", expect=PROMPT) for _ in range(MAX_ENTERS))

    def _ask(self, command: bytes, expect: bytes) -> bool:
        self._type(command)
        deadline_s = time.monotonic() + REPLY_S
        while expect not in self._heard and time.monotonic() < deadline_s:
            self._read()
        return expect in self._heard

    def _type(self, command: bytes) -> None:
        self._heard = b""
        for key in command:  # one key at a time, as the shell is made for a person
            self._port.write(bytes([key]))
            self._read()

    def _listen(self, duration_s: float) -> None:
        deadline_s = time.monotonic() + duration_s
        while time.monotonic() < deadline_s:
            self._read()
            if self._streaming:
                return

    def _read(self) -> None:
        data = self._port.read()
        self._heard = self._heard[-MAX_HEARD_BYTES:] + data
        if b"\n" in data:
            decoded = Decoded()
            for line in self._heard.splitlines():
                decode_line(line, decoded)
            unplaced = any(reject.reason == NO_POSITION for reject in decoded.rejects)
            self._streaming |= unplaced or bool(decoded.readings)
