"""The default filter for ranges: robust, self-calibrating extended Kalman filters."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tracking.contract import Kind, Records, Site
from tracking.filters.base import (
    MAX_DISTANCE_M,
    KernelFilter,
    Rows,
    from_placed_beacon,
    usual_height_m,
)
from tracking.filters.range_ekf.estimator import track_ranges
from tracking.filters.range_ekf.scratch import new_scratch
from tracking.filters.range_ekf.state import TRACK, Tuning

CEILING_HEADROOM_M = 3.0  # beacons this far above the usual height hang from a ceiling
LEAST_HEIGHT_SPREAD_M = 0.7


class RangeFilter(KernelFilter):
    label = "Ranges (self-calibrating Kalman filter)"
    kinds = default_for = frozenset({Kind.RANGE})
    track_dtype = TRACK
    state_version = 1

    def __init__(self, site: Site, settings: Any) -> None:
        super().__init__(site, settings)
        self._beacons_m = np.array(site.beacons_m, np.float64, order="C")
        self._start_m = np.array(site.start_m or (math.nan,) * 3, np.float64)
        height_m, heights_m = usual_height_m(site), self._beacons_m[:, 2]
        heights_m = heights_m[np.isfinite(heights_m)]
        headroom_m = float(np.median(heights_m)) - height_m if len(heights_m) else 0.0
        self._tuning = Tuning(
            height_m=height_m,
            highest_m=float(heights_m.max()) if headroom_m > CEILING_HEADROOM_M else math.inf,
            height_spread_m=max(LEAST_HEIGHT_SPREAD_M, abs(headroom_m) / 3),
        )
        self._scratch = new_scratch()

    def usable(self, readings: Records) -> NDArray[np.bool_]:
        plausible = (readings["value"] >= 0) & (readings["value"] <= MAX_DISTANCE_M)
        return plausible & from_placed_beacon(readings, self._beacons_m)

    def run(self, readings: Records, rows: Rows, tracks: Records, fixes: Records) -> int:
        return track_ranges(
            readings,
            rows,
            tracks,
            fixes,
            self._beacons_m,
            self._start_m,
            self._tuning,
            self._scratch,
        )
