"""Where a tag can be, and what it cannot cross. Metres count from the grid's corner."""

from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray
from scipy import ndimage

from tracking.contract import Floats, Site
from tracking.filters.compiling import step
from tracking.filters.fingerprint.grid import Grid

ENCLOSED_ODDS = 0.1  # of a place that walls cut off from the main floor, such as a rack


class Floor(NamedTuple):
    x_m: float
    y_m: float
    cell_m: float
    rows: int
    columns: int
    odds: Floats  # (cells,) of a tag being there, before any reading
    open_cells: NDArray[np.int64]  # those inside the outline
    walls_m: Floats  # (n, 4), repeated for each cell that a wall touches
    first_wall: NDArray[np.int64]  # (cells + 1,) into walls_m


def build_floor(site: Site, grid: Grid) -> Floor:
    corner_m = np.array([grid.x_m, grid.y_m])
    centres_m = grid.centres_m().reshape(-1, 2) - corner_m
    walls_m = np.reshape(site.walls_m, (-1, 4)) - np.tile(corner_m, 2)
    inside = np.ones(len(centres_m), np.bool_)
    if site.outline_m is not None and len(site.outline_m) >= 3:
        outline_m = site.outline_m - corner_m
        walls_m = np.vstack([walls_m, np.hstack([outline_m, np.roll(outline_m, 1, axis=0)])])
        within = shapely.contains_xy(shapely.Polygon(outline_m), *centres_m.T)
        inside = within if within.any() else inside
    walls_m = walls_m[np.isfinite(walls_m).all(axis=1)]

    half_m = 0.501 * grid.cell_m
    boxes = shapely.box(*(centres_m - half_m).T, *(centres_m + half_m).T)
    tree = shapely.STRtree(shapely.linestrings(walls_m.reshape(-1, 2, 2)))
    cells, walls = tree.query(boxes, predicate="intersects")
    first_wall = np.searchsorted(cells, np.arange(len(boxes) + 1))

    clear = inside & (np.diff(first_wall) == 0)
    areas = ndimage.label(clear.reshape(grid.rows, grid.columns))[0].ravel()
    sizes = np.bincount(areas, clear)
    odds = np.where(sizes[areas] >= sizes.max() / 4, 1.0, ENCLOSED_ODDS)
    odds[~inside] = 0.0
    layout = grid.x_m, grid.y_m, grid.cell_m, grid.rows, grid.columns
    return Floor(*layout, odds, np.flatnonzero(inside), walls_m[walls], first_wall)


@step(forceinline=True)
def cell_at(floor: Floor, x_m: float, y_m: float) -> int:
    column = min(max(int(x_m / floor.cell_m), 0), floor.columns - 1)
    return min(max(int(y_m / floor.cell_m), 0), floor.rows - 1) * floor.columns + column


@step
def is_blocked(floor: Floor, x_m: float, y_m: float, dx: float, dy: float) -> bool:
    """Whether a straight move leaves the grid or meets a wall."""
    to_x, to_y = x_m + dx, y_m + dy
    if not (0 <= to_x < floor.columns * floor.cell_m and 0 <= to_y < floor.rows * floor.cell_m):
        return True
    first = cell_at(floor, min(x_m, to_x), min(y_m, to_y))
    last = cell_at(floor, max(x_m, to_x), max(y_m, to_y))
    across = last % floor.columns - first % floor.columns + 1
    walls = floor.walls_m
    for cell in range(first, last + 1, floor.columns):
        for i in range(floor.first_wall[cell], floor.first_wall[cell + across]):
            ax, ay = walls[i, 0] - x_m, walls[i, 1] - y_m
            bx, by = walls[i, 2] - x_m, walls[i, 3] - y_m
            side_a, side_b, area = dx * ay - dy * ax, dx * by - dy * bx, ax * by - ay * bx
            if side_a * side_b <= 0 and side_a != side_b and 0 <= area / (side_b - side_a) <= 1:
                return True
    return False
