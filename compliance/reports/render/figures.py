"""Charts and plans laid out as strokes and labels, which SVG and PDF then draw alike."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from itertools import cycle
from typing import NamedTuple

from compliance.reports.document import Chart, Mark, Plan, Point
from warehouse.drawing import BLUE, FAINT, GREEN, INK, ORANGE, ticks
from warehouse.units import LENGTH_UNITS

WIDTH, MOST_DEPTH, FONT_SIZE = 720.0, 400.0, 10.0
GREY, RED = "#66707a", "#b02a37"
COLOURS = {"plain": BLUE, "muted": GREY, "good": GREEN, "warning": "#c98400", "danger": RED}
_CROWD = 1000  # marks
_PENS = {"wall": (INK, 2.0), "zone": ("#7fa1c9", 1.0), "rack": (GREY, 0.7), "path": (ORANGE, 1.5)}
# Colour, corners and turn in degrees: the shapes tell groups apart on a grey copy too.
_SYMBOLS = [
    *((RED, 3, 90), (BLUE, 4, 45), (GREEN, 12, 0), ("#c98400", 4, 0), ("#7a3fa0", 3, 270)),
    *((INK, 3, 0), ("#0097b2", 3, 180), (ORANGE, 5, 90), ("#c2549d", 6, 0), (GREY, 5, 270)),
    *(("#7b4a12", 4, 45), ("#8aa600", 3, 90), ("#ff8fa3", 4, 0), ("#5ab4f0", 12, 0)),
    *(("#e6c700", 3, 270), ("#00c2a0", 5, 90), ("#b79be0", 3, 0), ("#5c0a2e", 6, 0)),
]


class Stroke(NamedTuple):
    points: Sequence[Point]
    colour: str
    width: float = 0.0  # 0 fills the shape


class Label(NamedTuple):
    x: float
    y: float
    text: str
    anchor: str = "start"
    colour: str = INK


@dataclass
class Figure:
    """WIDTH across, with y running down."""

    height: float
    strokes: list[Stroke] = field(default_factory=list)
    labels: list[Label] = field(default_factory=list)


def lay_out(block: Chart | Plan) -> Figure:
    return _chart(block) if isinstance(block, Chart) else _plan(block)


def shorten(text: str, most: int) -> str:
    return text if len(text) <= most else f"{text[: most - 1]}…"


def _chart(chart: Chart) -> Figure:
    labels = [shorten(bar.label, 52) for bar in chart.bars]
    left, pitch = 12 + 5.8 * max(map(len, labels), default=0), 17.0
    room = WIDTH - left - 12 - 6.2 * max((len(bar.text) for bar in chart.bars), default=0)
    most = max([chart.limit or 0, *(bar.value for bar in chart.bars)]) or 1
    figure = Figure(pitch * len(labels) + 4)
    for row, (label, bar) in enumerate(zip(labels, chart.bars, strict=True)):
        top, end = row * pitch + 3, left + (max(room * bar.value / most, 1) if bar.value else 0)
        for right, colour in ((left + room, "#eef1f5"), (end, COLOURS[bar.tone])):
            box = [(left, top), (right, top), (right, top + 12), (left, top + 12)]
            figure.strokes.append(Stroke(box, colour))
        figure.labels += [
            Label(left - 6, top + 10, label, "end"),
            Label(left + room + 6, top + 10, bar.text),
        ]
    if chart.limit is not None:
        x = left + room * chart.limit / most
        figure.strokes.append(Stroke([(x, 0), (x, figure.height)], INK, 1.2))
    return figure


def _plan(plan: Plan) -> Figure:
    points_m = [point for line in plan.lines for point in line.points_m]
    xs_m, ys_m = zip(*(points_m or [(m.x_m, m.y_m) for m in plan.marks] or [(0, 0)]), strict=True)
    left_m, low_m = min(xs_m), min(ys_m)
    right_m, high_m = max(*xs_m, left_m + 1), max(*ys_m, low_m + 1)
    per_m = min((WIDTH - 80) / (right_m - left_m), MOST_DEPTH / (high_m - low_m))
    left = (WIDTH + 30 - (right_m - left_m) * per_m) / 2

    def drawn(x_m: float, y_m: float) -> Point:
        return left + (x_m - left_m) * per_m, 14 + (high_m - y_m) * per_m

    figure = Figure(drawn(0, low_m)[1] + 22)
    unit_m = float(LENGTH_UNITS[plan.length_unit])
    for tick in ticks(left_m / unit_m, right_m / unit_m, 8):
        (x, y), top = drawn(tick * unit_m, low_m), drawn(tick * unit_m, high_m)
        figure.strokes.append(Stroke([(x, y), top], FAINT, 0.5))
        figure.labels.append(Label(x, y + 15, f"{tick:g} {plan.length_unit}", "middle", GREY))
    for tick in ticks(low_m / unit_m, high_m / unit_m):
        (x, y), end = drawn(left_m, tick * unit_m), drawn(right_m, tick * unit_m)
        figure.strokes.append(Stroke([(x, y), end], FAINT, 0.5))
        figure.labels.append(Label(x - 6, y + 3, f"{tick:g} {plan.length_unit}", "end", GREY))
    for line in plan.lines:
        points = [drawn(*point) for point in line.points_m]
        figure.strokes.append(Stroke(points, *_PENS[line.kind]))
        if line.label:
            x, y = min(points, key=sum)
            _add_label(figure, Label(x + 4, y + 12, shorten(line.label, 28), colour=BLUE), 12)
    names = [label for label in figure.labels if label.colour == BLUE]
    _add_marks(figure, plan.marks, drawn, per_m)
    if len(plan.marks) >= _CROWD:  # the zones' names would be lost among them
        for x, y, text, *_ in names:
            backing = [(x - 2, y - 3.5), (x + 5.8 * len(text), y - 3.5)]
            figure.strokes.append(Stroke(backing, "#ffffff", FONT_SIZE + 2))
    return figure


def _add_marks(
    figure: Figure, marks: Sequence[Mark], drawn: Callable[[float, float], Point], per_m: float
) -> None:
    groups = dict(zip(sorted({m.group for m in marks} - {""}), cycle(_SYMBOLS), strict=False))
    size = 4.5 if len(marks) < _CROWD else 2.5
    seen: dict[tuple[int, int], list[str]] = {}
    for mark in marks:
        x, y = drawn(mark.x_m, mark.y_m)
        # A load that is placed far outside stays in sight, at the edge.
        x, y = min(max(x, 5), WIDTH - 5), min(max(y, 5), figure.height - 5)
        colour, corners, turn_deg = groups.get(mark.group) or (COLOURS[mark.tone], 12, 0)
        if mark.group:
            here = seen.setdefault((round(x / size), round(y / size)), [])
            if mark.group in here:
                continue
            x += len(here) * size * 0.8  # so that no group hides another on the same spot
            here.append(mark.group)
        if mark.radius_m:
            ring = _polygon(x, y, min(mark.radius_m * per_m, WIDTH), 36, 0)
            figure.strokes.append(Stroke([*ring, ring[0]], colour, 0.8))
        figure.strokes.append(Stroke(_polygon(x, y, size, corners, turn_deg), colour))
        if mark.label:
            anchor = "end" if x > WIDTH - 80 else "middle"
            _add_label(figure, Label(x, y - 8, shorten(mark.label, 28), anchor), 22)
    for i, (group, (colour, corners, turn_deg)) in enumerate(groups.items()):
        figure.height += 0 if i % 4 else 15
        x, y = 50 + i % 4 * 168, figure.height - 6
        figure.strokes.append(Stroke(_polygon(x, y, 5, corners, turn_deg), colour))
        figure.labels.append(Label(x + 9, y + 3.5, shorten(group, 28)))


def _add_label(figure: Figure, label: Label, step: float) -> None:
    """Move it down while it would lie on another."""

    def reach(each: Label) -> Point:
        width = 5.8 * len(each.text)
        start = each.x - width * {"start": 0, "middle": 0.5, "end": 1}[each.anchor]
        return start, start + width

    start, end = reach(label)
    for _ in range(3):
        level = [reach(other) for other in figure.labels if abs(other.y - label.y) < FONT_SIZE]
        if not any(left < end and start < right for left, right in level):
            break
        label = label._replace(y=label.y + step)
    figure.labels.append(label)


def _polygon(x: float, y: float, radius: float, corners: int, turn_deg: float) -> list[Point]:
    angles = (math.radians(turn_deg + 360 * i / corners) for i in range(corners))
    return [(x + radius * math.cos(angle), y - radius * math.sin(angle)) for angle in angles]
