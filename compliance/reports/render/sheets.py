"""A document as CSV or xlsx. No text can become a formula."""

import re
from collections.abc import Sequence

from compliance.reports.document import Cell, Document, Facts, Link, Paragraph, Stamp, Table
from compliance.reports.render.words import head_words, impairment, period_words
from warehouse.sheets.writing import Sheet, Value, as_csv, as_xlsx

_FORMULA = re.compile(r"\A(?=\s*[=+\-@\uff1d\uff0b\uff0d\uff20]|[\t\r\n])")
# Where lists are split at semicolons, a spreadsheet starts a new cell inside ours.
_INNER_FORMULA = re.compile(r'(?<=[;\t\r\n])(?=[ "]*[=+\-@])')


def write_csv(document: Document, stamp: Stamp) -> bytes:
    """The tables one under the other, then the summary: a lone table has its header first."""
    rows: list[Sequence[Value]] = []
    tables = _tables(document)
    for table in [*tables, _summary(document, stamp)]:
        if rows:
            rows.append([])
        if rows or len(tables) > 1:
            rows.append([table.title])
        rows += [table.columns, *_values(table)]
    return as_csv(rows, stamp.time_zone, _without_formula)


def _without_formula(text: str) -> str:
    return _INNER_FORMULA.sub("'", _FORMULA.sub("'", text))


def write_xlsx(document: Document, stamp: Stamp) -> bytes:
    tables = enumerate([_summary(document, stamp), *_tables(document)], 1)
    sheets = (Sheet(f"{n} {table.title}", table.columns, _values(table)) for n, table in tables)
    return as_xlsx(sheets, stamp.time_zone)


def _values(table: Table) -> list[list[Value]]:
    return [[cell.text if isinstance(cell, Link) else cell for cell in row] for row in table.rows]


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
