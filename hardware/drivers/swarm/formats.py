"""Replies and notifications. With no checksum, only a whole match counts."""

import re
from functools import lru_cache
from typing import NamedTuple

ID = "[0-9A-F]{12}"
_EXTRAS = r"([0-9A-F]{2}|[0-9A-F]{4})((?:,(?:[+-]?[0-9A-F]{1,10}|\?))*)"

RESULT = re.compile(rf"\*RRN:({ID}),({ID}),(\d),(\d{{6}}),{_EXTRAS}")
PRESENCE = re.compile(rf"\*NIN:({ID}),{_EXTRAS}")
OTHER_NOTIFICATION = re.compile(r"\*(?:DNO|SDAT|AIR):[0-9A-F,]+")
RANGE_REPLY = re.compile(r"=(\d),(\d{6}),([+-]?\d{1,3}|\?)")
ID_REPLY = re.compile(f"=({ID})")
REQUEST = re.compile(f"RATO 0 ({ID})")  # as a terminal's log shows it
CHATTER = re.compile(rf"=\d|#\d{{3}}|GNID|ERRN [01]|RATO 1 {ID} \d+|")
NOTE = re.compile(rf"\{{({ID})\}}".encode())

_ACCELERATION_BIT, _RSSI_BIT, _BATTERY_BIT = 1, 2, 5
_NO_LEVEL_DBM = -128
_FAILURES = {
    "1": "asked for its own id",
    "2": "no acknowledgement",
    "3": "timed out",
    "5": "overloaded or undelivered",
    "6": "channel busy",
}


class Extras(NamedTuple):
    rssi_dbm: float | None
    volts: float | None


def note(node: str) -> bytes:
    """Tells the decoder whom the next reply is about, since a reply does not say."""
    return f"{{{node}}}".encode()


def failure(error: str) -> str:
    return f"ranging failed: {_FAILURES.get(error, 'unknown error')}"


def level(text: str) -> float | None:
    return None if text == "?" or int(text) == _NO_LEVEL_DBM else float(text)


@lru_cache(maxsize=4096)
def extras(mask: str, values: str) -> Extras | None:
    """None if `values`, each after a comma, are not the ones that the mask promises."""
    bits = [bit for bit in range(16) if int(mask, 16) >> bit & 1]
    slots = [bit for bit in bits for _ in range(3 if bit == _ACCELERATION_BIT else 1)]
    try:
        by_bit = dict(zip(slots, values.split(",")[1:], strict=True))
        battery = by_bit.get(_BATTERY_BIT, "?")
        volts = None if battery == "?" else int(battery) / 10
        return Extras(level(by_bit.get(_RSSI_BIT, "?")), volts)
    except ValueError:
        return None


def result_line(initiator: str, responder: str, range_m: float) -> bytes:
    line = f"*RRN:{initiator},{responder},0,{range_m * 100:06.0f},0004,-60"
    if not RESULT.fullmatch(line):
        raise ValueError(
            f"A swarm bee cannot send {line!r}. Its ids are 12 hex digits: 0000A1B2C3D4."
        )
    return f"{line}\r\n".encode()
