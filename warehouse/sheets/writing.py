"""Rows as CSV or xlsx. Numbers stay numbers, and no text can become a formula."""

import csv
import io
import re
from collections.abc import Callable, Iterable, Sequence
from datetime import date, datetime, timedelta
from decimal import Decimal
from typing import NamedTuple
from zoneinfo import ZoneInfo

import xlsxwriter

from warehouse.sheets.guarding import guarded

Value = str | int | float | Decimal | datetime | date | timedelta | None

CSV_TYPE = "text/csv; charset=utf-8"
XLSX_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
_NUMBER_FORMATS = {datetime: "yyyy-mm-dd hh:mm:ss", date: "yyyy-mm-dd", timedelta: "[h]:mm:ss"}


class Sheet(NamedTuple):
    name: str
    columns: Sequence[str]
    rows: Sequence[Sequence[Value]]


def as_csv(
    rows: Iterable[Sequence[Value]], time_zone: str, guard: Callable[[str], str] = guarded
) -> bytes:
    out, zone = io.StringIO(), ZoneInfo(time_zone)
    csv.writer(out).writerows([_csv_cell(value, zone, guard) for value in row] for row in rows)
    return out.getvalue().encode("utf-8-sig", "backslashreplace")


def _csv_cell(value: Value, zone: ZoneInfo, guard: Callable[[str], str]) -> str:
    match value:
        case None:
            return ""
        case datetime():
            return value.astimezone(zone).isoformat(" ", "seconds")
        case timedelta():
            minutes, seconds = divmod(round(value.total_seconds()), 60)
            return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
        case int() | float() | Decimal():
            return f"{Decimal(value):.9f}".rstrip("0").rstrip(".")
    return guard(str(value))


def as_xlsx(sheets: Iterable[Sheet], time_zone: str) -> bytes:
    out, zone = io.BytesIO(), ZoneInfo(time_zone)
    with xlsxwriter.Workbook(out, {"in_memory": True}) as book:
        bold = book.add_format({"bold": True})
        formats = {
            kind: book.add_format({"num_format": code}) for kind, code in _NUMBER_FORMATS.items()
        }
        for name, columns, rows in sheets:
            sheet = book.add_worksheet(re.sub(r"[^\w ,-]", "", name)[:31].strip())
            sheet.freeze_panes(1, 0)
            for x, column in enumerate(columns):
                sheet.write_string(0, x, column, bold)
                widths = [len(column), *(len(_csv_cell(row[x], zone, str)) for row in rows[:200])]
                sheet.set_column(x, x, min(max(widths) + 2, 70))
            for y, row in enumerate(rows, 1):
                for x, value in enumerate(row):
                    if isinstance(value, datetime):
                        local = value.astimezone(zone).replace(tzinfo=None)
                        sheet.write_datetime(y, x, local, formats[datetime])
                    elif isinstance(value, timedelta):
                        sheet.write_number(y, x, value / timedelta(days=1), formats[timedelta])
                    elif isinstance(value, date):
                        sheet.write_datetime(y, x, value, formats[date])
                    elif isinstance(value, int | float | Decimal):
                        sheet.write_number(y, x, float(value))
                    elif value and value.startswith("<r>") and value.endswith("</r>"):
                        # XlsxWriter would take this for its own rich text, and not escape it.
                        sheet.write_rich_string(y, x, value[:1], value[1:2], value[2:])
                    elif value:
                        sheet.write_string(y, x, value)
    return out.getvalue()
