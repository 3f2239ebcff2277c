"""A study's plots, after Figs. 5 to 7 of Fogel et al."""

import math
from collections.abc import Callable

import numpy as np

from tracking.planning.study import Cell
from tracking.planning.study_result import Result, error_text, zone_text
from warehouse import drawing as draw
from warehouse.units import UnitSystem, length_text

LEFT, TOP = 64.0, 30.0
# Each shade: below how many times the target, and its colour. They differ in lightness too.
ACCEPTABLE = ((0.5, "#7fbfe8"), (1.0, "#c9e4f6"))
MISSED = ((2.0, "#f0a860"), (5.0, "#cf5f1c"), (math.inf, "#7d2b0c"))
UNPLACED = "#3b4148"

Scale = Callable[[float], float]


def zone_plot(result: Result, units: UnitSystem) -> str:
    right, floor = 560.0, 420.0
    ceilings_m = [row[0].ceiling_m for row in result.rows]
    spacings_m = [cell.spacing_m for cell in result.rows[0]]
    across_m, up_m = _edges_m(spacings_m), _edges_m(ceilings_m)
    x_of, y_of = _scale(across_m, LEFT, right), _scale(up_m, floor, TOP)
    width, height = (right - LEFT) / len(spacings_m), (floor - TOP) / len(ceilings_m)
    shades: dict[str, list[str]] = {}
    for row in result.rows:
        for cell in row:
            x, y = x_of(cell.spacing_m) - width / 2, y_of(cell.ceiling_m) - height / 2
            box = f"M{x:.2f} {y:.2f}h{width:.2f}v{height:.2f}h{-width:.2f}z"
            shades.setdefault(_shade(cell, result.target_m), []).append(box)
    parts: list[str] = [draw.element("rect", width=780, height=470, fill="#fff")]
    parts += [
        draw.element("path", d="".join(boxes), fill=colour, shape_rendering="crispEdges")
        for colour, boxes in shades.items()
    ]
    parts.append(_border(result, floor, width, height))
    parts += _x_axis("Beacon spacing", across_m, x_of, floor, units)
    parts.append(draw.text(4.0, 16.0, f"Ceiling height ({units.length_unit})", "start"))
    for tick in draw.ticks(units.length(up_m[0]), units.length(up_m[1]), 10):
        y = y_of(units.metres(tick))
        parts.append(draw.line([(LEFT - 5, y), (LEFT, y)], draw.INK))
        parts.append(draw.text(LEFT - 8, y + 4, f"{tick:g}", "end"))
    if result.own and up_m[0] <= result.own[0].ceiling_m <= up_m[1]:
        y = y_of(result.own[0].ceiling_m)
        parts += [draw.line([(LEFT, y), (right, y)], "#fff", 4.0), _dashes(LEFT, right, y)]
        words = f"This ceiling, {length_text(result.own[0].ceiling_m, units)}"
        parts += [
            _dashes(right + 20, right + 40, 290.0),
            draw.text(right + 48, 294.0, words, "start"),
        ]
    parts += _legend(result.target_m, right + 20, units)
    label = f"Mean error by ceiling height and beacon spacing. {zone_text(result, units)}"
    return draw.svg(parts, 780, 470, label)


def spacing_plot(result: Result, units: UnitSystem) -> str:
    """Under the warehouse's own ceiling."""
    spacings_m = [cell.spacing_m for cell in result.own]
    return _curve("Beacon spacing", spacings_m, result.own, result.target_m, units)


def ceiling_plot(result: Result, column: int, units: UnitSystem) -> str:
    cells = [row[column] for row in result.rows]
    ceilings_m = [cell.ceiling_m for cell in cells]
    return _curve("Ceiling height", ceilings_m, cells, result.target_m, units)


