"""A document's blocks as compliance/report.html takes them."""

from typing import Any

from django.utils.html import format_html

from compliance.reports.document import Block, Cell, Chart, Facts, Link, Plan, Table
from compliance.reports.render.figures import FONT_SIZE, WIDTH, lay_out
from compliance.reports.render.words import numeric_columns, words
from warehouse import drawing as draw

MAX_ROWS = 500


def shown(block: Block, time_zone: str) -> dict[str, Any]:
    context: dict[str, Any] = {"kind": type(block).__name__.lower(), "it": block}
    match block:
        case Facts():
            context["pairs"] = [(label, _cell(value, time_zone)) for label, value in block.pairs]
        case Table():
            numeric = numeric_columns(block)
            context["columns"] = list(zip(block.columns, numeric, strict=True))
            context["rows"] = [
                [(_cell(cell, time_zone), right) for cell, right in zip(row, numeric, strict=True)]
                for row in block.rows[:MAX_ROWS]
            ]
        case Chart() | Plan():
            context["svg"] = _svg(block)
    return context


def _cell(cell: Cell, time_zone: str) -> str:
    if isinstance(cell, Link):
        return format_html('<a href="{}">{}</a>', cell.url, cell.text)
    return words(cell, time_zone)


def _svg(block: Chart | Plan) -> str:
    figure = lay_out(block)
    strokes = [
        draw.line(points, colour, width)
        if width
        else draw.element(
            "polygon", points=" ".join(f"{x:.1f},{y:.1f}" for x, y in points), fill=colour
        )
        for points, colour, width in figure.strokes
    ]
    labels = draw.joined(draw.text(*label) for label in figure.labels)
    parts = [*strokes, draw.element("g", labels, font_size=FONT_SIZE)]
    return draw.svg(parts, WIDTH, figure.height, block.title)
