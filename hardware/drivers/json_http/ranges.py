"""Reads a message that holds only ranges, without making an object of each field."""

import math
from typing import Literal

import msgspec

from hardware.bulk_ranges import Ranges


class _Range(msgspec.Struct, forbid_unknown_fields=True, gc=False):
    tag: str
    beacon: str
    range: float
    time: float = math.nan
    kind: Literal["range"] = "range"


class _Wrapper(msgspec.Struct, forbid_unknown_fields=True):
    readings: list[_Range]


_DOCUMENT = msgspec.json.Decoder(list[_Range] | _Wrapper)


def only_ranges(data: bytes) -> Ranges | None:
    try:
        document = _DOCUMENT.decode(data)
    except (ValueError, msgspec.DecodeError):
        return None
    items = document if isinstance(document, list) else document.readings
    return Ranges(
        [item.tag for item in items],
        [item.beacon for item in items],
        [item.range for item in items],
        [item.time for item in items],
    )
