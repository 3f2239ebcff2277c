"""The installation sheet's maps: the whole floor, and parts of it where labels would collide."""

from collections.abc import Iterator, Sequence
from itertools import compress

import numpy as np
import shapely
from numpy.typing import NDArray

from compliance.reports.document import Line, Mark, Plan
from compliance.reports.plans import closed
from compliance.reports.render.figures import MOST_DEPTH, WIDTH
from tracking.contract import Floats
from tracking.layout.document import Beacon, Layout
from warehouse.drawing import ticks
from warehouse.models import Rack
from warehouse.units import UnitSystem

MOST_ACROSS = 6  # parts, along each side
_LETTER, _LABEL_HEIGHT = 7.0, 24.0  # in the figure's units; the height includes the dot
_MARGIN = 0.08


def maps(
    layout: Layout, beacons: Sequence[Beacon], labels: list[str], title: str, units: UnitSystem
) -> tuple[list[Plan], list[str]]:
    """The plans, and the part in which each beacon is labelled, if there are parts."""
    places_m = np.array([(each.x_m, each.y_m) for each in beacons])
    points_m = np.array([*layout.outline_m, *places_m])
    low_m = points_m.min(axis=0)
    size_m = np.maximum(np.ptp(points_m, axis=0), 1.0)
    building = list(_building(layout))

    def framed(from_m: Floats, span_m: Floats) -> shapely.Polygon:
        margin_m = _MARGIN * span_m.min() + 0.02 * span_m.max()
        return shapely.box(*(from_m - margin_m), *(from_m + span_m + margin_m))

    def plan(name: str, from_m: Floats, span_m: Floats, marks: list[Mark], *more: Line) -> Plan:
        frame = framed(from_m, span_m)
        unit_m = _unit_m(frame)
        texts = [_label_box(each, unit_m) for each in marks if each.label]
        clear = frame.difference(shapely.union_all(texts))  # a wall would strike out a label
        if frame.intersects(shapely.Point(0, 0)):
            marks = [*marks, Mark(0, 0, group="Origin (0, 0)")]
        edge = Line([(x_m, y_m) for x_m, y_m in frame.exterior.coords], "zone")
        lines = [*_clipped(building, clear), *more, edge]
        lines.append(_scale_bar(frame, units))
        return Plan(f"{title}: {name}", lines, marks, units.length_unit)

    def labelled(which: NDArray[np.bool_]) -> list[Mark]:
        chosen = compress(zip(beacons, labels, strict=True), which)
        return [Mark(beacon.x_m, beacon.y_m, label) for beacon, label in chosen]

    counts = _division(places_m, size_m, max(map(len, labels)))
    if counts.prod() == 1:
        return [plan("map", low_m, size_m, labelled(np.ones(len(labels), bool)))], []
    cell_m = size_m / counts
    cells = np.minimum((places_m - low_m) // cell_m, counts - 1).astype(int)
    parts = [f"{chr(ord('A') + counts[1] - 1 - row)}-{column + 1}" for column, row in cells]
    taken = shapely.MultiPoint(places_m)
    frames, details = [], []
    for part in sorted(set(parts)):
        from_m = low_m + cells[parts.index(part)] * cell_m
        cell = shapely.box(*from_m, *(from_m + cell_m))
        frames.append(Line(cell.exterior.coords[:], "path"))
        frames.append(_caption(f"Part {part}", cell, taken, _unit_m(framed(low_m, size_m))))
        details.append(plan(f"part {part}", from_m, cell_m, labelled(np.array(parts) == part)))
    dots = [Mark(each.x_m, each.y_m, tone="muted") for each in beacons]
    return [plan("overview", low_m, size_m, dots, *frames), *details], parts


def _division(places_m: Floats, size_m: Floats, letters: int) -> NDArray[np.int64]:
    """The fewest columns and rows that leave the fewest labels touching."""
    apart_m = np.abs(places_m[:, None] - places_m)[np.triu_indices(len(places_m), 1)]
    needed_per_m = ((_LETTER * letters + 4, _LABEL_HEIGHT) / np.maximum(apart_m, 1e-9)).min(axis=1)

    def drawbacks(counts: tuple[int, int]) -> tuple[int, int, float]:
        span_m = size_m / counts
        framed_m = span_m + 2 * (_MARGIN * span_m.min() + 0.02 * span_m.max())
        per_m = float(((WIDTH - 80, MOST_DEPTH) / framed_m).min())
        # A touching pair is moved apart when it is drawn, so a few are not worth more pages.
        touching = max(int((needed_per_m > per_m).sum()) - len(places_m) // 50 - 1, 0)
        return touching, counts[0] * counts[1], -per_m

    across = range(1, MOST_ACROSS + 1)
    return np.array(min(((columns, rows) for columns in across for rows in across), key=drawbacks))


def _building(layout: Layout) -> Iterator[Line]:
    for zone in layout.zones:
        if zone.outline_m:
            yield Line(closed(zone.outline_m), "zone")
    for rack in layout.racks:
        yield Line(closed(Rack(**rack.model_dump()).outline_m), "rack")
    for wall in layout.walls:
        yield Line([(wall.x1_m, wall.y1_m), (wall.x2_m, wall.y2_m)])
    if layout.outline_m:
        yield Line(closed(layout.outline_m))


def _clipped(lines: list[Line], area: shapely.Geometry) -> Iterator[Line]:
    for line in lines:
        for piece in shapely.get_parts(shapely.LineString(line.points_m).intersection(area)):
            if piece.length:
                yield line._replace(points_m=piece.coords[:])


def _unit_m(frame: shapely.Polygon) -> float:
    """About what one of the figure's units spans."""
    left_m, low_m, right_m, high_m = frame.bounds
    return float(max((right_m - left_m) / (WIDTH - 80), (high_m - low_m) / MOST_DEPTH))


def _label_box(mark: Mark, unit_m: float) -> shapely.Polygon:
    half_m = (_LETTER * len(mark.label) / 2 + 2) * unit_m
    low_m, high_m = mark.y_m + 6 * unit_m, mark.y_m + 20 * unit_m
    return shapely.box(mark.x_m - half_m, low_m, mark.x_m + half_m, high_m)


def _caption(text: str, cell: shapely.Polygon, taken: shapely.Geometry, unit_m: float) -> Line:
    """Down the cell's left side, where it is clear of the beacons."""
    left_m, low_m, _, high_m = cell.bounds
    right_m = left_m + _LETTER * len(text) * unit_m

    def room_m(top_m: float) -> float:
        middle_m = top_m - 8 * unit_m
        middle = shapely.LineString([(left_m + 4 * unit_m, middle_m), (right_m, middle_m)])
        return float(min(middle.distance(taken), 10 * unit_m))

    top_m = max(np.linspace(high_m, min(low_m + 16 * unit_m, high_m), 60), key=room_m)
    return Line([(left_m, top_m)] * 2, "path", text)


def _scale_bar(frame: shapely.Polygon, units: UnitSystem) -> Line:
    """Above the frame, where it covers nothing."""
    left_m, _, right_m, high_m = frame.bounds
    length = ticks(0, units.length(right_m - left_m), 8)[1]
    end_m = left_m + units.metres(length)
    unit_m = _unit_m(frame)
    bar_m, tip_m = high_m + 6 * unit_m, high_m + 24 * unit_m
    points_m = [(left_m, tip_m), (left_m, bar_m), (end_m, bar_m), (end_m, tip_m)]
    return Line(points_m, "wall", f"{length:g} {units.length_unit}")
