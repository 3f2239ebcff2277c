"""A spatial hash of discs."""

import math

Disc = tuple[float, float, float]  # x, y and radius, in metres

# A disc wider than this is compared with everything, which is cheaper than listing its cells.
_WIDEST_CELLS = 12


class Grid:
    def __init__(self, cell_m: float) -> None:
        self._cell_m = cell_m
        self._discs: dict[str, Disc] = {}
        self._cells: dict[tuple[int, int], set[str]] = {}
        self._wide: set[str] = set()

    def add(self, key: str, disc: Disc) -> None:
        self._discs[key] = disc
        cells = self._cells_under(disc)
        if not cells:
            self._wide.add(key)
        for cell in cells:
            self._cells.setdefault(cell, set()).add(key)

    def discard(self, key: str) -> None:
        if key not in self._discs:
            return
        self._wide.discard(key)
        for cell in self._cells_under(self._discs.pop(key)):
            self._cells[cell].remove(key)
            if not self._cells[cell]:
                del self._cells[cell]

    def touching(self, disc: Disc) -> list[str]:
        cells = self._cells_under(disc)
        nearby = self._wide.union(*[self._cells.get(cell, ()) for cell in cells])
        x, y, radius = disc
        touching = []
        for key in nearby if cells else self._discs:
            other_x, other_y, other_radius = self._discs[key]
            if math.hypot(x - other_x, y - other_y) <= radius + other_radius:
                touching.append(key)
        return touching

    def _cells_under(self, disc: Disc) -> list[tuple[int, int]]:
        """Empty for a disc that is too wide."""
        x, y, radius = disc
        size = self._cell_m
        if 2 * radius > _WIDEST_CELLS * size:
            return []
        columns = range(int((x - radius) // size), int((x + radius) // size) + 1)
        rows = range(int((y - radius) // size), int((y + radius) // size) + 1)
        return [(column, row) for column in columns for row in rows]
