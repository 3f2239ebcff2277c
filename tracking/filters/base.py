"""What the built-in filters share: a table of per-tag records that a numba kernel walks over."""

from abc import abstractmethod
from typing import Any, ClassVar, cast

import numpy as np
from numpy.typing import NDArray

from tracking.contract import FIX, Filter, Floats, Records, Site
from tracking.filters.compiling import step

Rows = NDArray[np.int64]
Track = Any  # one record of a filter's `track_dtype`, as numba sees it

MAX_DISTANCE_M = 10_000.0
MAX_COORDINATE_M = 1e8
WEAKEST_DBM, STRONGEST_DBM = -150.0, 0.0
CLOCK_RESET_S = 60.0  # a reading this much older than the last means the clock was set back
RADIUS95_PER_SIGMA = 2.448  # of a circular normal distribution

# A counter that starts at a plain 0 makes numba compile twice each step that it is passed to.
ZERO = cast(int, np.int64(0))


class KernelFilter(Filter):
    """Holds one record of float64 fields per tag. A record of zeros is a tag never heard."""

    track_dtype: ClassVar[np.dtype[np.void]]
    state_version: ClassVar[int]

    def __init__(self, site: Site, settings: Any) -> None:
        super().__init__(site, settings)
        self._rows: dict[int, int] = {}
        self._table = np.zeros((16, self.track_dtype.itemsize // 8))

    @abstractmethod
    def usable(self, readings: Records) -> NDArray[np.bool_]:
        """Which readings are safe to give to the kernel."""

    @abstractmethod
    def run(self, readings: Records, rows: Rows, tracks: Records, fixes: Records) -> int:
        """Fill `fixes` from readings sorted by time and tag, and return how many there are."""

    def update(self, readings: Records) -> Records:
        readings = readings[self.usable(readings) & np.isfinite(readings["time_s"])]
        readings = readings[np.lexsort((readings["tag"], readings["time_s"]))]
        tags, which = np.unique(readings["tag"], return_inverse=True)
        rows = np.array([self._row(tag) for tag in tags.tolist()], np.int64)[which]
        fixes = np.empty(len(readings), FIX)
        return fixes[: self.run(readings, rows, self._table.view(self.track_dtype)[:, 0], fixes)]

    def save_tag(self, tag: int) -> bytes:
        """The version, a bit for each field, and the fields that are not zero."""
        if tag not in self._rows:
            return b""
        values = self._table[self._rows[tag]]
        used = values != 0
        return bytes([self.state_version]) + np.packbits(used).tobytes() + values[used].tobytes()

    def restore_tag(self, tag: int, state: bytes) -> None:
        row = self._row(tag)
        self._table[row] = 0
        if not state:
            return
        if state[0] != self.state_version:
            raise ValueError(f"State version {state[0]} is not {self.state_version}.")
        width = self._table.shape[1]
        bits = np.frombuffer(state, np.uint8, count=(width + 7) // 8, offset=1)
        used = np.unpackbits(bits, count=width).view(np.bool_)
        values = np.frombuffer(state, np.float64, offset=1 + len(bits))
        if len(values) != np.count_nonzero(used) or not np.isfinite(values).all():
            raise ValueError("The state is damaged.")
        self._table[row][used] = values

    def _row(self, tag: int) -> int:
        row = self._rows.setdefault(tag, len(self._rows))
        if row == len(self._table):
            grown = np.zeros((2 * row, self._table.shape[1]))  # takes no memory until written
            grown[:row] = self._table
            self._table = grown
        return row


def from_placed_beacon(readings: Records, beacons_m: Floats) -> NDArray[np.bool_]:
    placed = np.flatnonzero(np.isfinite(beacons_m[:, :2]).all(axis=1))
    return np.isin(readings["beacon"], placed)


def usual_height_m(site: Site) -> float:
    """The stated height; failing that 1 m, or the highest beacon's if that is lower."""
    if site.tag_height_m is not None:
        return float(site.tag_height_m)
    heights_m = site.beacons_m[:, 2][np.isfinite(site.beacons_m[:, 2])]
    return min(1.0, float(heights_m.max())) if len(heights_m) else 1.0


@step
def epoch_end(readings: Records, start: int) -> int:
    """The index after the last reading that shares the tag and time of `readings[start]`."""
    first, end = readings[start], start + 1
    while end < len(readings):
        if readings[end]["tag"] != first["tag"] or readings[end]["time_s"] != first["time_s"]:
            break
        end += 1
    return end
