"""Whether a noncombustible partition stands in for distance between two loads."""

import math
from collections.abc import Iterable

import shapely

from compliance.contract import Load, Partition
from compliance.rules.geometry import footprint

_OVERHANG_M = 18 * 0.0254
_ROUNDING_M = 1e-8
_CELL_M = 10.0


class Partitions:
    def __init__(self, partitions: Iterable[Partition], reach_m: float) -> None:
        self._all = list(partitions)
        self._reach_m = reach_m
        ends = [[(p.x1_m, p.y1_m), (p.x2_m, p.y2_m)] for p in self._all]
        self._tree = shapely.STRtree([shapely.LineString(pair) for pair in ends])
        self._near: dict[tuple[float, float], list[Partition]] = {}

    def shield(self, first: Load, second: Load) -> tuple[bool | None, str]:
        """Whether one parts them, or None if it may; and what the best of them lacks."""
        best: tuple[bool | None, str] = (False, "")
        for partition in self._around(first):
            verdict = _shield(partition, first, second)
            if verdict[0]:
                return verdict
            if verdict[0] is None or not best[1]:
                best = verdict
        return best

    def _around(self, load: Load) -> list[Partition]:
        if not self._all or load.place is None:
            return []
        cell = load.place.x_m // _CELL_M, load.place.y_m // _CELL_M
        if cell not in self._near:
            centre = shapely.Point([(index + 0.5) * _CELL_M for index in cell])
            found = self._tree.query(centre, "dwithin", self._reach_m + 2 * _CELL_M)
            self._near[cell] = [self._all[index] for index in sorted(found)]
        return self._near[cell]


def _shield(wall: Partition, *loads: Load) -> tuple[bool | None, str]:
    length_m = math.hypot(wall.x2_m - wall.x1_m, wall.y2_m - wall.y1_m)
    bearing = math.atan2(wall.y2_m - wall.y1_m, wall.x2_m - wall.x1_m)
    cos, sin = math.cos(bearing), math.sin(bearing)
    sides, lacks, doubts = [], [], []
    for load in loads:
        place = load.place
        assert place
        dx, dy = place.x_m - wall.x1_m, place.y_m - wall.y1_m
        along_m, across_m = dx * cos + dy * sin, dy * cos - dx * sin
        sides.append((along_m, across_m))
        shape = footprint(load, place)
        turn = shape.heading_rad - bearing
        half_m = shape.sweep_m + (
            abs(shape.half_length_m * math.cos(turn)) + abs(shape.half_width_m * math.sin(turn))
        )
        spare_m = min(along_m, length_m - along_m) - half_m - _OVERHANG_M + _ROUNDING_M
        if spare_m + place.radius95_m < 0:
            lacks.append(f"does not reach 18 in past the sides of {load.id}")
        elif spare_m < place.radius95_m or abs(across_m) <= place.radius95_m:
            doubts.append(f"the place of {load.id} is too uncertain")
        headroom_m = wall.height_m - _OVERHANG_M + _ROUNDING_M
        # A tag is somewhere between the load's underside and its top.
        height_m = load.height_m or 0.0
        least_top_m = max(place.z_m, height_m) if place.measured else place.z_m + height_m
        if least_top_m > headroom_m:
            lacks.append(f"does not reach 18 in above {load.id}")
        elif load.height_m is None or place.z_m + height_m > headroom_m:
            doubts.append(f"how high {load.id} reaches is unknown")
    (along_a, across_a), (along_b, across_b) = sides
    if across_a * across_b >= 0:
        return False, ""
    if lacks:
        crossing_m = along_a + (along_b - along_a) * across_a / (across_a - across_b)
        between = 0 <= crossing_m <= length_m
        return False, f" The partition between them {lacks[0]}." if between else ""
    if doubts:
        return None, f" A partition may part them, but {doubts[0]}."
    return True, ""
