"""From the rows of readings.csv to READING records."""

from collections import Counter

import numpy as np

from tracking.contract import NO_BEACON, READING, Kind, Records
from tracking.filters.base import MAX_DISTANCE_M, STRONGEST_DBM, WEAKEST_DBM
from warehouse.errors import InputError
from warehouse.sheets import Table

MAX_SPEED_MPS = 50.0
MAX_TIME_S = 1e10  # the year 2286 in Unix seconds

VALUES = {
    "range": (Kind.RANGE, 0.0, MAX_DISTANCE_M),
    "rssi": (Kind.RSSI, WEAKEST_DBM, STRONGEST_DBM),
    "speed": (Kind.SPEED, -MAX_SPEED_MPS, MAX_SPEED_MPS),
    "heading": (Kind.HEADING, -360.0, 360.0),
}
_FROM_BEACON = ("range", "rssi")


def parse_readings(
    table: Table, tags: list[str], beacon_rows: dict[str, int], has_periods: bool
) -> tuple[Records, Counter[str]]:
    """A row gives a reading for each of its value columns that is usable."""
    columns = [column for column in VALUES if column in table]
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
        column: (value >= VALUES[column][1]) & (value <= VALUES[column][2])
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
        rows["kind"], rows["value"] = VALUES[column][0], values[column]
        if column in measured:
            parts.append(rows[good & plausible[column] & (rows["beacon"] != NO_BEACON)])
        else:
            parts.append(rows[good & plausible[column]])
            parts[-1]["beacon"] = NO_BEACON
    readings = np.concatenate(parts)
    return readings[np.argsort(readings["time_s"], kind="stable")], rejects
