"""Where a survey is thin: how far each part of the floor is from a surveyed point."""

from dataclasses import dataclass

import numpy as np
import shapely
from scipy.spatial import KDTree

from tracking.contract import Floats, Records
from tracking.filters.fingerprint.grid import Grid

THIN_M = 3.0


@dataclass(frozen=True)
class Coverage:
    gaps_m: Floats  # (rows, columns); NaN off the floor
    thin_share: float
    thinnest_m: tuple[float, float]


def places_m(survey: Records) -> Floats:
    """The distinct points of SURVEY rows, (n, 2)."""
    places = np.unique(survey["x_m"] + 1j * survey["y_m"])
    return np.column_stack([places.real, places.imag])


def coverage(points_m: Floats, grid: Grid, outline_m: Floats) -> Coverage:
    centres_m = grid.centres_m().reshape(-1, 2)
    gaps_m = KDTree(points_m).query(centres_m)[0]
    on_floor = shapely.intersects_xy(shapely.Polygon(outline_m), *centres_m.T)
    if on_floor.any():  # a sliver of a floor may miss every cell's centre
        gaps_m[~on_floor] = np.nan
    x_m, y_m = centres_m[np.nanargmax(gaps_m)].tolist()
    thin_share = float(np.mean(gaps_m[np.isfinite(gaps_m)] > THIN_M))
    return Coverage(gaps_m.reshape(grid.rows, grid.columns), thin_share, (x_m, y_m))
