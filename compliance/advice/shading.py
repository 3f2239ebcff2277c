"""Where a load may and may not go, drawn on the floor plan."""

import math
from collections import Counter
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import ArrayLike, NDArray

from compliance.advice.inquiry import Inquiry
from compliance.advice.verdict import Verdict
from compliance.contract import Status
from warehouse import drawing as draw
from warehouse.floor_plan import FloorPlan
from warehouse.models import Warehouse

MOST_CELLS = 2500
LEAST_CELL_M = 0.5


class Shade(NamedTuple):
    label: str
    ground: str
    ink: str
    strokes: str  # a path in a tile of 6 by 6, so that it reads without colour


SHADES = {
    "allowed": Shade("May go here", "#bfe8d5", "none", ""),
    "doubtful": Shade("Cannot be shown to comply", "#fdeab5", "#7a5800", "M2.3 3h1.4"),
    "forbidden": Shade("Breaks a rule", "#f8d3cc", "#b02a37", "M0 6L6 0M-1 1l2-2M5 7l2-2"),
    "taken": Shade("Slot taken or too small", "#5c6670", "none", ""),
}


def shade_of(verdict: Verdict) -> str:
    if verdict.obstacle:
        return "taken"
    if verdict.objections:
        return "forbidden" if verdict.objections[0].status == Status.VIOLATION else "doubtful"
    return "allowed"


class FloorGrid:
    """A cell is judged as a whole: the load's centre may be anywhere in it."""

    def __init__(self, warehouse: Warehouse) -> None:
        self._outline = shapely.Polygon(warehouse.outline_m)
        left_m, low_m, right_m, high_m = self._outline.bounds
        self._corner_m = np.array([left_m, low_m])
        self._size_m = np.array([right_m - left_m, high_m - low_m])
        wanted_m = max(LEAST_CELL_M, math.sqrt(self._size_m.prod() / MOST_CELLS))
        self._counts = np.clip(self._size_m // wanted_m, 1, MOST_CELLS).astype(int)
        self.cell_m: NDArray[np.float64] = self._size_m / self._counts
        self.radius_m = math.hypot(*self.cell_m) / 2

    def centres_m(self) -> NDArray[np.float64]:
        centres_m = (
            self._corner_m
            + (np.indices(self._counts.tolist()).reshape(2, -1).T + 0.5) * self.cell_m
        )
        return centres_m[shapely.contains_xy(self._outline, *centres_m.T)]

    def centre_at(self, x_m: float, y_m: float) -> list[float]:
        cell = np.clip(([x_m, y_m] - self._corner_m) // self.cell_m, 0, self._counts - 1)
        return list((self._corner_m + (cell + 0.5) * self.cell_m).tolist())


class ShadedPlan(FloorPlan):
    def shade(self, inquiry: Inquiry, level: int) -> Counter[str]:
        """The open floor, and over it one level's slots. Returns those slots' count by shade."""
        self._under.append(draw.element("defs", draw.joined(map(_pattern, SHADES))))
        grid = FloorGrid(self._warehouse)
        corners_m = np.array([(1, 1), (1, -1), (-1, -1), (-1, 1)]) * grid.cell_m / 2
        cells: dict[str, list[str]] = {}
        for x_m, y_m in grid.centres_m().tolist():
            verdict = inquiry.on_floor(x_m, y_m, grid.radius_m, every_reason=False)
            cells.setdefault(shade_of(verdict), []).append(
                self._path(np.add(corners_m, (x_m, y_m)))
            )
        for shade, paths in cells.items():
            self._under.append(draw.element("path", d="".join(paths), fill=f"url(#{shade})"))
        counts: Counter[str] = Counter()
        for bay, outline_m in zip(inquiry.bays.all, inquiry.bays.corners_m, strict=True):
            if bay.level == level:
                shade = shade_of(inquiry.in_slot(bay.pk, every_reason=False))
                counts[shade] += 1
                title = draw.element("title", f"{bay.name}: {SHADES[shade].label}")
                look = {"fill": f"url(#{shade})", "stroke": draw.INK, "stroke_width": 0.4}
                self._under.append(
                    draw.element("path", title, d=self._path(outline_m), data_slot=bay.pk, **look)
                )
        return counts

    def _path(self, corners_m: ArrayLike) -> str:
        return "M" + "L".join(f"{x:.1f} {y:.1f}" for x, y in self._drawn(corners_m).tolist()) + "z"


def _pattern(name: str) -> str:
    _, ground, ink, strokes = SHADES[name]
    tile = [
        draw.element("rect", width=6, height=6, fill=ground),
        draw.element("path", d=strokes, stroke=ink, stroke_width=1.2),
    ]
    return draw.element(
        "pattern", draw.joined(tile), id=name, width=6, height=6, patternUnits="userSpaceOnUse"
    )
