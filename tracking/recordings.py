"""A recording: a folder of CSV files with beacons, readings and perhaps walls and the truth."""

from collections import Counter
from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from tracking.contract import CALIBRATION, NO_BEACON, READING, SURVEY, Floats, Kind, Records, Site
from tracking.filters.base import MAX_COORDINATE_M, MAX_DISTANCE_M, STRONGEST_DBM, WEAKEST_DBM
from warehouse.errors import InputError
from warehouse.sheets import Table, read_table

MAX_TAGS = 50_000
MAX_SPEED_MPS = 50.0
MIN_PERIOD_S, MAX_PERIOD_S = 0.05, 10.0
MAX_TIME_S = 1e10  # the year 2286 in Unix seconds

_NAMES = ("tag", "beacon", "technology", "room")
_METRES = ("m", "metre", "metres", "meter", "meters")
_SECONDS, _DEGREES = ("s", "sec", "seconds"), ("deg", "degrees", "°")
_UNITS = {
    **{"time": _SECONDS, "period": _SECONDS, "heading": _DEGREES, "angle": _DEGREES},
    **{"rssi": ("dbm",), "speed": ("m/s",)},
}
_VALUES = {
    "range": (Kind.RANGE, 0.0, MAX_DISTANCE_M),
    "rssi": (Kind.RSSI, WEAKEST_DBM, STRONGEST_DBM),
    "speed": (Kind.SPEED, -MAX_SPEED_MPS, MAX_SPEED_MPS),
    "heading": (Kind.HEADING, -360.0, 360.0),
}
_FROM_BEACON = ("range", "rssi")


@dataclass(frozen=True)
class Recording:
    site: Site
    tags: list[str]  # a reading's `tag` is an index into this
    readings: Records  # in time order
    rejects: Counter[str]  # the rows left out, by reason
    notes: list[str]  # what was assumed, for the person to see


def read_recording(folder: Path) -> Recording:
    extras = ("z", "period", "technology", "room")
    beacons = _read(folder / "beacons.csv", ("beacon", "x", "y"), extras)
    table = _read(folder / "readings.csv", ("time", "tag"), ("beacon", *_VALUES))
    beacons_m = _coordinates(beacons, ("x", "y", "z"), may_be_empty=True)
    tags = sorted(set(table.texts("tag")) - {""})
    if len(tags) > MAX_TAGS:
        raise InputError(f"{table.name} has {len(tags):,} tags; the limit is {MAX_TAGS:,}.")
    beacon_rows, periods_s = _beacon_rows(beacons), _periods_s(beacons)
    readings, rejects = _readings(table, tags, beacon_rows, bool(np.isfinite(periods_s).any()))
    notes = beacons.notes + table.notes
    if (unplaced := np.isnan(beacons_m[:, :2]).any(axis=1)).any():
        row = beacons.row_numbers[int(unplaced.argmax())]
        notes.append(f"{beacons.name}: no x or y for {unplaced.sum():,} (first in row {row}).")
    obstacles_m = _walls_m(path) if (path := _find(folder, "walls.csv")) else np.empty((0, 5))
    site = Site(
        beacons_m=beacons_m,
        walls_m=np.ascontiguousarray(obstacles_m[:, :4]),
        obstacles_m=obstacles_m,
        periods_s=tuple(periods_s.tolist()),
        technologies=tuple(name.casefold() for name in beacons.texts("technology")),
        rooms=tuple(beacons.texts("room")),
    )
    if path := _find(folder, "survey.csv"):
        site = replace(site, survey=read_survey(path, beacon_rows, notes))
    if path := _find(folder, "calibration.csv"):
        site = replace(site, calibration=read_calibration(path))
    return Recording(site, tags, readings, rejects, notes)


def read_survey(source: Any, beacon_rows: Mapping[str, int], notes: list[str]) -> Records:
    """SURVEY rows. Those that are left out are counted in `notes`."""
    table = _read(source, ("x", "y", "beacon", "rssi"))
    survey = np.empty(len(table), SURVEY)
    survey["x_m"], survey["y_m"] = _coordinates(table, ("x", "y")).T
    survey["beacon"] = [beacon_rows.get(name, NO_BEACON) for name in table.texts("beacon")]
    levels_dbm = survey["rssi_dbm"] = table.floats("rssi", lenient=True)
    faults = {
        "unknown beacon": survey["beacon"] == NO_BEACON,
        "impossible rssi": ~((levels_dbm >= WEAKEST_DBM) & (levels_dbm <= STRONGEST_DBM)),
    }
    notes += table.notes
    for reason, faulty in faults.items():
        if faulty.any():
            row = table.row_numbers[int(faulty.argmax())]
            notes.append(f"Skipped {faulty.sum():,} in {table.name}: {reason} (first in row {row})")
    return survey[~np.any(list(faults.values()), axis=0)]