def _curve(
    name: str, values_m: list[float], cells: list[Cell], target_m: float, units: UnitSystem
) -> str:
    """Errors run from centimetres to metres, so their scale is logarithmic."""
    right, floor, span_m = 584.0, 270.0, _edges_m(values_m)
    errors_m = [target_m, *(m for cell in cells for m in (cell.mean_m, cell.p95_m) if m)]
    least_m, most_m = min(errors_m) / 1.6, max(errors_m) * 1.6
    x_of = _scale(span_m, LEFT, right)
    y_of = _scale((math.log(least_m), math.log(most_m)), floor, TOP)
    parts = [
        draw.text(4.0, 16.0, f"Mean error ({units.length_unit})", "start"),
        draw.text(right - 250, 16.0, "● Acceptable", "end", draw.BLUE),
        draw.text(right - 190, 16.0, "○ Not", "end"),
        draw.text(right, 16.0, "│ To the 95th percentile", "end"),
        draw.line([(LEFT, floor), (right, floor)], draw.INK),
        *_x_axis(name, span_m, x_of, floor, units),
    ]
    for tick in (each * 10.0**power for power in range(-4, 4) for each in (1, 2, 5)):
        if least_m <= units.metres(tick) <= most_m:
            y = y_of(math.log(units.metres(tick)))
            parts += [
                draw.line([(LEFT, y), (right, y)]),
                draw.text(LEFT - 8, y + 4, f"{tick:g}", "end"),
            ]
    parts.append(_dashes(LEFT, right, y_of(math.log(target_m))))
    for value_m, cell in zip(values_m, cells, strict=True):
        if cell.mean_m and cell.p95_m:
            x, y, met = x_of(value_m), y_of(math.log(cell.mean_m)), cell.meets(target_m)
            ink, fill = (draw.BLUE, draw.BLUE) if met else (draw.INK, "#fff")
            parts.append(draw.line([(x, y), (x, y_of(math.log(cell.p95_m)))], ink))
            parts.append(draw.element("circle", cx=x, cy=y, r=3.5, fill=fill, stroke=ink))
    parts.append(draw.text(right, floor + 40, f"- - Target, {error_text(target_m, units)}", "end"))
    return draw.svg(parts, 600, 320, f"Mean error by {name.lower()}")


def _shade(cell: Cell, target_m: float) -> str:
    if cell.mean_m is None or not cell.meets(math.inf):
        return UNPLACED
    return next(each for times, each in ACCEPTABLE + MISSED if cell.mean_m < times * target_m)


def _border(result: Result, floor: float, width: float, height: float) -> str:
    """A line around the acceptable zone, so that it does not rest on colour."""
    met = np.pad([[cell.meets(result.target_m) for cell in row] for row in result.rows], 1)
    strokes = [
        f"M{LEFT + column * width:.1f} {floor - row * height:.1f}{stroke}"
        for changes, stroke in (
            (np.diff(met[1:-1], axis=1), f"v{-height:.1f}"),
            (np.diff(met[:, 1:-1], axis=0), f"h{width:.1f}"),
        )
        for row, column in np.argwhere(changes)
    ]
    return draw.element(
        "path", d="".join(strokes), stroke=draw.INK, stroke_width=1.5, stroke_linecap="square"
    )


def _legend(target_m: float, x: float, units: UnitSystem) -> list[str]:
    def shades(which: tuple[tuple[float, str], ...]) -> list[tuple[str, str]]:
        return [(each, f"Under {error_text(times * target_m, units)}") for times, each in which]

    lines = [
        ("", "Acceptable mean error"),
        *shades(ACCEPTABLE),
        ("", "Not acceptable"),
        *shades(MISSED[:-1]),
        (MISSED[-1][1], "More"),
        (UNPLACED, "Too few fixes"),
    ]
    parts: list[str] = []
    for row, (colour, words) in enumerate(lines):
        y = TOP + 14 + 29 * row
        if colour:
            parts.append(draw.element("rect", x=x, y=y - 14, width=20, height=18, fill=colour))
        parts.append(draw.text(x + 28 if colour else x, y, words, "start"))
    return parts


def _x_axis(
    name: str, span_m: tuple[float, float], x_of: Scale, floor: float, units: UnitSystem
) -> list[str]:
    parts: list[str] = [
        draw.text(x_of(sum(span_m) / 2), floor + 40, f"{name} ({units.length_unit})")
    ]
    for tick in draw.ticks(units.length(span_m[0]), units.length(span_m[1]), 10):
        x = x_of(units.metres(tick))
        parts.append(draw.line([(x, floor), (x, floor + 5)], draw.INK))
        parts.append(draw.text(x, floor + 19, f"{tick:g}"))
    return parts


def _dashes(left: float, right: float, y: float) -> str:
    ends = {"x1": left, "y1": y, "x2": right, "y2": y}
    return draw.element("line", **ends, stroke=draw.INK, stroke_width=2, stroke_dasharray="6 4")


def _edges_m(values_m: list[float]) -> tuple[float, float]:
    half_m = (values_m[1] - values_m[0]) / 2
    return values_m[0] - half_m, values_m[-1] + half_m


def _scale(span: tuple[float, float], start: float, end: float) -> Scale:
    return lambda value: float(np.interp(value, span, (start, end)))
