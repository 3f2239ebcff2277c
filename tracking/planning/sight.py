"""Which cells of the floor a beacon can measure."""

import math
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray

from tracking.contract import Floats, Sensor
from tracking.filters.compiling import step
from tracking.planning.hall import Hall, check_between, check_sensor

MAX_CELLS = 2_000_000
TALLEST_M = 1e6  # stands for a wall that reaches the roof


class Scene(NamedTuple):
    """A hall cut into cells, and a sensor, as the kernels take them."""

    x_m: Floats  # of each column's centre
    y_m: Floats  # of each row's centre
    cell_x_m: float
    cell_y_m: float
    floor: NDArray[np.bool_]  # (rows, columns)
    faces_m: Floats
    tag_height_m: float
    sigma_m: float
    reach_m: float
    half_opening_rad: float
    lit: NDArray[np.bool_]  # scratch, shaped as `floor`
    seen: NDArray[np.int32]  # what `look` found: rows of (row, column)


def new_scene(hall: Hall, sensor: Sensor, cell_m: float, phase: float = 0.5) -> Scene:
    """Cells of at most `cell_m`, each sampled at `phase` of its width and depth."""
    check_sensor(sensor)
    check_between("The cell", cell_m, 0.001, 100)
    left, bottom, right, top = hall.outline.bounds
    columns, rows = math.ceil((right - left) / cell_m), math.ceil((top - bottom) / cell_m)
    check_between("The map", columns * rows, 1, MAX_CELLS, "cells")
    cell_x_m, cell_y_m = (right - left) / columns, (top - bottom) / rows
    x_m = np.asarray(left + (np.arange(columns) + phase) * cell_x_m, dtype=np.float64)
    y_m = np.asarray(bottom + (np.arange(rows) + phase) * cell_y_m, dtype=np.float64)
    shapely.prepare(hall.floor)
    floor = np.asarray(shapely.contains_xy(hall.floor, *np.meshgrid(x_m, y_m)))
    return Scene(
        x_m,
        y_m,
        cell_x_m,
        cell_y_m,
        floor,
        np.ascontiguousarray(hall.faces_m),
        float(hall.tag_height_m),
        float(sensor.sigma),
        float(sensor.reach_m),
        math.radians(sensor.opening_deg / 2),
        np.empty_like(floor),
        np.empty((floor.size, 2), np.int32),
    )


def footprint_m(drop_m: float, reach_m: float, half_opening_rad: float) -> float:
    """The radius that a beacon covers, `drop_m` below itself."""
    radius_m = math.sqrt(max(reach_m**2 - drop_m**2, 0.0))
    if half_opening_rad < math.pi / 2:
        return min(radius_m, max(drop_m, 0.0) * math.tan(half_opening_rad))
    return radius_m


_footprint_m = step(footprint_m)


@step
def look(scene: Scene, x_m: float, y_m: float, z_m: float) -> int:
    """List the cells that a beacon measures in `scene.seen`, and return how many there are."""
    drop_m = z_m - scene.tag_height_m
    radius_m = _footprint_m(drop_m, scene.reach_m, scene.half_opening_rad)
    if radius_m <= 0:
        return 0
    rows = _span(scene.y_m, scene.cell_y_m, y_m - radius_m, y_m + radius_m)
    columns = _span(scene.x_m, scene.cell_x_m, x_m - radius_m, x_m + radius_m)
    for row in range(rows[0], rows[1]):
        for column in range(columns[0], columns[1]):
            scene.lit[row, column] = scene.floor[row, column]
    for face in range(len(scene.faces_m)):
        _cast_shadow(scene, face, x_m, y_m, z_m, radius_m, rows)

    # A beacon below the tag has it behind its cone, unless it is far enough to the side.
    nearest_m = max(drop_m * math.tan(scene.half_opening_rad), 0.0) if drop_m < 0 else 0.0
    nearest_m = 0.0 if scene.half_opening_rad >= math.pi else nearest_m
    count = 0
    for row in range(rows[0], rows[1]):
        for column in range(columns[0], columns[1]):
            away_m2 = (scene.x_m[column] - x_m) ** 2 + (scene.y_m[row] - y_m) ** 2
            if scene.lit[row, column] and nearest_m**2 <= away_m2 <= radius_m**2:
                scene.seen[count, 0], scene.seen[count, 1] = row, column
                count += 1
    return count


@step
def _span(centres_m: Floats, cell_m: float, low_m: float, high_m: float) -> tuple[int, int]:
    first = math.ceil((low_m - centres_m[0]) / cell_m)
    last = math.floor((high_m - centres_m[0]) / cell_m)
    return max(first, 0), min(last + 1, len(centres_m))


@step
def _cast_shadow(
    scene: Scene,
    face: int,
    x_m: float,
    y_m: float,
    z_m: float,
    radius_m: float,
    rows: tuple[int, int],
) -> None:
    """A face's shadow is where four half-planes meet, so in each row it is one run of cells."""
    ax, ay = scene.faces_m[face, 0] - x_m, scene.faces_m[face, 1] - y_m
    bx, by = scene.faces_m[face, 2] - x_m, scene.faces_m[face, 3] - y_m
    if max(min(ax, bx), min(ay, by), -max(ax, bx), -max(ay, by)) > radius_m:
        return
    turn = ax * by - ay * bx
    if abs(turn) < 1e-9:  # seen edge on
        return
    if turn < 0:
        ax, ay, bx, by, turn = bx, by, ax, ay, -turn
    height_m = min(scene.faces_m[face, 4], TALLEST_M)
    above_beacon_m = height_m - z_m
    nx, ny = by - ay, ax - bx
    # Each is p x + q y + r >= 0, about the beacon.
    half_planes = (
        (-ay, ax, 1e-9),  # past one end
        (by, -bx, 1e-9),  # short of the other
        (nx, ny, -turn),  # behind the face
        (above_beacon_m * nx, above_beacon_m * ny, (z_m - scene.tag_height_m) * turn),  # not over
    )
    for row in range(rows[0], rows[1]):
        low_m, high_m = -radius_m, radius_m
        for p, q, r in half_planes:
            rest = q * (scene.y_m[row] - y_m) + r
            if p > 0:
                low_m = max(low_m, -rest / p)
            elif p < 0:
                high_m = min(high_m, -rest / p)
            elif rest < 0:
                low_m = math.inf
        if low_m <= high_m:
            first, end = _span(scene.x_m, scene.cell_x_m, x_m + low_m, x_m + high_m)
            for column in range(first, end):
                scene.lit[row, column] = False
