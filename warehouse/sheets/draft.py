"""A file whose reading a person may steer: its sheet, its columns and its decimal mark."""

from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from itertools import chain

from warehouse.errors import InputError
from warehouse.sheets import reader
from warehouse.sheets.header import Headings, unit_in
from warehouse.sheets.reader import Header
from warehouse.sheets.table import Table


class Draft:
    """Unlike `read_table`, this bears a header whose headings are unknown or doubled."""

    def __init__(
        self,
        data: bytes,
        name: str,
        columns: Mapping[str, Iterable[str]],
        *,
        sheet: str = "",
        max_bytes: int,
        max_rows: int,
    ) -> None:
        self._name, self._headings = name, Headings(columns)
        try:
            readings, self._notes = reader.readings_of(data, name, None, max_bytes)
            headers = sorted(filter(None, map(self._likeliest, readings)), key=_merit, reverse=True)
            if not headers:
                raise InputError("it has no rows below a header")
            self.sheets = [each.sheet for each in headers if each.sheet is not None]
            chosen = next((each for each in headers if each.sheet == sheet), None)
            rivals = [each for each in headers[1:] if each.sheet and len(each.found) > 1]
            self.needs_sheet = bool(rivals) and chosen is None
            self._header = chosen or headers[0]
            self._numbers, self.rows = reader.body(replace(self._header, found={}), max_rows)
        except InputError as error:
            raise InputError(f"{name}: {error}.") from error
        found = self._header.found
        self.sheet = self._header.sheet or ""
        self.headings = [cell.strip() for cell in self._header.cells]
        self.guess = {column: at[0][0] for column, at in found.items() if len(at) == 1}
        self.doubled = [column for column in found if column not in self.guess]

    def table(
        self, positions: Mapping[str, int], numeric: Collection[str], decimal_mark: str = ""
    ) -> Table:
        known = {at: unit for places in self._header.found.values() for at, unit in places}
        found = {
            column: [(at, known.get(at, unit_in(self.headings[at])))]
            for column, at in positions.items()
        }
        header = replace(self._header, found=found)
        table = reader.table_of(header, self._name, self._numbers, self.rows, numeric, self._notes)
        return replace(table, decimal_mark=decimal_mark)

    def _likeliest(self, reading: reader.Reading) -> Header | None:
        sheet, separator, rows = reading
        top: list[list[str] | InputError] = []
        with suppress(StopIteration):
            while len(top) <= reader.HEADER_WITHIN_ROWS:
                try:
                    top.append(next(rows))
                except InputError as error:
                    top.append(error)  # harmless in a title, and raised if it is below the header
        filled = [i for i, row in enumerate(top) if isinstance(row, InputError) or any(row)]
        headers = [
            Header(
                sheet,
                separator,
                i + 1,
                row,
                self._headings.match(row[: reader.MAX_COLUMNS]),
                chain(_raising(top[i + 1 :]), rows),
            )
            for i in filled[:-1]
            if isinstance(row := top[i], list)
        ]
        return max(headers, key=_merit, default=None)


def _merit(header: Header) -> tuple[int, int]:
    """Known headings; failing those, width. One match in a row of data proves nothing."""
    known = len(header.found)
    width = sum(bool(cell.strip()) for cell in header.cells)
    return (known, 0) if known > 1 else (0, width)


def _raising(rows: list[list[str] | InputError]) -> Iterator[list[str]]:
    for row in rows:
        if isinstance(row, InputError):
            raise row
        yield row
