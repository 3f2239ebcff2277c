"""A sheet's cells by column, and their reading as numbers."""

import math
from collections.abc import Collection
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from warehouse.errors import InputError
from warehouse.sheets.numbers import (
    AmbiguousNumberError,
    decimal_marks,
    has_two_meanings,
    parse_number,
)


class CellError(InputError):
    def __init__(self, name: str, row: int, heading: str, cause: str) -> None:
        super().__init__(f"{name}, row {row}, column {heading!r}: {cause}.")
        self.row, self.heading, self.cause = row, heading, cause


@dataclass(frozen=True)
class Column:
    heading: str  # as the file spells it
    unit: str  # what the heading adds to the name, as in "x (ft)"; empty if nothing
    cells: list[str]  # trimmed; empty for a blank, "N/A" and the like


@dataclass(frozen=True)
class Table:
    """Methods take a row's index, from 0. Messages give its number as a spreadsheet shows it."""

    name: str
    columns: dict[str, Column]
    row_numbers: list[int]
    separator: str | None  # None for a workbook
    numeric: Collection[str]
    ignored: list[str]  # the headings of the file's other columns
    notes: list[str]  # what was assumed, for the person to see
    decimal_mark: str = ""  # a person's answer to what "1,500" means

    def __len__(self) -> int:
        return len(self.row_numbers)

    def __contains__(self, column: str) -> bool:
        return column in self.columns

    def texts(self, column: str) -> list[str]:
        """A column's cells; all empty if the file lacks it."""
        return self.columns[column].cells if column in self else [""] * len(self)

    def floats(self, column: str, *, lenient: bool = False) -> NDArray[np.float64]:
        """NaN for an empty cell and, if `lenient`, for one that is no finite number."""
        cells = self.texts(column)
        joined = "".join(cells)
        if "," in joined and "." not in joined and self._marks == {","}:
            cells = [cell.replace(",", ".") for cell in cells]
        if "_" not in joined and ("." not in joined or self._point_is_decimal):
            try:
                values = np.array([float(cell or "nan") for cell in cells], dtype=np.float64)
            except ValueError:
                pass
            else:
                if np.isfinite(values).sum() == len(cells) - cells.count(""):
                    return values
        return np.array([self._float(i, column, lenient) for i in range(len(self))], np.float64)

    def decimal(self, index: int, column: str) -> Decimal | None:
        text = self.columns[column].cells[index] if column in self else ""
        try:
            return self.number(text) if text else None
        except InputError as error:
            raise self.error(index, column, str(error)) from error

    def number(self, text: str) -> Decimal:
        """Read a number, using the rest of the file to tell what "1,500" or "1.500" means."""
        if not has_two_meanings(text):
            return parse_number(text)
        if "." in text and self._point_is_decimal:
            return parse_number(text, ".")
        return parse_number(text, next(iter(self._marks)) if len(self._marks) == 1 else None)

    def error(self, index: int, column: str, cause: str) -> CellError:
        heading = self.columns[column].heading if column in self else column
        return CellError(self.name, self.row_numbers[index], heading, cause.rstrip("."))

    def _float(self, index: int, column: str, lenient: bool) -> float:
        text = self.columns[column].cells[index]
        try:
            value = float(self.number(text)) if text else math.nan
            if math.isinf(value):
                raise InputError(f"{text!r} is too large")
        except InputError as error:
            if lenient and not isinstance(error, AmbiguousNumberError):
                return math.nan
            raise self.error(index, column, str(error)) from error
        return value

    @cached_property
    def _numeric_cells(self) -> list[list[str]]:
        return [self.texts(column) for column in self.numeric]

    @cached_property
    def _marks(self) -> set[str]:
        if self.decimal_mark:
            return {self.decimal_mark}
        return set().union(*map(decimal_marks, self._numeric_cells))

    @cached_property
    def _point_is_decimal(self) -> bool:
        if self.decimal_mark or self.separator != ",":
            return self._marks == {"."}
        commas = any("," in "".join(cells) for cells in self._numeric_cells)
        return not commas or "," not in self._marks
