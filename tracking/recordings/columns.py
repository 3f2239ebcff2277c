"""Reading a recording's tables, with their units and limits checked."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from tracking.contract import Floats
from tracking.filters.base import MAX_COORDINATE_M
from warehouse.errors import InputError
from warehouse.sheets import Table, read_table
from warehouse.sheets.spellings import length_unit
from warehouse.units import LENGTH_UNITS

_NAMES = ("tag", "beacon", "technology", "room")
_METRES = ("m", "metre", "metres", "meter", "meters")
_SECONDS, _DEGREES = ("s", "sec", "seconds"), ("deg", "degrees", "°")
_UNITS = {
    **{"time": _SECONDS, "period": _SECONDS, "heading": _DEGREES, "angle": _DEGREES},
    **{"rssi": ("dbm",), "speed": ("m/s",)},
}
_SYNONYMS = {
    "distance": ("true distance", "true range", "true", "actual distance", "actual", "reference"),
    "range": ("measured range", "measured distance", "measured", "measurement"),
    "angle": ("angle deg", "theta"),
    "beacon": ("anchor", "access point", "bssid"),
    "rssi": ("rssi dbm", "rss", "signal strength"),
}


@dataclass(frozen=True)
class Upload:
    """A file from a person, who may have measured in any unit."""

    name: str
    data: bytes
    length_unit: str = "m"  # of the columns whose headings give none


def read_columns(source: Any, required: Collection[str], optional: Collection[str] = ()) -> Table:
    """From a path, whose lengths are metres, or from an Upload."""
    upload = source if isinstance(source, Upload) else None
    columns = {name: _SYNONYMS.get(name, ()) if upload else () for name in [*required, *optional]}
    numeric = [name for name in columns if name not in _NAMES]
    table = read_table(
        upload.data if upload else source,
        name=upload.name if upload else None,
        columns=columns,
        required=required,
        numeric=numeric,
    )
    for name, column in table.columns.items():
        units, where = _UNITS.get(name, _METRES), f"{table.name}, column {column.heading!r}"
        if name in numeric and upload and units is _METRES:
            try:
                unit = length_unit(column.unit or upload.length_unit)
            except InputError as error:
                raise InputError(f"{where}: {error}.") from error
            table.columns[name] = replace(column, unit=unit)
        elif name in numeric and column.unit and column.unit.lower() not in units:
            raise InputError(f"{where}: the unit must be {units[0]}.")
    return table


def numbers(table: Table, column: str, limit: float, *, may_be_empty: bool = False) -> Floats:
    unit = table.columns[column].unit if column in table else ""
    values = table.floats(column) * float(LENGTH_UNITS.get(unit, 1))
    if not may_be_empty and np.isnan(values).any():
        raise table.error(int(np.isnan(values).argmax()), column, "a number is needed")
    if (too_large := np.abs(values) > limit).any():
        raise table.error(int(too_large.argmax()), column, f"the limit is {limit:,.0f}")
    return values


def coordinates(table: Table, columns: Collection[str], *, may_be_empty: bool = False) -> Floats:
    return np.column_stack(
        [numbers(table, name, MAX_COORDINATE_M, may_be_empty=may_be_empty) for name in columns]
    )
