"""The files that describe a site: beacons, walls, a survey and a calibration."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from tracking.contract import CALIBRATION, NO_BEACON, SURVEY, Floats, Records
from tracking.filters.base import MAX_DISTANCE_M, STRONGEST_DBM, WEAKEST_DBM
from tracking.recordings.columns import coordinates, numbers, read_columns
from warehouse.errors import InputError
from warehouse.sheets import Table

MIN_PERIOD_S, MAX_PERIOD_S = 0.05, 10.0


def parse_beacon_rows(table: Table) -> dict[str, int]:
    rows: dict[str, int] = {}
    for row, name in enumerate(table.texts("beacon")):
        if not name:
            raise table.error(row, "beacon", "the beacon has no name")
        if rows.setdefault(name, row) != row:
            raise table.error(row, "beacon", f"{name!r} is listed twice")
    if not rows:
        raise InputError(f"{table.name} lists no beacons.")
    return rows


def parse_periods_s(beacons: Table) -> Floats:
    periods_s = beacons.floats("period")
    if (odd := (periods_s < MIN_PERIOD_S) | (periods_s > MAX_PERIOD_S)).any():
        cause = f"a period is {MIN_PERIOD_S} to {MAX_PERIOD_S:g} seconds"
        raise beacons.error(int(odd.argmax()), "period", cause)
    return periods_s


def read_walls_m(path: Path) -> Floats:
    ends = ("x1", "y1", "x2", "y2")
    table = read_columns(path, ends, ("height",))
    heights_m = numbers(table, "height", MAX_DISTANCE_M, may_be_empty=True)
    return np.column_stack([coordinates(table, ends), np.nan_to_num(heights_m, nan=np.inf)])


def read_survey(source: Any, beacon_rows: Mapping[str, int], notes: list[str]) -> Records:
    """SURVEY rows. Those that are left out are counted in `notes`."""
    table = read_columns(source, ("x", "y", "beacon", "rssi"))
    survey = np.empty(len(table), SURVEY)
    survey["x_m"], survey["y_m"] = coordinates(table, ("x", "y")).T
    rows = {name.casefold(): row for name, row in beacon_rows.items()} | dict(beacon_rows)
    survey["beacon"] = [
        rows.get(name, rows.get(name.casefold(), NO_BEACON)) for name in table.texts("beacon")
    ]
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


def read_calibration(source: Any, notes: list[str] | None = None) -> Records:
    table = read_columns(source, ("distance", "range"), ("angle",))
    samples = np.empty(len(table), CALIBRATION)
    samples["distance_m"] = numbers(table, "distance", MAX_DISTANCE_M)
    samples["range_m"] = numbers(table, "range", MAX_DISTANCE_M)
    samples["angle_deg"] = numbers(table, "angle", 180, may_be_empty=True)
    if (not_positive := samples["distance_m"] <= 0).any():
        raise table.error(int(not_positive.argmax()), "distance", "it must be more than 0")
    if notes is not None:
        notes += table.notes
    return samples
