"""The square cells that the radio map and the floor are laid out on."""

import math
from dataclasses import dataclass

import numpy as np

from tracking.contract import Floats, Site
from tracking.filters.base import MAX_COORDINATE_M

MOST_CELLS = 16_000
FINEST_M = 0.2
SURVEY_MARGIN_M = 0.3
BEACON_MARGIN_M = 2.0
OPEN_MARGIN_M = 20.0  # around beacons that stand in a line or a huddle
LEAST_SPREAD_M = 1.5


@dataclass(frozen=True)
class Grid:
    x_m: float  # the corner with the least x and y
    y_m: float
    cell_m: float
    rows: int  # along y
    columns: int  # along x

    def centres_m(self) -> Floats:
        """(rows, columns, 2)"""
        x, y = np.meshgrid(np.arange(self.columns), np.arange(self.rows))
        cells: Floats = np.stack([x, y], axis=-1).astype(np.float64)
        return (cells + 0.5) * self.cell_m + np.array([self.x_m, self.y_m], np.float64)


def grid_over(site: Site, surveyed_m: Floats) -> Grid:
    """Covers the outline; failing that the survey, the beacons and the start."""
    if site.outline_m is not None and len(site.outline_m) >= 3:
        points_m, margin_m = np.asarray(site.outline_m, float), 0.0
    else:
        margin_m = BEACON_MARGIN_M if _spread_m(site.beacons_m) > LEAST_SPREAD_M else OPEN_MARGIN_M
        if _spread_m(surveyed_m) > SURVEY_MARGIN_M:
            margin_m = SURVEY_MARGIN_M
        start_m = np.reshape(site.start_m or (), (-1, 3))
        points_m = np.vstack([surveyed_m, site.beacons_m[:, :2], start_m[:, :2]])
    points_m = points_m[(np.abs(points_m) <= MAX_COORDINATE_M).all(axis=1)]
    if not len(points_m):
        return Grid(0.0, 0.0, 1.0, 1, 1)
    x_m, y_m = (points_m.min(axis=0) - margin_m).tolist()
    width_m, depth_m = (np.ptp(points_m, axis=0) + 2 * margin_m).tolist()
    cell_m = max(FINEST_M, math.sqrt(width_m * depth_m / MOST_CELLS), (width_m + depth_m) / 1000)
    rows, columns = (max(1, math.ceil(side_m / cell_m)) for side_m in (depth_m, width_m))
    return Grid(x_m, y_m, cell_m, rows, columns)


def _spread_m(points_m: Floats) -> float:
    """The standard deviation across the line that fits the points best."""
    flat_m = points_m[(np.abs(points_m[:, :2]) <= MAX_COORDINATE_M).all(axis=1), :2]
    return math.sqrt(abs(np.linalg.eigvalsh(np.cov(flat_m.T))[0])) if len(flat_m) > 2 else 0.0
