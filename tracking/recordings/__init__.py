"""A recording: a folder of CSV files with beacons, readings and perhaps walls and the truth."""

from collections import Counter
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from tracking.contract import Floats, Records, Site
from tracking.recordings.columns import coordinates, numbers, read_columns
from tracking.recordings.readings import MAX_TIME_S, VALUES, parse_readings
from tracking.recordings.site_files import (
    parse_beacon_rows,
    parse_periods_s,
    read_calibration,
    read_survey,
    read_walls_m,
)
from warehouse.errors import InputError

MAX_TAGS = 50_000


@dataclass(frozen=True)
class Recording:
    site: Site
    tags: list[str]  # a reading's `tag` is an index into this
    readings: Records  # in time order
    rejects: Counter[str]  # the rows left out, by reason
    notes: list[str]  # what was assumed, for the person to see


def read_recording(folder: Path) -> Recording:
    extras = ("z", "period", "technology", "room")
    beacons = read_columns(folder / "beacons.csv", ("beacon", "x", "y"), extras)
    table = read_columns(folder / "readings.csv", ("time", "tag"), ("beacon", *VALUES))
    beacons_m = coordinates(beacons, ("x", "y", "z"), may_be_empty=True)
    tags = sorted(set(table.texts("tag")) - {""})
    if len(tags) > MAX_TAGS:
        raise InputError(f"{table.name} has {len(tags):,} tags; the limit is {MAX_TAGS:,}.")
    beacon_rows, periods_s = parse_beacon_rows(beacons), parse_periods_s(beacons)
    readings, rejects = parse_readings(table, tags, beacon_rows, bool(np.isfinite(periods_s).any()))
    notes = beacons.notes + table.notes
    if (unplaced := np.isnan(beacons_m[:, :2]).any(axis=1)).any():
        row = beacons.row_numbers[int(unplaced.argmax())]
        notes.append(f"{beacons.name}: no x or y for {unplaced.sum():,} (first in row {row}).")
    obstacles_m = read_walls_m(path) if (path := _find(folder, "walls.csv")) else np.empty((0, 5))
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


def read_truth(folder: Path) -> dict[str, Floats]:
    """Each tag's true path, as rows of time, x and y in time order."""
    table = read_columns(folder / "truth.csv", ("time", "tag", "x", "y"))
    points = np.column_stack([numbers(table, "time", MAX_TIME_S), coordinates(table, ("x", "y"))])
    rows: dict[str, list[int]] = {}
    tags = table.texts("tag")
    for row in np.argsort(points[:, 0], kind="stable").tolist():
        rows.setdefault(tags[row], []).append(row)
    return {tag: points[own] for tag, own in rows.items()}


def _find(folder: Path, name: str) -> Path | None:
    """Recordings of one site may share a file in the folder above them."""
    paths = (folder / name, folder.resolve().parent / name)
    return next((path for path in paths if path.is_file()), None)
