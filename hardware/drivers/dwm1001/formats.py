"""The lines that `lec`, `les` and `lep` print. With no checksum, only a whole match counts."""

import math
import re
from collections.abc import Mapping, Sequence

from hardware.contract import Decoded, Kind, Reading, Reject
from hardware.screening import printable

NO_POSITION = "no position"
MALFORMED = "malformed line"
NOISE = "not text (wrong baud rate?)"

_ID = "[0-9A-F]{4}"
_METRES = r"-?\d{1,7}\.\d\d"
_XYZ = f"{_METRES},{_METRES},{_METRES}"
_AXIS = f"({_METRES}|-?nan)"
_ESTIMATE = rf"{_AXIS},{_AXIS},{_AXIS},\d{{1,3}}"
_FLAGS = ",x[0-9A-F]{2}"

_CSV_RANGE = re.compile(rf",AN\d\d?,({_ID}),{_XYZ},({_METRES})")
_TEXT_RANGE = re.compile(rf"({_ID})\[{_XYZ}\]=({_METRES})")
_TAG_CSV = re.compile(
    rf"DIST,(\d\d?)((?:,AN\d\d?,{_ID},{_XYZ},{_METRES})*)(?:,POS,{_ESTIMATE})?",
)
_TAG_TEXT = re.compile(
    rf"((?:{_ID}\[{_XYZ}\]={_METRES}(?: +|$))+)(?:le_us=\d+ +est\[{_ESTIMATE}\])?",
)
_TAG_POSITION = re.compile(f"POS,{_ESTIMATE}")
_LISTENER_CSV = re.compile(rf"POS,\d+,({_ID}),{_ESTIMATE}{_FLAGS}")
_LISTENER_TEXT = re.compile(rf"\d+\) +({_ID})\[{_ESTIMATE}{_FLAGS}\]")

# What may stand before data on its line: binary mode's error reply, a byte-order mark where logs
# were joined, prompts, and the echo of a command that is being typed.
_LEAD = re.compile(r"(?:@\x01\x01|\xef\xbb\xbf|[\x00 \t]|dwm>)*(?:(?:le?|e)?[csp]?i?) *")
_CHATTER = re.compile(
    r"(?:dwm> *)+[a-z?]*|\[\d+\.\d+ [A-Z]{3}\] .*|DWM1001 TWR .*"
    r"|(?:Copyright|License|Compiled|Help) *:.*"
)


def decode_line(line: bytes, into: Decoded) -> None:
    text = line.decode("latin-1").strip(" \t")
    if _decode_data(text, into) or _CHATTER.fullmatch(text):
        return
    rest = _LEAD.sub("", text, count=1)
    if not rest or _decode_data(rest, into) or _CHATTER.fullmatch(rest):
        return
    reason = MALFORMED if rest.isascii() and rest.isprintable() else NOISE
    into.rejects.append(Reject(reason, printable(line)))


def _decode_data(text: str, into: Decoded) -> bool:
    tag = ""
    ranges: list[tuple[str, str]] = []
    if match := _LISTENER_CSV.fullmatch(text) or _LISTENER_TEXT.fullmatch(text):
        tag = match[1]
    elif match := _TAG_CSV.fullmatch(text):
        ranges = _CSV_RANGE.findall(match[2])
        if len(ranges) != int(match[1]):
            return False
    elif match := _TAG_TEXT.fullmatch(text):
        ranges = _TEXT_RANGE.findall(match[1])
    elif not (match := _TAG_POSITION.fullmatch(text)):
        return False
    if len(dict(ranges)) != len(ranges):  # an anchor twice: two lines were spliced
        return False

    for beacon, range_m in ranges:
        into.readings.append(Reading(Kind.RANGE, "", beacon, float(range_m)))
    x, y, z = match.groups()[-3:]
    if x is None:
        return True
    if "nan" in x + y + z:
        into.rejects.append(Reject(NO_POSITION, printable(text)))
    else:
        into.readings.append(Reading(Kind.POSITION, tag, x_m=float(x), y_m=float(y), z_m=float(z)))
    return True


def encode(
    readings: Sequence[Reading], beacons_m: Mapping[str, tuple[float, float, float]]
) -> bytes:
    """As `lec` prints: a tag's line if there are ranges, else a line for each position."""
    ranges = [reading for reading in readings if reading.kind == Kind.RANGE]
    positions = [reading for reading in readings if reading.kind == Kind.POSITION]
    if len(ranges) + len(positions) != len(readings):
        raise ValueError("A DWM1001 reports only ranges and positions.")
    if ranges:
        if len({reading.tag for reading in readings}) > 1:
            raise ValueError("A DWM1001 reports the ranges of one tag only: its own.")
        anchors = (
            f",AN{index},{reading.beacon},{_csv(*beacons_m[reading.beacon], reading.value)}"
            for index, reading in enumerate(ranges)
        )
        estimates = (f",POS,{_estimate(position)}" for position in positions)
        lines = ["".join((f"DIST,{len(ranges)}", *anchors, *estimates))]
    else:
        lines = [
            f"POS,{index},{position.tag},{_estimate(position)},x00"
            if position.tag
            else f"POS,{_estimate(position)}"
            for index, position in enumerate(positions)
        ]
    for line in lines:
        if not _decode_data(line, Decoded()):
            raise ValueError(f"A DWM1001 cannot send {line!r}. Its ids are 4 hex digits: 0A1F.")
    return "".join(f"{line}\r\n" for line in lines).encode()


def _estimate(position: Reading) -> str:
    z_m = 0.0 if math.isnan(position.z_m) else position.z_m
    return f"{_csv(position.x_m, position.y_m, z_m)},100"


def _csv(*lengths_m: float) -> str:
    return ",".join(f"{length_m:.2f}" for length_m in lengths_m)
