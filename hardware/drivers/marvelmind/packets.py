"""What the frames hold. Firmware 7.200 and later sends the 0x8_ codes in place of the old ones."""

import math
import struct
from collections.abc import Sequence
from datetime import UTC, datetime, tzinfo

from hardware.contract import Battery, Decoded, Kind, Reading
from hardware.drivers.marvelmind.framing import CRC_BYTES, HEADER_BYTES, STREAM, frame, reject

NO_POSITION = "no position"
NO_RANGE = "range not valid"
TOO_SHORT = "frame too short for its code"
BAD_TIME = "unreadable time"

TELEMETRY = 0x0006
DATED_POSITION = 0x0081
DATED_RANGES = 0x0084
INVALID = 0x01
TIME_IN_MS = 0x02
NO_ANGLE = 0x2000
SLOTS = 4

_NOWHERE = (math.nan, math.nan, math.nan)
_LAYOUTS = {
    # time, x, y, z, flags, hedgehog, angle, age
    0x0001: struct.Struct("<I3hBBHH"),
    0x0011: struct.Struct("<I3iBBHH"),
    DATED_POSITION: struct.Struct("<q3iBBHH"),
    # hedgehog, slots of (beacon, range, flags), time, age
    0x0004: struct.Struct(f"<B{'BIB' * SLOTS}IHx"),
    DATED_RANGES: struct.Struct(f"<B{'BIB' * SLOTS}qHx"),
    TELEMETRY: struct.Struct("<H"),
}


def decode(data: bytes, zone: tzinfo | None, into: Decoded) -> None:
    """Add what one good frame holds. Uptime is never used: it restarts at every wake-up."""
    code = data[2] | data[3] << 8
    layout = _LAYOUTS.get(code)
    if layout is None or not data.startswith(STREAM):
        return
    if len(data) < HEADER_BYTES + layout.size + CRC_BYTES:
        into.rejects.append(reject(TOO_SHORT, data))
        return
    fields = layout.unpack_from(data, HEADER_BYTES)
    if code == TELEMETRY:
        into.batteries.append(Battery("", fields[0] / 1000))
        return

    has_ranges = code in (0x0004, DATED_RANGES)
    time_s, age_s = math.nan, fields[-1] / 1000
    if zone and code in (DATED_POSITION, DATED_RANGES):
        try:
            shown = datetime.fromtimestamp(fields[-2 if has_ranges else 0] / 1000, UTC)
            time_s, age_s = shown.replace(tzinfo=zone).timestamp(), 0.0
        except (ValueError, OverflowError, OSError):
            into.rejects.append(reject(BAD_TIME, data))
            return

    if has_ranges:
        tag = str(fields[0])
        for at in range(1, 3 * SLOTS, 3):
            beacon, range_mm, flags = fields[at : at + 3]
            if beacon and flags & INVALID:
                into.rejects.append(reject(NO_RANGE, data))
            elif beacon:
                into.readings.append(
                    Reading(Kind.RANGE, tag, str(beacon), range_mm / 1000, *_NOWHERE, time_s, age_s)
                )
        return
    _, x, y, z, flags, hedgehog, _, _ = fields
    if flags & INVALID:
        into.rejects.append(reject(NO_POSITION, data))
        return
    per_m = 100 if code == 0x0001 else 1000
    place_m = x / per_m, y / per_m, z / per_m
    into.readings.append(
        Reading(Kind.POSITION, str(hedgehog), "", math.nan, *place_m, time_s, age_s)
    )


def encode(readings: Sequence[Reading], zone: tzinfo | None) -> bytes:
    frames = []
    ranges: dict[str, list[Reading]] = {}
    try:
        for reading in readings:
            if reading.kind == Kind.RANGE:
                ranges.setdefault(reading.tag, []).append(reading)
            elif reading.kind == Kind.POSITION:
                frames.append(_position_frame(reading, zone))
            else:
                raise ValueError("Marvelmind reports only ranges and positions.")
        for own in ranges.values():
            frames += (_range_frame(own[at : at + SLOTS], zone) for at in range(0, len(own), SLOTS))
    except (struct.error, OverflowError) as error:
        raise ValueError(f"A figure does not fit a Marvelmind frame: {error}.") from error
    return b"".join(frames)


def _position_frame(reading: Reading, zone: tzinfo | None) -> bytes:
    place_m = reading.x_m, reading.y_m, 0.0 if math.isnan(reading.z_m) else reading.z_m
    clock_ms, age_ms = _times_ms(reading, zone)
    place_mm = (round(axis_m * 1000) for axis_m in place_m)
    fields = clock_ms, *place_mm, TIME_IN_MS, _address(reading.tag), NO_ANGLE, age_ms
    return frame(DATED_POSITION, _LAYOUTS[DATED_POSITION].pack(*fields))


def _range_frame(readings: Sequence[Reading], zone: tzinfo | None) -> bytes:
    slots = [field for r in readings for field in (_address(r.beacon), round(r.value * 1000), 0)]
    slots += [0] * (3 * SLOTS - len(slots))
    fields = _address(readings[0].tag), *slots, *_times_ms(readings[0], zone)
    return frame(DATED_RANGES, _LAYOUTS[DATED_RANGES].pack(*fields))


def _times_ms(reading: Reading, zone: tzinfo | None) -> tuple[int, int]:
    moment = datetime.fromtimestamp(
        0 if math.isnan(reading.time_s) else reading.time_s, zone or UTC
    )
    return round(moment.replace(tzinfo=UTC).timestamp() * 1000), round(reading.age_s * 1000)


def _address(name: str) -> int:
    if not (name.isdecimal() and 1 <= int(name) <= 255):
        raise ValueError(f"A Marvelmind address is a number from 1 to 255, not {name!r}.")
    return int(name)
