"""An inventory's numbers with their units, which may stand in the cell, a column or the header."""

import re
from collections.abc import Callable, Collection
from decimal import Decimal

from warehouse.errors import InputError
from warehouse.sheets.numbers import NumberCell
from warehouse.sheets.repairs import refuse_dated_fraction
from warehouse.sheets.spellings import length_unit, quantity_unit
from warehouse.sheets.table import Table
from warehouse.units import LENGTH_UNITS, MASS_UNITS, VOLUME_UNITS

LARGEST = 10**9
_LONGEST = 100

_NUMBER_AND_UNIT = re.compile(r"(.*?[0-9][.,]?)\s*((?![eE][+-]?[0-9])(?:[^\W\d]|['\"]\Z).*)")
BARE_LENGTH = "has no unit. Give one, such as ft or m"
BARE_QUANTITY = "has no unit. Give one, such as gal, L, lb or kg"
_CONTAINERS = re.compile(r"([0-9]+)\s*[xX\u00d7*]\s*(.+)")
_FRACTION = re.compile(r"(?:([0-9]{1,6}) )?([1-9][0-9]?)/([1-9][0-9]?)")
_KG_PER_L = {
    "": Decimal(1),
    "kg/l": Decimal(1),
    "g/ml": Decimal(1),
    "g/cm3": Decimal(1),
    "kg/m3": Decimal("0.001"),
    "lb/gal": MASS_UNITS["lb"] / VOLUME_UNITS["gal"],
}
_DENSEST_KG_PER_L = 25


class Measures:
    def __init__(self, table: Table, quantity_unit: str = "", length_unit: str = "m") -> None:
        """The units are for numbers that the file gives none. Empty refuses such a number."""
        self._table = table
        self._bare_quantity, self._bare_length = quantity_unit, length_unit
        self.notes: list[str] = []
        lengths = [table.columns[key] for key in ("x", "y", "length", "width") if key in table]
        bare = [column.heading for column in lengths if not column.unit]
        if bare and length_unit == "m" and any(column.unit not in ("", "m") for column in lengths):
            self.notes.append(f"{table.name}: {', '.join(bare)}: no unit, so read as metres.")

    def metres(self, index: int, column: str) -> float | None:
        if not (text := self._text(index, column)):
            return None
        try:
            number, spelling = self._number_and_unit(text)
            unit = _one_unit(length_unit, spelling, self._heading_unit(column))
            if not (unit := unit or self._bare_length):
                raise InputError(f"{text!r} {BARE_LENGTH}")
            if column in ("length", "width") and number <= 0:
                raise InputError("it must be more than zero, or empty for a standard pallet")
        except InputError as error:
            raise self._table.error(index, column, str(error)) from error
        return float(number * LENGTH_UNITS[unit])

    def plain(self, index: int, column: str, units: Collection[str]) -> float | None:
        """A number that has only one unit, in any of these spellings."""
        if not (text := self._text(index, column)):
            return None
        try:
            number, spelling = self._number_and_unit(text.removesuffix("°"))
            for unit in (spelling, self._heading_unit(column)):
                if unit and unit.lower() not in units:
                    raise InputError(f"it is in {unit!r}. Use {next(iter(units))}")
        except InputError as error:
            raise self._table.error(index, column, str(error)) from error
        return float(number)

    def quantity(self, index: int) -> tuple[Decimal | None, str, Decimal | None]:
        """The total, its unit and the container size in that unit. "4 x 2.5 L" gives all three."""
        if not (text := self._text(index, "quantity")):
            return None, "", None
        stated = self._text(index, "unit")
        try:
            _one_unit(quantity_unit, stated)
        except InputError as error:
            raise self._table.error(index, "unit", str(error)) from error
        try:
            containers = _CONTAINERS.fullmatch(text[:_LONGEST])
            number, spelling = self._number_and_unit(containers[2] if containers else text)
            unit = _one_unit(quantity_unit, spelling, stated, self._heading_unit("quantity"))
            if number < 0:
                raise InputError(f"{text!r} is negative")
            if not (unit := unit or self._bare_quantity):
                raise InputError(f"{text!r} {BARE_QUANTITY}")
            total = _bounded(int(containers[1]) * number) if containers else number
        except InputError as error:
            raise self._table.error(index, "quantity", str(error)) from error
        return total, unit, self._container_size(index, unit) or (number if containers else None)

    def density_kg_per_l(self, index: int) -> Decimal | None:
        if not (text := self._text(index, "density")):
            return None
        try:
            number, spelling = self._number_and_unit(text)
            unit = _one_unit(_density_unit, spelling, self._heading_unit("density"))
            density = number * _KG_PER_L[unit]
            if not Decimal("0.00001") <= density <= _DENSEST_KG_PER_L:
                raise InputError(f"{text!r} is not a possible density in {unit or 'kg/L'}")
        except InputError as error:
            raise self._table.error(index, "density", str(error)) from error
        return density

    def _container_size(self, index: int, unit: str) -> Decimal | None:
        if not (text := self._text(index, "container_size")):
            return None
        try:
            number, spelling = self._number_and_unit(text)
            own = _one_unit(quantity_unit, spelling, self._heading_unit("container_size")) or unit
            factors = VOLUME_UNITS if unit in VOLUME_UNITS else MASS_UNITS
            if own not in factors:
                raise InputError(f"it is in {own}, but the quantity is in {unit}")
            if number <= 0:
                raise InputError("it must be more than zero, or empty")
        except InputError as error:
            raise self._table.error(index, "container_size", str(error)) from error
        return number if own == unit else number * factors[own] / factors[unit]

    def _text(self, index: int, column: str) -> str:
        return self._table.columns[column].cells[index] if column in self._table else ""

    def _heading_unit(self, column: str) -> str:
        return self._table.columns[column].unit

    def _number_and_unit(self, text: str) -> tuple[Decimal, str]:
        refuse_dated_fraction(text)
        plain = isinstance(text, NumberCell) or len(text) > _LONGEST
        match = None if plain else _NUMBER_AND_UNIT.fullmatch(text)
        number, unit = match.groups() if match else (text, "")
        if (parts := _FRACTION.fullmatch(number)) and int(parts[2]) < int(parts[3]):
            return int(parts[1] or 0) + Decimal(parts[2]) / Decimal(parts[3]), unit
        return _bounded(self._table.number(number)), unit


def _bounded(number: Decimal) -> Decimal:
    if abs(number) > LARGEST:
        raise InputError(f"it is beyond the limit of {LARGEST:,}")
    return number


def _one_unit(code_of: Callable[[str], str], *spellings: str) -> str:
    codes = sorted({code_of(spelling) for spelling in spellings if spelling})
    if len(codes) > 1:
        raise InputError(f"it is given both in {' and in '.join(codes)}")
    return codes[0] if codes else ""


def _density_unit(spelling: str) -> str:
    code = spelling.lower().replace(" ", "").replace("\u00b3", "3")
    if code not in _KG_PER_L:
        raise InputError(f"{spelling!r} is not a unit of density. Use kg/L, kg/m3 or lb/gal")
    return code
