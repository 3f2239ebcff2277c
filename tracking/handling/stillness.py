"""Telling from a tag's fixes when it comes to rest and when it leaves. Plain code."""

import math
import struct
from typing import NamedTuple

REST_S, REST_FIXES = 15.0, 3  # longer than a truck waits at a crossing
LEAVE_S = 3.0  # a shorter excursion is noise
LEAST_STILL_M, LEAST_LEAVE_M = 0.3, 0.6
LEAST_LIFT_M = 1.0
HEIGHT_RADII = 2.0  # beacons overhead tell height worse than place

_PACKED = struct.Struct("<5dq?d")


class Fix(NamedTuple):
    time_s: float
    x_m: float
    y_m: float
    z_m: float
    radius95_m: float


class Move(NamedTuple):
    came_to_rest: bool
    at: Fix  # the moment, and the mean place of the rest


class Stay(NamedTuple):
    """The mean of the fixes since a tag last moved. It is frozen once the tag is at rest."""

    since_s: float
    x_m: float
    y_m: float
    z_m: float
    radius95_m: float
    fixes: int = 1
    is_at_rest: bool = False
    away_since_s: float = math.inf

    def packed(self) -> bytes:
        return _PACKED.pack(*self)

    @classmethod
    def unpacked(cls, data: bytes) -> "Stay":
        return cls(*_PACKED.unpack(data))

    def at(self, time_s: float) -> Fix:
        return Fix(time_s, self.x_m, self.y_m, self.z_m, self.radius95_m)


def advance(stay: Stay | None, fix: Fix) -> tuple[Stay, Move | None]:
    """A resting tag that stays put gets the very same `stay` back. Silence alone is no move."""
    if stay is None:
        return Stay(*fix), None
    if fix.time_s <= stay.since_s:
        return stay, None
    if stay.is_at_rest:
        return _from_rest(stay, fix)
    if _is_beyond(stay, fix, max(LEAST_STILL_M, min(stay.radius95_m, fix.radius95_m))):
        return Stay(*fix), None
    count = stay.fixes + 1
    x_m, y_m, z_m, radius95_m = (
        old + (new - old) / count for old, new in zip(stay.at(0)[1:], fix[1:], strict=True)
    )
    is_at_rest = count >= REST_FIXES and fix.time_s - stay.since_s >= REST_S
    stay = Stay(stay.since_s, x_m, y_m, z_m, radius95_m, count, is_at_rest)
    return stay, Move(True, stay.at(stay.since_s)) if is_at_rest else None


def _from_rest(stay: Stay, fix: Fix) -> tuple[Stay, Move | None]:
    is_away = _is_beyond(stay, fix, max(LEAST_LEAVE_M, stay.radius95_m + fix.radius95_m))
    away_since_s = min(stay.away_since_s, fix.time_s) if is_away else math.inf
    if fix.time_s - away_since_s >= LEAVE_S:
        return Stay(*fix), Move(False, stay.at(away_since_s))
    if away_since_s == stay.away_since_s:
        return stay, None
    return Stay(*stay.at(stay.since_s), stay.fixes, True, away_since_s), None


def _is_beyond(stay: Stay, fix: Fix, limit_m: float) -> bool:
    is_lifted = abs(fix.z_m - stay.z_m) > max(LEAST_LIFT_M, HEIGHT_RADII * limit_m)
    return is_lifted or math.hypot(fix.x_m - stay.x_m, fix.y_m - stay.y_m) > limit_m
