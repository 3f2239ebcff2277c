"""Reading a recording's tables, with their units and limits checked."""

from collections.abc import Collection
from typing import Any

import numpy as np

from tracking.contract import Floats
from tracking.filters.base import MAX_COORDINATE_M
from warehouse.errors import InputError
from warehouse.sheets import Table, read_table

_NAMES = ("tag", "beacon", "technology", "room")
_METRES = ("m", "metre", "metres", "meter", "meters")
_SECONDS, _DEGREES = ("s", "sec", "seconds"), ("deg", "degrees", "°")
_UNITS = {
    **{"time": _SECONDS, "period": _SECONDS, "heading": _DEGREES, "angle": _DEGREES},
    **{"rssi": ("dbm",), "speed": ("m/s",)},
}


def read_columns(path: Any, required: Collection[str], optional: Collection[str] = ()) -> Table:
    columns = dict.fromkeys([*required, *optional], ())
    numeric = [name for name in columns if name not in _NAMES]
    table = read_table(path, columns=columns, required=required, numeric=numeric)
    for name, column in table.columns.items():
        units = _UNITS.get(name, _METRES)
        if name in numeric and column.unit and column.unit.lower() not in units:
            raise InputError(
                f"{table.name}, column {column.heading!r}: the unit must be {units[0]}."
            )
    return table


def numbers(table: Table, column: str, limit: float, *, may_be_empty: bool = False) -> Floats:
    values = table.floats(column)
    if not may_be_empty and np.isnan(values).any():
        raise table.error(int(np.isnan(values).argmax()), column, "a number is needed")
    if (too_large := np.abs(values) > limit).any():
        raise table.error(int(too_large.argmax()), column, f"the limit is {limit:,.0f}")
    return values


def coordinates(table: Table, columns: Collection[str], *, may_be_empty: bool = False) -> Floats:
    return np.column_stack(
        [numbers(table, name, MAX_COORDINATE_M, may_be_empty=may_be_empty) for name in columns]
    )
