"""A short cut for the commonest heavy traffic: a message of sound ranges between known devices.

Anything else takes the long way, through `feed` and `screen`, which say what is wrong with it.
"""

from collections.abc import Mapping
from typing import NamedTuple, Protocol, runtime_checkable

import numpy as np

from hardware.screening import MAX_AGE_S, MAX_FUTURE_S, MAX_RANGE_M
from tracking.contract import READING, Kind, Records


class Ranges(NamedTuple):
    tags: list[str]
    beacons: list[str]
    ranges_m: list[float]
    times_s: list[float]  # NaN for the time of arrival


@runtime_checkable
class ReadsRanges(Protocol):
    """A driver that keeps nothing from one message to the next."""

    def only_ranges(self, data: bytes) -> Ranges | None:
        """What `feed` would give, or None unless that is ranges alone."""


def as_readings(
    ranges: Ranges, received_s: float, tag_ids: Mapping[str, int], beacon_rows: Mapping[str, int]
) -> Records | None:
    """READING rows, or None if any is in doubt. The mappings are keyed by the case-folded name."""
    if not "".join(ranges.tags + ranges.beacons).isprintable():
        return None
    readings = np.empty(len(ranges.tags), READING)
    try:
        readings["tag"] = list(map(tag_ids.__getitem__, map(str.casefold, ranges.tags)))
        readings["beacon"] = list(map(beacon_rows.__getitem__, map(str.casefold, ranges.beacons)))
    except KeyError:
        return None
    ranges_m, times_s = np.array(ranges.ranges_m), np.array(ranges.times_s)
    untimely = (times_s > received_s + MAX_FUTURE_S) | (times_s < received_s - MAX_AGE_S)
    if untimely.any() or not ((ranges_m >= 0) & (ranges_m <= MAX_RANGE_M)).all():
        return None
    readings["kind"], readings["value"] = Kind.RANGE, ranges_m
    readings["time_s"] = np.fmin(times_s, received_s)
    readings["x_m"] = readings["y_m"] = readings["z_m"] = np.nan
    return readings
