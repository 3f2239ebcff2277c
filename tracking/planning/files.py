"""The planner's input files, in metres."""

from pathlib import Path

import numpy as np

from tracking.contract import Floats
from tracking.planning.hall import MAX_HEIGHT_M, MAX_ROWS, MAX_SIDE_M, check_between
from tracking.planning.request import block_m
from tracking.recordings.columns import coordinates, numbers, read_columns
from tracking.recordings.site_files import parse_beacon_rows


def read_outline_m(path: Path) -> Floats:
    return coordinates(read_columns(path, ("x", "y")), ("x", "y"))


def read_boxes_m(path: Path) -> Floats:
    corners = ("x1", "y1", "x2", "y2")
    return coordinates(read_columns(path, corners), corners)


def read_turned_racks_m(path: Path) -> Floats:
    limits = {"length": MAX_SIDE_M, "depth": MAX_SIDE_M, "height": MAX_HEIGHT_M}
    table = read_columns(path, ("x", "y", "heading", *limits))
    check_between("The list of racks", len(table), 0, MAX_ROWS, "rows")
    sizes_m = {name: numbers(table, name, limit) for name, limit in limits.items()}
    for name, size_m in sizes_m.items():
        if (flat := size_m <= 0).any():
            raise table.error(int(flat.argmax()), name, "it must be more than 0")
    places = coordinates(table, ("x", "y")), numbers(table, "heading", 360)
    rows = np.column_stack([*places, *sizes_m.values()])
    return np.array([block_m(*row) for row in rows]).reshape(-1, 9)


def read_beacons(path: Path) -> tuple[list[str], Floats]:
    table = read_columns(path, ("beacon", "x", "y", "z"))
    names = list(parse_beacon_rows(table))
    for row, name in enumerate(names):
        if name.casefold().rstrip(":") in ("total", "totals", "grand total", "sum"):
            raise table.error(row, "beacon", f"{name!r} is not a beacon; delete the row")
    heights_m = numbers(table, "z", MAX_HEIGHT_M)
    return names, np.column_stack([coordinates(table, ("x", "y")), heights_m])
