"""A recording: a folder of CSV files with beacons, readings and perhaps walls and the truth."""

from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from tracking.contract import NO_BEACON, READING, Floats, Kind, Records
from tracking.filters.base import MAX_COORDINATE_M, MAX_DISTANCE_M, STRONGEST_DBM, WEAKEST_DBM
from warehouse.errors import InputError
from warehouse.sheets import Table, read_table

MAX_TAGS = 50_000
MAX_TIME_S = 1e10  # the year 2286 in Unix seconds

_NAMES = ("tag", "beacon")
_METRES = ("m", "metre", "metres", "meter", "meters")
_UNITS = {"time": ("s", "sec", "seconds"), "rssi": ("dbm",)}
_VALUES = {
    "range": (Kind.RANGE, 0.0, MAX_DISTANCE_M),
    "rssi": (Kind.RSSI, WEAKEST_DBM, STRONGEST_DBM),
}


@dataclass(frozen=True)
class Recording:
    beacons_m: Floats
    walls_m: Floats
    tags: list[str]  # a reading's `tag` is an index into this
    readings: Records  # in time order
    rejects: Counter[str]  # the rows left out, by reason
    notes: list[str]  # what was assumed, for the person to see


def read_recording(folder: Path) -> Recording:
    beacons = _read(folder / "beacons.csv", ("beacon", "x", "y"), ("z",))
    table = _read(folder / "readings.csv", ("time", "tag", "beacon"), _VALUES)
    beacons_m = _coordinates(beacons, ("x", "y", "z"), may_be_empty=True)
    tags = sorted(set(table.texts("tag")) - {""})
    if len(tags) > MAX_TAGS:
        raise InputError(f"{table.name} has {len(tags):,} tags; the limit is {MAX_TAGS:,}.")
    readings, rejects = _readings(table, tags, _beacon_rows(beacons))
    walls_m = np.empty((0, 4))
    if (folder / "walls.csv").exists():
        ends = ("x1", "y1", "x2", "y2")
        walls_m = _coordinates(_read(folder / "walls.csv", ends), ends)
    notes = beacons.notes + table.notes
    if (unplaced := np.isnan(beacons_m[:, :2]).any(axis=1)).any():
        row = beacons.row_numbers[int(unplaced.argmax())]
        notes.append(f"{beacons.name}: no x or y for {unplaced.sum():,} (first in row {row}).")
    return Recording(beacons_m, walls_m, tags, readings, rejects, notes)


def read_truth(folder: Path) -> dict[str, Floats]:
    """Each tag's true path, as rows of time, x and y in time order."""
    table = _read(folder / "truth.csv", ("time", "tag", "x", "y"))
    points = np.column_stack([_numbers(table, "time", MAX_TIME_S), _coordinates(table, ("x", "y"))])
    rows: dict[str, list[int]] = {}
    tags = table.texts("tag")
    for row in np.argsort(points[:, 0], kind="stable").tolist():
        rows.setdefault(tags[row], []).append(row)
    return {tag: points[own] for tag, own in rows.items()}


def _read(path: Path, required: Collection[str], optional: Collection[str] = ()) -> Table:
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


def _numbers(table: Table, column: str, limit: float, *, may_be_empty: bool = False) -> Floats:
    values = table.floats(column)
    if not may_be_empty and np.isnan(values).any():
        raise table.error(int(np.isnan(values).argmax()), column, "a number is needed")
    if (too_large := np.abs(values) > limit).any():
        raise table.error(int(too_large.argmax()), column, f"the limit is {limit:,.0f}")
    return values


def _coordinates(table: Table, columns: Collection[str], *, may_be_empty: bool = False) -> Floats:
    return np.column_stack(
        [_numbers(table, name, MAX_COORDINATE_M, may_be_empty=may_be_empty) for name in columns]
    )


def _beacon_rows(table: Table) -> dict[str, int]:
    rows: dict[str, int] = {}
    for row, name in enumerate(table.texts("beacon")):
        if not name:
            raise table.error(row, "beacon", "the beacon has no name")
        if rows.setdefault(name, row) != row:
            raise table.error(row, "beacon", f"{name!r} is listed twice")
    if not rows:
        raise InputError(f"{table.name} lists no beacons.")
    return rows


def _readings(
    table: Table, tags: list[str], beacon_rows: dict[str, int]
) -> tuple[Records, Counter[str]]:
    """A row gives a reading for each of its value columns that is usable."""
    columns = [column for column in _VALUES if column in table]
    if not columns:
        raise InputError(f"{table.name} needs a column 'range' or 'rssi'.")
    if not len(table):
        raise InputError(f"{table.name} has no readings.")
    tag_ids = {name: number for number, name in enumerate(tags)}
    rows = np.zeros(len(table), READING)
    rows["x_m"] = rows["y_m"] = rows["z_m"] = np.nan
    rows["time_s"] = table.floats("time", lenient=True)
    rows["tag"] = [tag_ids.get(name, -1) for name in table.texts("tag")]
    rows["beacon"] = [beacon_rows.get(name, NO_BEACON) for name in table.texts("beacon")]
    values = {column: table.floats(column, lenient=True) for column in columns}
    plausible = {
        column: (value >= _VALUES[column][1]) & (value <= _VALUES[column][2])
        for column, value in values.items()
    }

    what = " or ".join(columns)
    faults = [
        ("time", "not a time in seconds", ~(np.abs(rows["time_s"]) <= MAX_TIME_S)),
        ("tag", "no tag", rows["tag"] < 0),
        ("beacon", "unknown beacon", rows["beacon"] == NO_BEACON),
        (columns[0], f"{what} is not a number", np.isnan(list(values.values())).all(axis=0)),
        (columns[0], f"impossible {what}", ~np.any(list(plausible.values()), axis=0)),
    ]
    rejects: Counter[str] = Counter()
    good = np.ones(len(table), np.bool_)
    for column, reason, faulty in faults:
        if (found := faulty & good).any():
            first = int(found.argmax())
            rejects[f"{reason} (first in row {table.row_numbers[first]})"] = int(found.sum())
            good &= ~found
            if not good.any():
                raise table.error(first, column, f"{reason}, and no other row is usable")

    parts = []
    for column in columns:
        rows["kind"], rows["value"] = _VALUES[column][0], values[column]
        parts.append(rows[good & plausible[column]])
    readings = np.concatenate(parts)
    return readings[np.argsort(readings["time_s"], kind="stable")], rejects
