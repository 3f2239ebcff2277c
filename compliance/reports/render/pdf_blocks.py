"""Each block of a document as ReportLab flowables."""

from collections.abc import Iterator
from typing import Any

from reportlab import platypus
from reportlab.graphics import shapes
from reportlab.lib.colors import HexColor

from compliance.reports.document import Block, Chart, Facts, Heading, Paragraph, Plan, Table
from compliance.reports.render import figures
from compliance.reports.render.pdf_text import BOLD, REGULAR, paragraph, printable, width_of
from compliance.reports.render.words import numeric_columns, words
from warehouse.drawing import FAINT, INK

MAX_ROWS = 5000
_CHUNK_ROWS = 500  # ReportLab measures the rest of a table again on each page
_SIZE, _PADDING = 7.5, 3.0
_BOXES = {"good": "#e3f3ec", "warning": "#fff3cd", "danger": "#f8d7da"}
_FONT = ("FONT", (0, 0), (-1, -1), REGULAR, _SIZE, _SIZE * 1.3)
_TOP = ("VALIGN", (0, 0), (-1, -1), "TOP")


def flowables(block: Block, width: float, time_zone: str) -> Iterator[Any]:
    match block:
        case Heading():
            yield paragraph(block.text, 13, BOLD)
        case Paragraph(tone="plain"):
            yield paragraph(block.text)
        case Paragraph(tone="muted"):
            yield paragraph(block.text, _SIZE, colour=figures.GREY)
        case Paragraph():
            style: list[Any] = [
                _FONT,
                ("BACKGROUND", (0, 0), (0, 0), _BOXES[block.tone]),
                ("LINEBEFORE", (0, 0), (0, 0), 3, figures.COLOURS[block.tone]),
            ]
            yield platypus.Table([[paragraph(block.text)]], [width], style=style, splitInRow=1)
        case Facts() if block.pairs:
            cells = [
                [paragraph(label, _SIZE, colour=figures.GREY), paragraph(words(value, time_zone))]
                for label, value in block.pairs
            ]
            rows = [[*cells[i : i + 3], "", ""][:3] for i in range(0, len(cells), 3)]
            style = [_FONT, _TOP, ("LEFTPADDING", (0, 0), (-1, -1), 0)]
            yield platypus.Table(rows, [width / 3] * 3, style=style, splitInRow=1)
        case Table():
            yield from _table(block, width, time_zone)
        case Chart() | Plan():
            yield from _figure(block, width)
    yield platypus.Spacer(0, 8)


def _title(text: str) -> list[Any]:
    return [paragraph(text, 10.5, BOLD), platypus.Spacer(0, 3)]


def _table(table: Table, width: float, time_zone: str) -> Iterator[Any]:
    yield from _title(table.title)
    if table.note:
        yield from (paragraph(table.note, _SIZE, colour=figures.GREY), platypus.Spacer(0, 3))
    if not table.rows:
        yield paragraph(table.empty)
        return
    if len(table.rows) > MAX_ROWS:
        text = f"The first {MAX_ROWS:,} of {len(table.rows):,} rows. CSV and xlsx hold them all."
        yield from flowables(Paragraph(text, "warning"), width, time_zone)
    texts = [[printable(words(cell, time_zone)) for cell in row] for row in table.rows[:MAX_ROWS]]
    widths, numeric = _widths(table, texts, width), numeric_columns(table)
    style: list[Any] = [
        *(_FONT, _TOP, ("TEXTCOLOR", (0, 0), (-1, -1), INK)),
        ("BACKGROUND", (0, 0), (-1, 0), "#eef1f5"),
        ("LINEBELOW", (0, 0), (-1, -1), 0.4, FAINT),
        *((f"{side}PADDING", (0, 0), (-1, -1), _PADDING) for side in ("LEFT", "RIGHT")),
        *((f"{side}PADDING", (0, 0), (-1, -1), 2) for side in ("TOP", "BOTTOM")),
        *(("ALIGN", (i, 0), (i, -1), "RIGHT") for i, right in enumerate(numeric) if right),
    ]
    for start in range(0, len(texts), _CHUNK_ROWS):
        header = [paragraph(t, _SIZE, BOLD, right=numeric[i]) for i, t in enumerate(table.columns)]
        rows = [
            [
                text
                if width_of(text, _SIZE) <= widths[i] - 2 * _PADDING
                else paragraph(text, _SIZE, right=numeric[i])
                for i, text in enumerate(row)
            ]
            for row in texts[start : start + _CHUNK_ROWS]
        ]
        yield platypus.Table([header, *rows], widths, style=style, repeatRows=1, splitInRow=60)


def _widths(table: Table, texts: list[list[str]], width: float) -> list[float]:
    """Narrow columns get what they need, and the wide ones share the rest."""
    wanted = [
        max(
            *(width_of(word, _SIZE, BOLD) for word in printable(column).split(" ")),
            *(width_of(row[i], _SIZE) for row in texts),
        )
        + 2 * _PADDING
        + 1
        for i, column in enumerate(table.columns)
    ]
    for done, i in enumerate(sorted(range(len(wanted)), key=wanted.__getitem__)):
        wanted[i] = min(wanted[i], width / (len(wanted) - done))
        width -= wanted[i]
    return [each + width / len(wanted) for each in wanted]


def _figure(block: Chart | Plan, width: float) -> Iterator[Any]:
    figure = figures.lay_out(block)
    scale = min(width / figures.WIDTH, 420 / figure.height, 0.85)
    drawing = shapes.Drawing(width, figure.height * scale, initialFontName=REGULAR)
    for points, colour, pen in figure.strokes:
        flat = [each * scale for x, y in points for each in (x, figure.height - y)]
        drawing.add(
            shapes.PolyLine(flat, strokeColor=HexColor(colour), strokeWidth=pen * scale)
            if pen
            else shapes.Polygon(flat, fillColor=HexColor(colour), strokeColor=None)
        )
    for x, y, text, anchor, colour in figure.labels:
        look: dict[str, Any] = {
            "fontName": REGULAR,
            "fontSize": figures.FONT_SIZE * scale,
            "textAnchor": anchor,
        }
        shown = figures.shorten(printable(text), max(len(text), 28))
        place = (x * scale, (figure.height - y) * scale)
        drawing.add(shapes.String(*place, shown, fillColor=HexColor(colour), **look))
    yield from (*_title(block.title), drawing)
