import numpy as np
from numpy.typing import NDArray

from tracking.contract import FIX, Filter, Kind

RANGE_ERROR_M = 0.1


class ProximityFilter(Filter):
    """Puts a tag at its nearest beacon, with the range as its radius. It remembers nothing."""

    label = "Nearest beacon (example)"
    kinds = frozenset({Kind.RANGE})

    def update(self, readings: NDArray[np.void]) -> NDArray[np.void]:
        fixes = {}
        for reading in np.sort(readings, order=["time_s", "value"]):
            x_m, y_m, _ = self.site.beacons_m[reading["beacon"]]
            if np.isfinite([x_m, y_m]).all():
                key = (reading["time_s"], reading["tag"])
                place_m = (x_m, y_m, self.site.tag_height_m or 0.0)
                fixes.setdefault(key, (*key, *place_m, 0, 0, reading["value"] + RANGE_ERROR_M))
        return np.array(list(fixes.values()), FIX)

    def save_tag(self, tag: int) -> bytes:
        return b""

    def restore_tag(self, tag: int, state: bytes) -> None:
        pass
