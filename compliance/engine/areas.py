"""Which areas a load is in, and which its position error leaves open."""

from collections.abc import Iterable, Sequence
from functools import lru_cache

import numpy as np
import shapely

from compliance.contract import Area, Load
from compliance.rules.geometry import floor_of

_ROUNDING_M = 1e-8  # a centre on an edge is on it, whatever units the two were typed in


class AreaIndex:
    def __init__(self, areas: Iterable[Area]) -> None:
        drawn = [area for area in areas if area.outline_m]
        self._names = [area.name for area in drawn]
        self._floors = np.array([floor_of(area.outline_m) for area in drawn], dtype=object)
        # An outline with no inside is all edge.
        self._edges = np.array([each.boundary if each.area else each for each in self._floors])
        self._tree = shapely.STRtree(self._floors)
        shapely.prepare(self._floors)

    def locate(self, load: Load) -> Load:
        return self.locate_all([load])[0]

    def locate_all(self, loads: Sequence[Load]) -> Sequence[Load]:
        """A load is where its centre is. One with no place may be anywhere."""
        if not (self._names and loads):
            return loads
        sure, possible = self._search(loads)
        located = list(loads)
        for number, load in enumerate(loads):
            if load.place is None or number in sure or number in possible:
                others = possible.get(number, ()) if load.place else self._names
                located[number] = _located(load, tuple(sure.get(number, ())), tuple(others))
        return located

    def _search(self, loads: Sequence[Load]) -> tuple[dict[int, list[str]], dict[int, list[str]]]:
        """By a load's number: the areas that hold its whole 95 % circle, and those that cut it."""
        sure: dict[int, list[str]] = {}
        possible: dict[int, list[str]] = {}
        placed = [
            (number, place.x_m, place.y_m, place.radius95_m + _ROUNDING_M)
            for number, load in enumerate(loads)
            if (place := load.place)
        ]
        if not placed:
            return sure, possible
        numbers, x, y, radius = np.array(placed).T
        centres = np.asarray(shapely.points(x, y))
        at, area = self._tree.query(centres, "dwithin", 2 * radius)
        cut = shapely.distance(self._edges[area], centres[at]) <= radius[at]
        inside = shapely.contains_xy(self._floors[area], x[at], y[at])
        for found, pairs in (sure, inside & ~cut), (possible, cut):
            owners = numbers[at[pairs]].astype(int).tolist()
            for number, index in zip(owners, area[pairs].tolist(), strict=True):
                found.setdefault(number, []).append(self._names[index])
        return sure, possible


def _located(load: Load, sure: tuple[str, ...], possible: tuple[str, ...]) -> Load:
    areas, doubts = _joined(load.areas, load.possible_areas, sure, possible)
    return Load(  # `replace` takes twice as long, and this is done for every move
        id=load.id,
        lines=load.lines,
        length_m=load.length_m,
        width_m=load.width_m,
        place=load.place,
        height_m=load.height_m,
        areas=areas,
        possible_areas=doubts,
    )


@lru_cache(maxsize=4096)
def _joined(
    areas: frozenset[str], doubts: frozenset[str], sure: tuple[str, ...], possible: tuple[str, ...]
) -> tuple[frozenset[str], frozenset[str]]:
    """Cached so that the loads of one area share their sets."""
    areas = areas.union(sure)
    return areas, doubts.union(possible) - areas
