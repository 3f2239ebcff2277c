"""What a report says, as plain data. Every text in it is plain text, never markup.

A report is declared with `report.Report`, and listed in `catalogue.REPORTS`.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from decimal import Decimal
from typing import Literal, NamedTuple

Tone = Literal["plain", "muted", "good", "warning", "danger"]
Point = tuple[float, float]


class Link(NamedTuple):
    """A link on a page, and its text alone in a file."""

    text: str
    url: str


# Numbers stay numbers in a spreadsheet. Times are shown in the warehouse's zone.
Cell = str | int | float | Decimal | datetime | date | timedelta | Link | None


@dataclass(frozen=True)
class Heading:
    text: str


@dataclass(frozen=True)
class Paragraph:
    text: str
    tone: Tone = "plain"  # good, warning and danger are boxed


@dataclass(frozen=True)
class Facts:
    pairs: Sequence[tuple[str, Cell]]


@dataclass(frozen=True)
class Table:
    title: str
    columns: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    empty: str = "None."
    note: str = ""


class Bar(NamedTuple):
    label: str
    value: float
    text: str  # the value in words
    tone: Tone = "plain"


@dataclass(frozen=True)
class Chart:
    """Bars that lie one under the other. Files without pictures leave it out."""

    title: str
    bars: Sequence[Bar]
    limit: float | None = None  # drawn as a line across the bars


class Line(NamedTuple):
    """Repeat the first point to close it."""

    points_m: Sequence[Point]
    kind: Literal["wall", "zone", "rack", "path"] = "wall"
    label: str = ""


class Mark(NamedTuple):
    x_m: float
    y_m: float
    label: str = ""
    tone: Tone = "plain"
    radius_m: float = 0.0  # a ring of uncertainty
    group: str = ""  # marks of a group share a symbol and an entry in the key, and ignore `tone`


@dataclass(frozen=True)
class Plan:
    """y runs up the page. `plans.building` gives the lines of a warehouse as it is now."""

    title: str
    lines: Sequence[Line]
    marks: Sequence[Mark] = ()
    length_unit: str = "m"  # of the axes


Block = Heading | Paragraph | Facts | Table | Chart | Plan


@dataclass(frozen=True)
class Document:
    title: str
    blocks: Sequence[Block]
    period: tuple[datetime, datetime] | None = None  # None for how things stand now
    wide: bool = False  # the PDF lies on its side
    one_page: bool = False  # the PDF shrinks to fit


@dataclass(frozen=True)
class Stamp:
    """Where and when a document was made, and how far it can be trusted."""

    warehouse: str
    time_zone: str
    made_at: datetime
    head_sequence: int
    head_hash: str
    problems: Sequence[str]  # with monitoring, at `made_at`
    letter_paper: bool = False  # or A4
