"""From a file to a Table: find the header, then gather the rows below it."""

import os
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path

from warehouse.errors import InputError
from warehouse.sheets import text, workbook
from warehouse.sheets.header import Headings
from warehouse.sheets.table import Column, Table

Source = str | os.PathLike[str] | bytes
Reading = tuple[str | None, str | None, Iterator[list[str]]]  # sheet, separator, rows

MAX_BYTES = 100_000_000
MAX_ROWS = 2_000_000
MAX_COLUMNS = 1_000
HEADER_WITHIN_ROWS = 50

_EMPTY = {"-", "--", "\u2013", "\u2014", "N/A", "NA", "N.A.", "#N/A", "NULL", "NAN"}
_EMPTY |= {word.lower() for word in _EMPTY} | {"N/a", "Null", "NaN"}  # but "Na" is sodium
_OLD_OFFICE = b"\xd0\xcf\x11\xe0"


@dataclass
class Header:
    """The likeliest header under one reading of the file: one sheet, or one separator."""

    sheet: str | None
    separator: str | None
    number: int
    cells: list[str]
    found: dict[str, list[tuple[int, str]]]
    below: Iterator[list[str]]


def read_table(
    source: Source,
    *,
    name: str | None = None,
    columns: Mapping[str, Iterable[str]],
    required: Collection[str] = (),
    numeric: Collection[str] | None = None,
    sheet: str | None = None,
    max_bytes: int = MAX_BYTES,
    max_rows: int = MAX_ROWS,
) -> Table:
    """Read CSV, TSV or xlsx from a path or from bytes.

    `columns` maps each wanted column to its synonyms, best first; the file's other columns are
    ignored. `numeric` (by default all) are those whose cells can prove the file's decimal mark.
    """
    name = name or ("the file" if isinstance(source, bytes) else os.fspath(source))
    try:
        readings, notes = readings_of(source, name, sheet, max_bytes)
        header = _find_header(readings, Headings(columns), required)
        numbers, rows = body(header, max_rows)
    except InputError as error:
        raise InputError(f"{name}: {error}.") from error
    return table_of(header, name, numbers, rows, numeric, notes)


def readings_of(
    source: Source, name: str, sheet: str | None, max_bytes: int
) -> tuple[Iterable[Reading], list[str]]:
    """The file's rows under each sheet or separator, and notes on what was assumed."""
    data = _content(source, max_bytes)
    if data.startswith(b"PK\x03\x04"):
        return _sheets(data, sheet), []
    content, note = text.decode(data)
    readings = ((None, mark, text.Rows(content, mark)) for mark in text.separators(content))
    return readings, [f"{name} {note}."] if note else []


def table_of(
    header: Header,
    name: str,
    numbers: list[int],
    rows: list[list[str]],
    numeric: Collection[str] | None,
    notes: list[str],
) -> Table:
    found = {
        column: Column(header.cells[position].strip(), unit, _cells(rows, position))
        for column, [(position, unit)] in header.found.items()
    }
    if header.sheet is not None:
        name = f"{name}, sheet {header.sheet!r}"
    numeric = list(found) if numeric is None else numeric
    used = {position for [(position, _)] in header.found.values()}
    ignored = [
        cell.strip() for i, cell in enumerate(header.cells) if i not in used and cell.strip()
    ]
    return Table(name, found, numbers, header.separator, numeric, ignored, notes)


def _content(source: Source, max_bytes: int) -> bytes:
    if isinstance(source, bytes):
        data = source
    else:
        try:
            with Path(source).open("rb") as file:
                data = file.read(max_bytes + 1)
        except OSError as error:
            raise InputError(f"it cannot be read ({error.strerror})") from error
    if len(data) > max_bytes:
        raise InputError(f"it is larger than the limit of {max_bytes / 1e6:g} MB")
    if not data.strip():
        raise InputError("it is empty")
    if data.startswith(_OLD_OFFICE):
        raise InputError("it is an old .xls workbook or has a password. Save it as xlsx or CSV")
    return data


def _sheets(data: bytes, wanted: str | None) -> list[tuple[str, None, Iterator[list[str]]]]:
    sheets = dict(workbook.sheets(data))
    if wanted is not None and wanted not in sheets:
        raise InputError(f"it has no sheet {wanted!r}, only {', '.join(map(repr, sheets))}")
    return [(name, None, iter(rows)) for name, rows in sheets.items() if wanted in (None, name)]


def _find_header(
    readings: Iterable[Reading],
    headings: Headings,
    required: Collection[str],
) -> Header:
    complete: list[Header] = []
    nearest: Header | None = None
    for sheet, separator, rows in readings:
        for number in range(1, HEADER_WITHIN_ROWS + 1):
            try:
                cells = next(rows, [])
            except InputError:
                continue  # a title, or quotes that make sense under another separator
            found = headings.match(cells[:MAX_COLUMNS])
            header = Header(sheet, separator, number, cells, found, rows)
            if found and all(column in found for column in required):
                complete.append(header)
                break
            if len(found) > (len(nearest.found) if nearest else 0):
                nearest = header
    if not complete:
        raise InputError(_no_header(nearest, required))
    if complete[0].sheet is not None:
        return _only_filled_sheet(complete)
    return max(complete, key=lambda header: len(header.found))


def _no_header(nearest: Header | None, required: Collection[str]) -> str:
    if nearest is None:
        wanted = f" with the columns {', '.join(required)}" if required else ""
        return f"no header{wanted} was found in its first {HEADER_WITHIN_ROWS} rows"
    missing = ", ".join(repr(column) for column in required if column not in nearest.found)
    return f"the header in row {nearest.number} has no column {missing}"


def _only_filled_sheet(headers: list[Header]) -> Header:
    filled = []
    for header in headers:
        rows = list(header.below)
        header.below = iter(rows)
        if any(map(any, rows)):
            filled.append(header)
    if len(filled) > 1:
        names = ", ".join(repr(header.sheet) for header in filled)
        raise InputError(f"the sheets {names} all hold such a table. Choose one, or merge them")
    return (filled or headers)[0]


def body(header: Header, max_rows: int) -> tuple[list[int], list[list[str]]]:
    width = len(header.cells)
    if width > MAX_COLUMNS:
        raise InputError(f"it has more than the limit of {MAX_COLUMNS:,} columns")
    for column, places in header.found.items():
        if len(places) > 1:
            raise InputError(f"row {header.number} has {len(places)} columns for {column!r}")
    if header.separator:
        width = max(position for position, cell in enumerate(header.cells, 1) if cell.strip())
    numbers: list[int] = []
    rows: list[list[str]] = []
    for number, row in enumerate(header.below, header.number + 1):
        if not "".join(row).strip() or row == header.cells:
            continue
        if len(row) > width and "".join(row[width:]).strip():
            raise InputError(
                f"row {number} has more cells than the header. "
                f"A value that contains {header.separator!r} needs quotation marks"
            )
        if len(rows) == max_rows:
            raise InputError(f"it has more than the limit of {max_rows:,} rows")
        numbers.append(number)
        rows.append(row)
    return numbers, rows


def _cells(rows: list[list[str]], position: int) -> list[str]:
    cells = (row[position] if position < len(row) else "" for row in rows)
    # A cell that needs no trimming is kept itself, so that a NumberCell stays one.
    return [
        "" if (trimmed := cell.strip()) in _EMPTY else cell if trimmed == cell else trimmed
        for cell in cells
    ]
