"""A reading as a JSON object: what this driver accepts and `palletwatch decode` prints."""

import math
from datetime import datetime
from typing import Any

from hardware.contract import Kind, Reading
from hardware.screening import NOT_FINITE

_KINDS = {kind.name.lower(): kind for kind in Kind}
_TELLTALES = {"range": Kind.RANGE, "rssi": Kind.RSSI, "x": Kind.POSITION}
_VALUE_FIELDS = {
    **{kind: name for name, kind in _KINDS.items()},
    Kind.POSITION: "radius95",
    Kind.CHIRP: "clock",
}


class BadItemError(ValueError):
    """Its message is the reject's reason."""


def to_fields(reading: Reading) -> dict[str, str | float]:
    names = {"kind": Kind(reading.kind).name.lower(), "tag": reading.tag, "beacon": reading.beacon}
    numbers = {
        "x": reading.x_m,
        "y": reading.y_m,
        "z": reading.z_m,
        _VALUE_FIELDS[reading.kind]: reading.value,
        "time": reading.time_s,
        "age": reading.age_s or math.nan,
    }
    return {
        **{field: name for field, name in names.items() if name},
        **{field: float(number) for field, number in numbers.items() if math.isfinite(number)},
    }


def from_fields(item: Any) -> list[Reading]:
    """The reading of the item's `kind`; without one, a reading for each measurement it holds."""
    if not isinstance(item, dict):
        raise BadItemError("not an object")
    tag, time_s = name_in(item, "tag"), time_in(item)
    readings = []
    for kind in _kinds(item):
        if kind == Kind.POSITION:
            reading = Reading(
                kind,
                tag,
                value=number_in(item, "radius95", required=False),
                x_m=number_in(item, "x"),
                y_m=number_in(item, "y"),
                z_m=number_in(item, "z", required=False),
                time_s=time_s,
            )
        else:
            value = number_in(item, _VALUE_FIELDS[kind])
            beacon = name_in(item, "beacon") if kind in (Kind.RANGE, Kind.RSSI) else ""
            reading = Reading(kind, tag, beacon, value, time_s=time_s)
        readings.append(reading)
    if item.get("age") is not None:
        return [reading._replace(age_s=number_in(item, "age")) for reading in readings]
    return readings


def _kinds(item: dict[str, Any]) -> list[Kind]:
    stated = item.get("kind")
    if stated is not None:
        if not isinstance(stated, str) or stated.lower() not in _KINDS:
            raise BadItemError("unknown kind")
        return [_KINDS[stated.lower()]]
    kinds = [kind for field, kind in _TELLTALES.items() if item.get(field) is not None]
    if len(kinds) > 1 and Kind.POSITION in kinds:  # x and y could as well be the beacon's
        raise BadItemError("kind is missing")
    if item.get("speed") is not None:
        kinds.append(Kind.SPEED)
    if item.get("heading") is not None:
        kinds.append(Kind.HEADING)
    if not kinds:
        raise BadItemError("no measurement")
    return kinds


def name_in(item: dict[str, Any], field: str) -> str:
    name = item.get(field)
    if name is None:
        return ""
    if type(name) not in (str, int):
        raise BadItemError(f"{field} is not a name")
    return str(name).strip(" ")


def number_in(item: dict[str, Any], field: str, required: bool = True) -> float:
    number = item.get(field)
    if number is None:
        if required:
            raise BadItemError(f"{field} is missing")
        return math.nan
    if type(number) not in (float, int):
        raise BadItemError(f"{field} is not a number")
    if not math.isfinite(number):
        raise BadItemError(NOT_FINITE)
    return float(number)


def time_in(item: dict[str, Any]) -> float:
    stamp = item.get("time")
    if not isinstance(stamp, str):
        return number_in(item, "time", required=False)
    try:
        moment = datetime.fromisoformat(stamp)
    except ValueError:
        raise BadItemError("unreadable time") from None
    if moment.tzinfo is None:
        raise BadItemError("time has no UTC offset")
    return moment.timestamp()
