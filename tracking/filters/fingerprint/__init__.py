"""The filter for signal strengths. With no survey to go by, it rests on path loss alone."""

import numpy as np
from numpy.typing import NDArray

from tracking.contract import Kind, Records
from tracking.filters.base import (
    STRONGEST_DBM,
    WEAKEST_DBM,
    KernelFilter,
    Rows,
    from_placed_beacon,
    usual_height_m,
)
from tracking.filters.fingerprint.path_loss import TRACK, track_levels


class FingerprintFilter(KernelFilter):
    label = "Signal strength"
    kinds = default_for = frozenset({Kind.RSSI})
    track_dtype = TRACK
    state_version = 1

    def usable(self, readings: Records) -> NDArray[np.bool_]:
        plausible = (readings["value"] >= WEAKEST_DBM) & (readings["value"] <= STRONGEST_DBM)
        return plausible & from_placed_beacon(readings, self.site.beacons_m)

    def run(self, readings: Records, rows: Rows, tracks: Records, fixes: Records) -> int:
        beacons_m = np.array(self.site.beacons_m, np.float64, order="C")
        return track_levels(readings, rows, tracks, fixes, beacons_m, usual_height_m(self.site))
