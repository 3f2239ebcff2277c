"""A listener's `KEY=value` lines. With no checksum, the figures must vouch for each other."""

import math
import re
from functools import lru_cache

from hardware.contract import Reject
from hardware.lines import unreadable
from hardware.screening import printable

DISAGREE = "distance and flight time disagree"
OLD_FORMAT = "version 1 output format"

MAX_DELAY_US = 1_500  # real logs show 214 to 622, and the timer's offset can be set
USUAL_DELAY_US = 450
# From the hottest air to the coldest, whatever temperature the listener assumed.
LEAST_US_PER_CM = 26
MOST_US_PER_CM = 34

_ID = rb"[0-9A-Fa-f]{1,2}(?::[0-9A-Fa-f]{1,2}){7}"
_TEXT = rb"[ -<>-~]*?"  # printable, without "="
_USUAL = re.compile(
    rb"VR=2\.0,ID=(%b),SP=%b(?:,DB=(\d{1,5}),DR=(\d{1,6}),TM=(\d{1,6}))?,TS=\d{1,10}" % (_ID, _TEXT)
)
_FIELD = re.compile(
    rb"VR=\d\.\d|ID=%b|(?:DB|DR|TM)=\d{1,6}|TS=\d{1,10}|(?!VR|ID|DB|DR|TM|TS)[A-Z]{2}=%b"
    % (_ID, _TEXT)
)
_BETWEEN_FIELDS = re.compile(rb",(?=[A-Z]{2}=)")
_COMMAND_OR_REPLY = re.compile(rb"(?:[GP] )?[A-Z]{2}(?: %b)?" % _TEXT)


def parse(line: bytes) -> tuple[str, int, int] | Reject | None:
    """The sender, its distance and its flight time in µs, each 0 if absent. None for a reply."""
    line = line.strip(b" \t")
    if match := _USUAL.fullmatch(line):
        sender, distance, flight, uncorrected = match.groups()
    elif fields := _fields(line):
        sender = fields[b"ID"]
        distance, flight, uncorrected = map(fields.get, (b"DB", b"DR", b"TM"))
    elif not line or _COMMAND_OR_REPLY.fullmatch(line):
        return None
    elif line.startswith(b"$Cricket"):
        return Reject(OLD_FORMAT, printable(line))
    else:
        return unreadable(line)

    units, flight_us = int(distance or 0), int(flight or 0)
    if flight and (
        (uncorrected and not 0 <= int(uncorrected) - flight_us <= MAX_DELAY_US)
        or (distance and not (_fits(units, flight_us) or _fits(units, flight_us / 2.54)))
    ):
        return Reject(DISAGREE, printable(line))
    return _name(sender), units, flight_us


def _fields(line: bytes) -> dict[bytes, bytes]:
    """Any choice and order of keys. Empty unless the line is whole and names its sender."""
    parts = _BETWEEN_FIELDS.split(line)
    fields = {part[:2]: part[3:] for part in parts if _FIELD.fullmatch(part)}
    return fields if len(fields) == len(parts) and b"ID" in fields else {}


def _fits(distance_cm: int, flight_us: float) -> bool:
    return (distance_cm - 1) * LEAST_US_PER_CM <= flight_us <= (distance_cm + 1) * MOST_US_PER_CM


@lru_cache(maxsize=4096)
def _name(sender: bytes) -> str:
    return bytes(int(part, 16) for part in sender.split(b":")).hex()


def line(sender: str, distance: int, flight_us: int, time_s: float) -> bytes:
    if not re.fullmatch("[0-9A-Fa-f]{16}", sender):
        raise ValueError(f"A Cricket's id is 16 hex digits, such as 013a7c100b00005e: {sender!r}.")
    if not 0 < flight_us < 900_000:
        raise ValueError(f"A Cricket cannot report a flight time of {flight_us} µs.")
    uptime_ms = 0 if math.isnan(time_s) else int(time_s * 1000) // 32 * 32 % 2**32
    return (
        f"VR=2.0,ID={bytes.fromhex(sender).hex(':')},SP=SIM,DB={distance},DR={flight_us},"
        f"TM={flight_us + USUAL_DELAY_US},TS={uptime_ms}\r\n"
    ).encode()
