"""The text of `iw dev <interface> scan`: the access points that one Linux device hears."""

import json
import math
import re
from collections.abc import Mapping, Sequence
from typing import Any

from hardware.contract import Decoded, Kind, Reading, Reject, Sensor
from hardware.lines import LineDriver
from hardware.screening import printable

MAX_REMEMBERED = 1000  # access points
MIN_SCAN_MS = 1000

# Captures that people share often mask digits with x.
_MAC = "[0-9a-fA-FxX]{2}(?::[0-9a-fA-FxX]{2}){5}"
_HEADER = re.compile(rf"(?:\xef\xbb\xbf)?BSS ({_MAC})(?: ?\(on \S+\))?(?: -- [a-z ]+)?\s*".encode())
# A scan that was sent without its last line end runs into the first line of the next.
_JOINED_HEADER = re.compile(rf".*\S ?BSS ({_MAC}) ?\(on \S+\)(?: -- [a-z ]+)?\s*".encode())
_FIELD = re.compile(
    rb"\s+(?:signal: (-?\d{1,3}(?:\.\d{1,6})?) dBm|last seen: (\d{1,10}) ms ago"
    rb"|(?:TSF: (?!0 )(\d{1,20}) usec.*|last seen: ([\d.]{1,20})s \[boottime\])|SSID:.*)\s*"
)
# The usual start of a block, up to its age. Matching it at once is much faster than line by line.
_NEXT = r"\r?\n[ \t]{1,32}+"
_USUAL_BLOCK = re.compile(
    rf"\nBSS ({_MAC}) ?\(on [\w.-]{{1,16}}\)(?: -- associated)?"
    rf"(?:{_NEXT}last seen:( [\d.]{{1,20}})s \[boottime\])?"
    rf"(?:{_NEXT}TSF:(?: 0|( \d{{1,20}})) usec(?: \([\dd, :]{{1,30}}\))?)?"
    rf"(?:{_NEXT}(?:freq|freq offset|beacon interval|capability):[\w .()-]{{0,300}}+)*+"
    rf"{_NEXT}signal: (-\d{{1,3}}\.\d\d) dBm"
    rf"{_NEXT}last seen: (\d{{1,10}}) ms ago(?=[\r\n])".encode()
)
_UNINDENTED = re.compile(rb"\n[^ \t]")


