"""A spatial hash of discs."""

import math
from collections.abc import Iterable, Mapping

Disc = tuple[float, float, float]  # x, y and radius, in metres
_Cell = tuple[int, int]


class Grid:
    """A disc is filed by its centre, in the finest of several grids whose cells could hold it."""

    def __init__(self, cell_m: float) -> None:
        self._cell_m = cell_m
        self._grids: dict[float, dict[_Cell, dict[str, Disc]]] = {}  # by the size of their cells
        self._filed: dict[str, tuple[float, _Cell]] = {}

    def add(self, key: str, disc: Disc) -> None:
        x, y, radius = disc
        size = self._cell_m
        while 2 * radius > size:
            size *= 4
        cell = int(x // size), int(y // size)
        self._filed[key] = size, cell
        self._grids.setdefault(size, {}).setdefault(cell, {})[key] = disc

    def discard(self, key: str) -> None:
        if key not in self._filed:
            return
        size, cell = self._filed.pop(key)
        cells = self._grids[size]
        del cells[cell][key]
        if not cells[cell]:
            del cells[cell]
        if not cells:
            del self._grids[size]

    def touching(self, disc: Disc) -> list[str]:
        x, y, radius = disc
        return [
            key
            for size, cells in self._grids.items()
            for cell in _within(cells, x / size, y / size, radius / size + 0.5)
            for key, (other_x, other_y, other_radius) in cell.items()
            if math.hypot(x - other_x, y - other_y) <= radius + other_radius
        ]


def touching(disc: Disc, keys: Iterable[str], discs: Mapping[str, Disc]) -> set[str]:
    x, y, radius = disc
    found = set()
    for key in keys:
        other_x, other_y, other_radius = discs[key]
        if math.hypot(x - other_x, y - other_y) <= radius + other_radius:
            found.add(key)
    return found


def _within(
    cells: dict[_Cell, dict[str, Disc]], x: float, y: float, span: float
) -> Iterable[dict[str, Disc]]:
    """At least the cells within `span` of a point, all measured in cells."""
    if 4 * span * span > len(cells):
        return cells.values()
    columns = range(math.floor(x - span), math.floor(x + span) + 1)
    rows = range(math.floor(y - span), math.floor(y + span) + 1)
    return [cell for column in columns for row in rows if (cell := cells.get((column, row)))]
