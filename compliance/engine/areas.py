"""Which areas a load is in, and which its position error leaves open."""

from collections.abc import Iterable
from dataclasses import replace

import shapely

from compliance.contract import Area, Load


class AreaIndex:
    def __init__(self, areas: Iterable[Area]) -> None:
        drawn = [area for area in areas if area.outline_m]
        self._names = [area.name for area in drawn]
        self._shapes = [shapely.Polygon(area.outline_m) for area in drawn]
        self._edges = [shape.exterior for shape in self._shapes]
        self._tree = shapely.STRtree(self._shapes)

    def locate(self, load: Load) -> Load:
        """A load is where its centre is. One with no place may be anywhere."""
        if not self._names:
            return load
        if load.place is None:
            return replace(load, possible_areas=frozenset(self._names) - load.areas)
        centre, radius_m = shapely.Point(load.place.x_m, load.place.y_m), load.place.radius95_m
        near = self._tree.query(centre, "dwithin", radius_m).tolist()
        sure = {self._names[i] for i in near if self._edges[i].distance(centre) > radius_m}
        areas = load.areas | sure
        possible = frozenset(self._names[i] for i in near) - areas
        return replace(load, areas=areas, possible_areas=possible)
