"""Arrival times from a Doppler receiver: `$CHIRP,<tag>,<counter µs>[,<battery mV>]*<CRC>`."""

import math
import re
from binascii import crc_hqx
from collections.abc import Mapping, Sequence

from hardware.contract import Battery, Decoded, Kind, Reading, Reject, Sensor
from hardware.drivers.chirp.counter import SPAN_US, unwrap
from hardware.lines import StatefulLineDriver, unreadable
from hardware.screening import printable

BAD_CHECKSUM = "bad checksum"
NOT_NEW = "repeated or out of order"

MAX_TAGS = 1_000
CRC_START = 0xFFFF

_TAG = r"[\w.:-]{0,64}"
_LINE = re.compile(
    rf"\$(CHIRP,({_TAG}),(\d{{1,10}})(?:,(\d{{1,5}}))?)\*([0-9A-Fa-f]{{4}})".encode()
)


class ChirpDriver(StatefulLineDriver):
    """Remembers each tag's clock in µs, the one heard longest ago first."""

    label = "Doppler chirp receiver"
    sensor = Sensor(kind=Kind.CHIRP, sigma=30e-6, reach_m=10.0, rate_hz=2.0)
    filter = "doppler"
    detects_cut_lines = True

    def decode_line(self, line: bytes, into: Decoded) -> None:
        if line.startswith(b"#") and line.isascii() and b"$" not in line:
            return
        start = line.rfind(b"$CHIRP")
        if start > 0:  # a cut line, and then perhaps a whole one
            into.rejects.append(unreadable(line[:start]))
            line = line[start:]
        match = _LINE.fullmatch(line)
        if not match or int(match[3]) >= SPAN_US:
            into.rejects.append(unreadable(line))
            return
        body, name, counter_us, battery_mv, crc = match.groups()
        if crc_hqx(body, CRC_START) != int(crc, 16):
            into.rejects.append(Reject(BAD_CHECKSUM, printable(line)))
            return
        tag = name.decode()
        clock_us = unwrap(int(counter_us), self.memory.get(tag))
        if clock_us is None:
            into.rejects.append(Reject(NOT_NEW, printable(line)))
            return
        self.memory.pop(tag, None)
        self.memory[tag] = clock_us
        if len(self.memory) > MAX_TAGS:
            del self.memory[next(iter(self.memory))]
        into.readings.append(Reading(Kind.CHIRP, tag, "", clock_us / 1e6))
        if battery_mv:
            into.batteries.append(Battery(tag, int(battery_mv) / 1000))

    def encode(
        self, readings: Sequence[Reading], beacons_m: Mapping[str, tuple[float, float, float]]
    ) -> bytes:
        return b"".join(map(_line, readings))


def _line(reading: Reading) -> bytes:
    clock_s = reading.time_s if math.isnan(reading.value) else reading.value
    if reading.kind != Kind.CHIRP or not math.isfinite(clock_s):
        raise ValueError("A chirp receiver reports only the times of chirps.")
    if not re.fullmatch(_TAG, reading.tag, re.ASCII):
        raise ValueError(f"A tag has up to 64 letters, digits and _.:- but not {reading.tag!r}.")
    body = f"CHIRP,{reading.tag},{round(clock_s * 1e6) % SPAN_US}".encode()
    return b"$%b*%04X\r\n" % (body, crc_hqx(body, CRC_START))
