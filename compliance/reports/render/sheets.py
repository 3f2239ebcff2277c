"""A document as CSV or xlsx. No text can become a formula."""

import csv
import io
import re
from collections.abc import Sequence
from datetime import date, datetime, timedelta
from decimal import Decimal
from zoneinfo import ZoneInfo

import xlsxwriter

from compliance.reports.document import Cell, Document, Facts, Paragraph, Stamp, Table
from compliance.reports.render.words import head_words, impairment, period_words, words

_FORMULA = re.compile(r"\A(?=\s*[=+\-@\uff1d\uff0b\uff0d\uff20]|[\t\r\n])")
# Where lists are split at semicolons, a spreadsheet starts a new cell inside ours.
_INNER_FORMULA = re.compile(r'(?<=[;\t\r\n])(?=[ "]*[=+\-@])')
_NUMBER_FORMATS = {datetime: "yyyy-mm-dd hh:mm:ss", date: "yyyy-mm-dd", timedelta: "[h]:mm:ss"}


def write_csv(document: Document, stamp: Stamp) -> bytes:
    """The tables one under the other, then the summary: a lone table has its header first."""
    out = io.StringIO()
    writer = csv.writer(out)
    tables = _tables(document)
    for table in [*tables, _summary(document, stamp)]:
        if out.tell():
            writer.writerow([])
        if out.tell() or len(tables) > 1:
            writer.writerow([_csv_cell(table.title, stamp)])
        for row in [table.columns, *table.rows]:
            writer.writerow(_csv_cell(cell, stamp) for cell in row)
    return out.getvalue().encode("utf-8-sig", "backslashreplace")


def _csv_cell(cell: Cell, stamp: Stamp) -> str:
    match cell:
        case None:
            return ""
        case datetime():
            return cell.astimezone(ZoneInfo(stamp.time_zone)).isoformat(" ", "seconds")
        case timedelta():
            minutes, seconds = divmod(round(cell.total_seconds()), 60)
            return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
        case int() | float() | Decimal():
            return f"{Decimal(cell):.9f}".rstrip("0").rstrip(".")
    return _INNER_FORMULA.sub("'", _FORMULA.sub("'", words(cell)))


def write_xlsx(document: Document, stamp: Stamp) -> bytes:
    out = io.BytesIO()
    with xlsxwriter.Workbook(out, {"in_memory": True}) as book:
        bold = book.add_format({"bold": True})
        formats = {
            kind: book.add_format({"num_format": code}) for kind, code in _NUMBER_FORMATS.items()
        }
        for number, table in enumerate([_summary(document, stamp), *_tables(document)], 1):
            name = re.sub(r"[^\w ,-]", "", f"{number} {table.title}")[:31].strip()
            sheet = book.add_worksheet(name)
            sheet.freeze_panes(1, 0)
            for x, column in enumerate(table.columns):
                sheet.write_string(0, x, column, bold)
                sample = [column, *(words(row[x]) for row in table.rows[:200])]
                sheet.set_column(x, x, min(max(map(len, sample)) + 2, 70))
            for y, row in enumerate(table.rows, 1):
                for x, cell in enumerate(row):
                    if isinstance(cell, datetime):
                        local = cell.astimezone(ZoneInfo(stamp.time_zone)).replace(tzinfo=None)
                        sheet.write_datetime(y, x, local, formats[datetime])
                    elif isinstance(cell, timedelta):
                        sheet.write_number(y, x, cell / timedelta(days=1), formats[timedelta])
                    elif isinstance(cell, date):
                        sheet.write_datetime(y, x, cell, formats[date])
                    elif isinstance(cell, int | float | Decimal):
                        sheet.write_number(y, x, float(cell))
                    elif (text := words(cell)).startswith("<r>") and text.endswith("</r>"):
                        # XlsxWriter would take this for its own rich text, and not escape it.
                        sheet.write_rich_string(y, x, text[:1], text[1:2], text[2:])
                    elif cell:
                        sheet.write_string(y, x, text)
    return out.getvalue()


def _tables(document: Document) -> list[Table]:
    return [block for block in document.blocks if isinstance(block, Table)]


def _summary(document: Document, stamp: Stamp) -> Table:
    rows: list[Sequence[Cell]] = [
        ("Report", document.title),
        ("Warehouse", stamp.warehouse),
        ("Period", period_words(document, stamp)),
        ("Time zone", stamp.time_zone),
        ("Made at", stamp.made_at),
        ("Audit trail head", head_words(stamp)),
    ]
    for block in [*impairment(stamp), *document.blocks]:
        if isinstance(block, Facts):
            rows += block.pairs
        elif isinstance(block, Paragraph):
            rows.append(("Note", block.text))
        elif isinstance(block, Table) and (note := block.note if block.rows else block.empty):
            rows.append((block.title, note))
    return Table("Summary", ["Item", "Value"], rows)
