"""Least-squares multilateration, then a constant-velocity Kalman filter (Bian et al., 2014)."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tracking.contract import Floats, Kind, Records, Site
from tracking.filters.base import (
    MAX_DISTANCE_M,
    KernelFilter,
    Rows,
    from_placed_beacon,
    usual_height_m,
)
from tracking.filters.kalman.estimator import TRACK, track_places
from tracking.filters.kalman.multilateration import Near
from tracking.filters.kalman.rounds import LINKS, SEEN, beacon_table


class KalmanFilter(KernelFilter):
    label = "Ranges (multilateration and Kalman filter)"
    kinds = frozenset({Kind.RANGE})
    track_dtype = TRACK
    state_version = 1

    def __init__(self, site: Site, settings: Any) -> None:
        super().__init__(site, settings)
        self._height_m = usual_height_m(site)
        self._beacons = beacon_table(site.beacons_m, self._height_m)
        self._scratch = np.zeros(LINKS, SEEN), np.zeros(4)

    def usable(self, readings: Records) -> NDArray[np.bool_]:
        return usable_ranges(readings, self._beacons)

    def run(self, readings: Records, rows: Rows, tracks: Records, fixes: Records) -> int:
        start = expected_start(self.site)
        return track_places(
            readings, rows, tracks, fixes, self._beacons, self._height_m, start, *self._scratch
        )


def usable_ranges(readings: Records, beacons: Floats) -> NDArray[np.bool_]:
    plausible = (readings["value"] >= 0) & (readings["value"] <= MAX_DISTANCE_M)
    return plausible & (readings["kind"] == Kind.RANGE) & from_placed_beacon(readings, beacons)


def expected_start(site: Site) -> Near:
    if site.start_m is None:
        return 0.0, 0.0, math.inf
    return float(site.start_m[0]), float(site.start_m[1]), 1.0
