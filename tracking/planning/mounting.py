"""The places where a new beacon may hang."""

import math

import numpy as np
import shapely
from scipy.spatial import KDTree

from tracking.contract import Floats
from tracking.planning.hall import Hall
from warehouse.errors import InputError

DECIMALS = 2  # places are whole centimetres, so that a layout is judged as it is printed
APART_M = 0.5  # between two beacons
CLEARANCE_M = 0.1  # from a wall that is taller than the beacon, so that its side is plain


class Places:
    """Points about `step_m` apart. `areas_m` are boxes (x1, y1, x2, y2), lines or points."""

    def __init__(self, hall: Hall, height_m: float, areas_m: Floats | None, step_m: float) -> None:
        left, bottom, right, top = hall.outline.bounds
        self.corner_m, self.height_m = (left, bottom), float(height_m)
        raster_m = _filled_m(left, bottom, right, top, step_m)
        if areas_m is None:
            points_m = raster_m.reshape(-1, 2)
        else:
            low_m = np.maximum(np.minimum(areas_m[:, :2], areas_m[:, 2:]), (left, bottom))
            high_m = np.minimum(np.maximum(areas_m[:, :2], areas_m[:, 2:]), (right, top))
            boxes_m = np.hstack([low_m, high_m])[(low_m <= high_m).all(axis=1)]
            total_m2 = np.prod(boxes_m[:, 2:] - boxes_m[:, :2], axis=1).sum()
            gap_m = step_m * math.sqrt(max(1, total_m2 / hall.outline.envelope.area))
            filled = [_filled_m(a, b, c, d, gap_m).reshape(-1, 2) for a, b, c, d in boxes_m]
            points_m = np.vstack([np.empty((0, 2)), *filled])
        points_m = points_m.round(DECIMALS)
        points_m = points_m[shapely.intersects_xy(hall.outline, *points_m.T)]
        tall_m = hall.inner_faces_m[hall.inner_faces_m[:, 4] >= height_m, :4]
        if len(tall_m):
            walls = shapely.buffer(shapely.linestrings(tall_m.reshape(-1, 2, 2)), CLEARANCE_M)
            points_m = points_m[~shapely.intersects_xy(shapely.union_all(walls), *points_m.T)]
        if not len(points_m):
            raise InputError("No mounting area lies inside the outline and clear of the walls.")
        self.points_m = points_m
        self._tree = KDTree(points_m)
        # For each point of a raster over the hall, the nearest place: (rows, columns, 2).
        self.nearest_m = points_m[self._tree.query(raster_m, eps=0.2)[1]]
        self.size_m = (right - left, top - bottom)

    def layout_m(self, fixed_m: Floats, wanted_m: Floats) -> Floats:
        """The fixed beacons, then one at the place nearest to each wanted point, if it is free."""
        points_m = np.vstack([fixed_m[:, :2], self.points_m[self._tree.query(wanted_m)[1]]])
        keep = np.ones(len(points_m), bool)
        for first, second in sorted(KDTree(points_m).query_pairs(APART_M - 1e-9)):
            keep[second] &= not keep[first]
        new_m = points_m[len(fixed_m) :][keep[len(fixed_m) :]]
        return np.vstack([fixed_m, np.column_stack([new_m, np.full(len(new_m), self.height_m)])])

    def grid_m(self, columns: int, rows: int, inset: float, staggered: bool = False) -> Floats:
        """A regular grid over the hall, whose outer beacons are `inset` spacings from its sides."""
        x, y = np.meshgrid(
            *(
                (np.arange(n) + inset) / (n - 1 + 2 * inset) if n > 1 else np.array([0.5])
                for n in (columns, rows)
            )
        )
        if staggered:
            x += np.where(np.arange(rows) % 2, 0.25, -0.25)[:, None] / columns
        return np.column_stack([x.ravel(), y.ravel()]) * self.size_m + self.corner_m


def _filled_m(left: float, bottom: float, right: float, top: float, step_m: float) -> Floats:
    x_m = np.linspace(left, right, math.ceil((right - left) / step_m) + 1)
    y_m = np.linspace(bottom, top, math.ceil((top - bottom) / step_m) + 1)
    return np.stack(np.meshgrid(x_m, y_m), axis=-1)
