"""The positions that a PANS gateway publishes over MQTT."""

import math
import re
from typing import Any

from hardware.contract import Decoded, Kind, Reading
from hardware.drivers.dwm1001.formats import NO_POSITION
from hardware.drivers.json_http.fields import BadItemError, number_in
from hardware.drivers.mqtt import decode_message

TOPIC_FILTER = "dwm/node/+/uplink/location"

_MESSAGE = re.compile(rb"(?:\xef\xbb\xbf|[ \t])*(?:retained )?dwm/")
_LOCATION = re.compile("dwm/node/([0-9A-Fa-f]{4})/uplink/location")
_MICROSECONDS = re.compile("[0-9]{1,19}")


def is_message(line: bytes) -> bool:
    return b"dwm/" in line and bool(_MESSAGE.match(line))


def decode_line(line: bytes, into: Decoded) -> None:
    decode_message(line, _LOCATION, _decode_location, into)


def _decode_location(names: tuple[str, ...], payload: dict[str, Any], into: Decoded) -> None:
    # `superFrameNumber` wraps and restarts, so it can neither order messages nor date them.
    position = payload.get("position")
    if not isinstance(position, dict):
        raise BadItemError(NO_POSITION)
    x_m, y_m, z_m = _metres(position, "x"), _metres(position, "y"), _metres(position, "z")
    into.readings.append(
        Reading(Kind.POSITION, names[0].upper(), "", math.nan, x_m, y_m, z_m, _time_s(payload))
    )


def _metres(position: dict[str, Any], axis: str) -> float:
    length = position.get(axis)
    if type(length) is float and math.isfinite(length):
        return length
    if isinstance(length, str | float) and str(length).lower() in ("nan", "-nan"):
        raise BadItemError(NO_POSITION)
    return number_in(position, axis)


def _time_s(payload: dict[str, Any]) -> float:
    stamp = payload.get("timestamp")
    if stamp is None:
        return math.nan
    if not (
        isinstance(stamp, float) or (isinstance(stamp, str) and _MICROSECONDS.fullmatch(stamp))
    ):
        raise BadItemError("unreadable time")
    return float(stamp) / 1e6 or math.nan