class IwDriver(LineDriver):
    label = "Linux Wi-Fi scan (iw)"
    transports = ("http",)
    sensor = Sensor(kind=Kind.RSSI, sigma=4.0, reach_m=50.0, rate_hz=0.25)
    filter = "fingerprint"
    max_line_bytes = 4096  # vendors' elements are printed as long rows of hex
    detects_cut_lines = True  # every number is followed by its unit

    def __init__(self, settings: Any) -> None:
        super().__init__(settings)
        self._mac = ""  # of the block being read, until its reading is out
        self._level_dbm: float | None = None
        self._stamps = b""  # the clock values that tell one received frame from the next
        self._last: dict[str, tuple[str, float, int]] = {}  # by MAC: stamps, level and age in ms

    def feed(self, data: bytes) -> Decoded:
        decoded, done = Decoded(), 0
        for block in _USUAL_BLOCK.finditer(data):
            before = data[done : block.start() + 1]
            if not (done and self._is_detail(before)):
                self._feed_lines(before, decoded)
                self._close(None, decoded)
            mac, boottime, tsf, level, age_ms = block.groups(b"")
            self._add(mac.decode().lower(), boottime + tsf, float(level), int(age_ms), decoded)
            done = block.end()
        self._feed_lines(data[done:], decoded)
        return decoded

    def _is_detail(self, lines: bytes) -> bool:
        """Whether these are only the indented rest of a block."""
        if len(lines) > self.max_line_bytes or b"(on " in lines or _UNINDENTED.search(lines):
            return False
        return b"\r" not in lines or lines.count(b"\r") == lines.count(b"\r\n")

    def _feed_lines(self, data: bytes, into: Decoded) -> None:
        decoded = super().feed(data)
        into.readings += decoded.readings
        into.rejects += decoded.rejects

    def decode_line(self, line: bytes, into: Decoded) -> None:
        if b"BSS " in line and (header := _HEADER.fullmatch(line) or _JOINED_HEADER.match(line)):
            self._close(None, into)
            self._mac = header[1].decode().lower()
        elif line[0] not in b" \t":
            self._close(None, into)
            into.rejects.append(Reject("not scan output", printable(line)))
        elif self._mac and (field := _FIELD.fullmatch(line)):
            level, age_ms, tsf, boottime = field.groups()
            if level:
                if self._level_dbm is None:
                    self._level_dbm = float(level)
                else:  # the next block has lost its first line
                    self._close(None, into)
            elif tsf or boottime:
                self._stamps = self._stamps[-21:] + b" " + (tsf or boottime)
            elif age_ms:
                self._close(int(age_ms), into)
            else:  # the SSID comes after the age, so none was given
                self._close(0, into)

    def finish(self) -> Decoded:
        decoded = super().finish()
        self._close(None, decoded)
        return decoded

    def save(self) -> bytes:
        state = [self._mac, self._level_dbm, self._stamps.decode(), self._last]
        return json.dumps(state).encode() + b"\n" + super().save()

    def restore(self, state: bytes) -> None:
        own, _, line = state.partition(b"\n")
        super().restore(line)
        if own:
            self._mac, self._level_dbm, stamps, self._last = json.loads(own)
            self._stamps = stamps.encode()

    def _close(self, age_ms: int | None, into: Decoded) -> None:
        """`age_ms` is None for a block that was cut short, and so may be of any age."""
        mac, level_dbm, stamps = self._mac, self._level_dbm, self._stamps
        if not mac:
            return
        self._mac, self._level_dbm, self._stamps = "", None, b""
        if level_dbm is None:
            into.rejects.append(Reject("no level in dBm", mac))
        elif age_ms is None:
            into.rejects.append(Reject("unfinished block", mac))
        else:
            self._add(mac, stamps, level_dbm, age_ms, into)

    def _add(self, mac: str, stamps: bytes, level_dbm: float, age_ms: int, into: Decoded) -> None:
        if self._is_new(mac, stamps.decode(), level_dbm, age_ms):
            into.readings.append(Reading(Kind.RSSI, "", mac, level_dbm, age_s=age_ms / 1000))

    def _is_new(self, mac: str, stamps: str, level_dbm: float, age_ms: int) -> bool:
        """The kernel lists a result again in later scans, unchanged but for its age."""
        last = self._last.pop(mac, None)
        self._last[mac] = (stamps, level_dbm, age_ms)
        if len(self._last) > MAX_REMEMBERED:
            del self._last[next(iter(self._last))]
        if last is None or last[0] != stamps or last[1] != level_dbm:
            return True
        return age_ms < last[2] + (0 if stamps else MIN_SCAN_MS)

    def encode(
        self, readings: Sequence[Reading], beacons_m: Mapping[str, tuple[float, float, float]]
    ) -> bytes:
        if len({reading.tag for reading in readings}) > 1:
            raise ValueError("A scan holds the levels of one tag only: its own.")
        return "".join(map(_block, readings)).encode()


def _block(reading: Reading) -> str:
    if reading.kind != Kind.RSSI:
        raise ValueError("A scan holds only signal strengths.")
    if not re.fullmatch(_MAC, reading.beacon):
        raise ValueError(f"{reading.beacon!r} is not a MAC address, such as 02:00:00:aa:00:01.")
    tsf_us = 0 if math.isnan(reading.time_s) else round(reading.time_s * 1e6)
    return (
        f"BSS {reading.beacon.lower()}(on wlan0)\n\tTSF: {tsf_us} usec\n"
        f"\tsignal: {reading.value:.2f} dBm\n\tlast seen: {reading.age_s * 1000:.0f} ms ago\n"
        "\tSSID: simulated\n"
    )