def read_calibration(source: Any) -> Records:
    table = _read(source, ("distance", "range"), ("angle",))
    samples = np.empty(len(table), CALIBRATION)
    samples["distance_m"] = _numbers(table, "distance", MAX_DISTANCE_M)
    samples["range_m"] = _numbers(table, "range", MAX_DISTANCE_M)
    samples["angle_deg"] = _numbers(table, "angle", 180, may_be_empty=True)
    if (not_positive := samples["distance_m"] <= 0).any():
        raise table.error(int(not_positive.argmax()), "distance", "it must be more than 0")
    return samples


def read_truth(folder: Path) -> dict[str, Floats]:
    """Each tag's true path, as rows of time, x and y in time order."""
    table = _read(folder / "truth.csv", ("time", "tag", "x", "y"))
    points = np.column_stack([_numbers(table, "time", MAX_TIME_S), _coordinates(table, ("x", "y"))])
    rows: dict[str, list[int]] = {}
    tags = table.texts("tag")
    for row in np.argsort(points[:, 0], kind="stable").tolist():
        rows.setdefault(tags[row], []).append(row)
    return {tag: points[own] for tag, own in rows.items()}


def _find(folder: Path, name: str) -> Path | None:
    """Recordings of one site may share a file in the folder above them."""
    paths = (folder / name, folder.resolve().parent / name)
    return next((path for path in paths if path.is_file()), None)


def _walls_m(path: Path) -> Floats:
    ends = ("x1", "y1", "x2", "y2")
    table = _read(path, ends, ("height",))
    heights_m = _numbers(table, "height", MAX_DISTANCE_M, may_be_empty=True)
    return np.column_stack([_coordinates(table, ends), np.nan_to_num(heights_m, nan=np.inf)])


def _periods_s(beacons: Table) -> Floats:
    periods_s = beacons.floats("period")
    if (odd := (periods_s < MIN_PERIOD_S) | (periods_s > MAX_PERIOD_S)).any():
        cause = f"a period is {MIN_PERIOD_S} to {MAX_PERIOD_S:g} seconds"
        raise beacons.error(int(odd.argmax()), "period", cause)
    return periods_s


def _read(path: Any, required: Collection[str], optional: Collection[str] = ()) -> Table:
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
    table: Table, tags: list[str], beacon_rows: dict[str, int], has_periods: bool
) -> tuple[Records, Counter[str]]:
    """A row gives a reading for each of its value columns that is usable."""
    columns = [column for column in _VALUES if column in table]
    measured = [column for column in columns if column in _FROM_BEACON]
    if measured and "beacon" not in table:
        raise InputError(f"{table.name} needs a column 'beacon'.")
    if not measured and (columns or not has_periods):
        raise InputError(
            f"{table.name} needs a column 'range' or 'rssi'. For chirps it has neither,"
            " and beacons.csv gives each beacon's 'period'."
        )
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

    is_aid = np.zeros(len(table), np.bool_)
    for column in set(columns) - set(measured):
        is_aid |= ~np.isnan(values[column])

    what = " or ".join(columns)
    faults = [
        ("time", "not a time in seconds", ~(np.abs(rows["time_s"]) <= MAX_TIME_S)),
        ("tag", "no tag", rows["tag"] < 0),
    ]
    if columns:
        faults += [
            ("beacon", "unknown beacon", (rows["beacon"] == NO_BEACON) & ~is_aid),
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

    rows["kind"], rows["value"] = Kind.CHIRP, np.nan
    parts = [] if columns else [rows[good]]
    for column in columns:
        rows["kind"], rows["value"] = _VALUES[column][0], values[column]
        if column in measured:
            parts.append(rows[good & plausible[column] & (rows["beacon"] != NO_BEACON)])
        else:
            parts.append(rows[good & plausible[column]])
            parts[-1]["beacon"] = NO_BEACON
    readings = np.concatenate(parts)
    return readings[np.argsort(readings["time_s"], kind="stable")], rejects
