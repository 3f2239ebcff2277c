"""Zones as the site's rules name them, and whether a load is in them."""

from collections.abc import Collection
from enum import Enum
from typing import Annotated

import shapely
from pydantic import StringConstraints

from compliance.contract import Layout, Load
from compliance.rules.geometry import floor_of
from warehouse.errors import InputError

ZoneName = Annotated[str, StringConstraints(strip_whitespace=True, min_length=1, max_length=100)]


class Presence(Enum):
    INSIDE = "inside"
    PERHAPS = "perhaps"  # the edge lies within its error
    CLOSE = "close"  # outside, but noise could have put it there
    OUTSIDE = "outside"
    UNKNOWN = "unknown"  # it has no place


def require_zones(layout: Layout, names: Collection[str]) -> None:
    """Nothing is ever in a zone that is gone, so its rule would pass everything."""
    known = {area.name for area in layout.areas}
    if missing := [f"\u201c{name}\u201d" for name in names if name not in known]:
        raise InputError(
            f"There is no zone {' or '.join(missing)}; it may have been renamed or deleted."
        )


class Zones:
    """Some zones taken together: the line between two of them is no edge."""

    def __init__(self, layout: Layout, names: Collection[str], margin_m: float) -> None:
        require_zones(layout, names)
        self._names = frozenset(names)
        self._margin_m = margin_m
        drawn = [area for area in layout.areas if area.name in names and area.outline_m]
        self._undrawn = self._names - {area.name for area in drawn}
        self._floor = shapely.union_all([floor_of(area.outline_m) for area in drawn])
        self._bounds_m = self._floor.bounds  # NaN if none is drawn

    def presence(self, load: Load) -> Presence:
        if not self._names.isdisjoint(load.areas):
            return Presence.INSIDE
        place = load.place
        if place is None:
            return Presence.UNKNOWN
        if touched := self._names & load.possible_areas:
            whole = len(touched - self._undrawn) > 1 and self._floor.contains_properly(
                shapely.Point(place.x_m, place.y_m).buffer(max(place.radius95_m, 1e-6))
            )
            return Presence.INSIDE if whole else Presence.PERHAPS
        if place.measured and self._within(
            place.x_m, place.y_m, 2 * place.radius95_m + self._margin_m
        ):
            return Presence.CLOSE
        return Presence.OUTSIDE

    def _within(self, x_m: float, y_m: float, span_m: float) -> bool:
        west, south, east, north = self._bounds_m
        return (
            west - span_m <= x_m <= east + span_m
            and south - span_m <= y_m <= north + span_m
            and bool(self._floor.distance(shapely.Point(x_m, y_m)) <= span_m)
        )
