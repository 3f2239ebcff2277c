"""The planner's input files, in metres."""

from pathlib import Path

import numpy as np

from tracking.contract import Floats
from tracking.planning.hall import MAX_HEIGHT_M
from tracking.recordings.columns import coordinates, numbers, read_columns
from tracking.recordings.site_files import parse_beacon_rows


def read_outline_m(path: Path) -> Floats:
    return coordinates(read_columns(path, ("x", "y")), ("x", "y"))


def read_boxes_m(path: Path) -> Floats:
    corners = ("x1", "y1", "x2", "y2")
    return coordinates(read_columns(path, corners), corners)


def read_beacons(path: Path) -> tuple[list[str], Floats]:
    table = read_columns(path, ("beacon", "x", "y", "z"))
    names = list(parse_beacon_rows(table))
    for row, name in enumerate(names):
        if name.casefold().rstrip(":") in ("total", "totals", "grand total", "sum"):
            raise table.error(row, "beacon", f"{name!r} is not a beacon; delete the row")
    heights_m = numbers(table, "z", MAX_HEIGHT_M)
    return names, np.column_stack([coordinates(table, ("x", "y")), heights_m])
