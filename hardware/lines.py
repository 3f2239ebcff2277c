"""A base for drivers whose device sends lines of text."""

from abc import abstractmethod
from typing import Any, ClassVar

from hardware.contract import Decoded, Driver, Reject
from hardware.screening import printable

NO_LINE_END = "no line end (wrong baud rate?)"
UNFINISHED = "unfinished line"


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

    def feed(self, data: bytes) -> Decoded:
        decoded = Decoded()
        *lines, unfinished = (self._pending + data).replace(b"\r", b"\n").split(b"\n")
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
