"""A base for drivers whose device sends lines of text."""

import json
from abc import abstractmethod
from typing import Any, ClassVar

from hardware.contract import Decoded, Driver, Reject
from hardware.screening import printable

NO_LINE_END = "no line end (wrong baud rate?)"
UNFINISHED = "unfinished line"
MALFORMED = "malformed line"
NOISE = "not text (wrong baud rate?)"


def unreadable(line: bytes) -> Reject:
    """The reject for a line that fits no known layout."""
    is_text = line.isascii() and line.decode().isprintable()
    return Reject(MALFORMED if is_text else NOISE, printable(line))


class LineDriver(Driver):
    """Cuts a stream at CR or LF. The result is the same however the stream was split up."""

    max_line_bytes: ClassVar[int] = 1024
    # True if `decode_line` can draw no wrong value from a line that was cut short.
    detects_cut_lines: ClassVar[bool] = False

    def __init__(self, settings: Any) -> None:
        super().__init__(settings)
        self._pending = b""
        self._overlong = False  # the pending bytes are the tail of a line already rejected

    @abstractmethod
    def decode_line(self, line: bytes, into: Decoded) -> None:
        """Add what one line holds. It is not empty and has no line end."""

    def cut(self, stream: bytes) -> list[bytes]:
        """The lines, and last what follows the final line end."""
        return stream.replace(b"\r", b"\n").split(b"\n")

    def feed(self, data: bytes) -> Decoded:
        decoded = Decoded()
        *lines, unfinished = self.cut(self._pending + data)
        for line in lines:
            if self._overlong or len(line) > self.max_line_bytes:
                self._shed(line, decoded)
                self._overlong = False
            elif line:
                self.decode_line(line, decoded)
        self._pending = self._shed(unfinished, decoded)
        return decoded

    def finish(self) -> Decoded:
        line = b"" if self._overlong else self._pending
        self._pending, self._overlong = b"", False
        if not line:
            return Decoded()
        if self.detects_cut_lines:
            decoded = Decoded()
            self.decode_line(line, decoded)
            if not decoded.rejects:
                return decoded
        return Decoded(rejects=[Reject(UNFINISHED, printable(line))])

    def save(self) -> bytes:
        return bytes([self._overlong]) + self._pending if self._pending else b""

    def restore(self, state: bytes) -> None:
        self._overlong, self._pending = state[:1] == b"\x01", state[1:]

    def _shed(self, line: bytes, into: Decoded) -> bytes:
        """Reject an overlong line block by block, so endless noise keeps being reported."""
        start = 0
        while len(line) - start > self.max_line_bytes:
            block = line[start : start + self.max_line_bytes]
            into.rejects.append(Reject(NO_LINE_END, printable(block)))
            self._overlong = True
            start += self.max_line_bytes
        return line[start:]


class StatefulLineDriver(LineDriver):
    """For lines whose meaning depends on earlier ones. `memory` holds JSON values, and is saved."""

    def __init__(self, settings: Any) -> None:
        super().__init__(settings)
        self.memory: dict[str, Any] = {}

    def save(self) -> bytes:
        return json.dumps(self.memory).encode() + b"\n" + super().save()

    def restore(self, state: bytes) -> None:
        memory, _, pending = state.partition(b"\n")
        self.memory = json.loads(memory or b"{}")
        super().restore(pending)
