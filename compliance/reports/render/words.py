"""Cells and stamps in words, the same in every format."""

from datetime import datetime, timedelta
from decimal import Decimal
from zoneinfo import ZoneInfo

from compliance.reports.document import Cell, Document, Link, Paragraph, Stamp, Table

PROBLEMS_SHOWN = 3


def words(cell: Cell, time_zone: str = "UTC") -> str:
    match cell:
        case None:
            return "—"
        case Link():
            return cell.text
        case datetime():
            return f"{cell.astimezone(ZoneInfo(time_zone)):%Y-%m-%d %H:%M:%S %Z}"
        case timedelta():
            return _duration(cell)
        case float() | Decimal():
            # A small amount must not read as nothing.
            places = max(2, 2 - Decimal(cell).adjusted()) if cell else 2
            return f"{cell:,.{places}f}".rstrip("0").rstrip(".")
        case int():
            return f"{cell:,}"
    return str(cell)


def _duration(length: timedelta) -> str:
    if timedelta(0) < length < timedelta(seconds=1):
        return "under 1 s"
    minutes, seconds = divmod(round(length.total_seconds()), 60)
    hours, minutes = divmod(minutes, 60)
    days, hours = divmod(hours, 24)
    parts = [(days, "d"), (hours, "h"), (minutes, "min"), (0 if days or hours else seconds, "s")]
    return " ".join(f"{count} {unit}" for count, unit in parts if count) or "0 s"


def numeric_columns(table: Table) -> list[bool]:
    return [
        any(isinstance(row[i], int | float | Decimal | timedelta) for row in table.rows)
        for i in range(len(table.columns))
    ]


def period_words(document: Document, stamp: Stamp) -> str:
    if document.period is None:
        return f"As of {words(stamp.made_at, stamp.time_zone)}"
    return " to ".join(words(end, stamp.time_zone) for end in document.period)


def head_words(stamp: Stamp) -> str:
    """As `palletwatch audit verify --head` takes it."""
    return f"{stamp.head_sequence}:{stamp.head_hash}"


def impairment(stamp: Stamp) -> list[Paragraph]:
    if not stamp.problems:
        return []
    shown = " ".join(problem[:200] for problem in stamp.problems[:PROBLEMS_SHOWN])
    more = len(stamp.problems) - PROBLEMS_SHOWN
    text = f"Monitoring is impaired as this report is made, so it may be incomplete. {shown}"
    return [Paragraph(text + (f" And {more} more." if more > 0 else ""), "danger")]
