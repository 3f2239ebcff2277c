"""Proposals against the best regular grid."""

import time
from collections.abc import Iterator
from itertools import product

import numpy as np
import shapely

from benchmarks import Figures
from benchmarks.planner.halls import AISLES, BRIEF, OPEN, RACKED, SENSOR
from tracking.contract import Floats, Sensor
from tracking.planning.accuracy import ErrorMap, error_map
from tracking.planning.hall import Hall
from tracking.planning.proposal import SHARE, Brief, propose
from tracking.planning.sight import new_scene

INSETS = (0, 0.125, 0.25, 0.375, 0.5)  # from the walls, in spacings


def run() -> Figures:
    figures: Figures = {}
    for name, hall in {"open": OPEN, "racked": RACKED, "aisles": AISLES}.items():
        start_s = time.process_time()
        proposal = propose(hall, SENSOR, BRIEF)
        figures[f"{name}_seconds"] = time.process_time() - start_s
        count, grid = len(proposal.beacons_m), len(best_grid_m(hall, SENSOR, BRIEF))
        finer = error_map(hall, SENSOR, proposal.beacons_m, 0.07)
        figures[f"{name}_beacons"], figures[f"{name}_best_grid"] = count, grid
        figures[f"{name}_saving"] = 1 - count / grid
        figures[f"{name}_share_at_7_cm"] = finer.share_within(BRIEF.target_m)
    return figures


def best_grid_m(hall: Hall, sensor: Sensor, brief: Brief, most_lines: int = 16) -> Floats:
    """The smallest that meets the target. Coarse cells only weed out the hopeless ones."""
    checks = [
        (new_scene(hall, sensor, cell_m), SHARE - slack)
        for cell_m, slack in ((1.7, 0.06), (0.7, 0.025), (0.2, 0))
    ]
    for grid_m in sorted(_grids_m(hall, brief.ceiling_m, most_lines), key=len):
        if all(ErrorMap(s, grid_m).share_within(brief.target_m) >= least for s, least in checks):
            return grid_m
    raise ValueError("No grid meets the target.")


def _grids_m(hall: Hall, height_m: float, most_lines: int) -> Iterator[Floats]:
    """Square and staggered. Beacons beyond the outline cost nothing."""
    _, _, width_m, depth_m = hall.outline.bounds
    shapely.prepare(hall.outline)
    rows_m = [*_spread_m(depth_m, most_lines), *_along_aisles_m(hall, depth_m)]
    for x_m, y_m, stagger in product(_spread_m(width_m, most_lines), rows_m, (0, 0.25)):
        x, y = np.meshgrid(x_m, y_m)
        x[::2] -= stagger * (x_m[1] - x_m[0])
        x[1::2] += stagger * (x_m[1] - x_m[0])
        grid_m = np.column_stack([x.ravel().clip(0, width_m), y.ravel(), np.full(x.size, height_m)])
        yield grid_m[shapely.intersects_xy(hall.outline, grid_m[:, 0], grid_m[:, 1])]


def _spread_m(side_m: float, most_lines: int) -> Iterator[Floats]:
    for count, inset in product(range(2, most_lines + 1), INSETS):
        yield np.asarray((np.arange(count) + inset) * side_m / (count - 1 + 2 * inset), float)


def _along_aisles_m(hall: Hall, depth_m: float) -> Iterator[Floats]:
    """Rows in step with the racks, at every twentieth of their pitch from the aisles' middles."""
    if not len(hall.racks_m):
        return
    middles_m = hall.racks_m[:2, [1, 3]].mean(axis=1)
    pitch_m = middles_m[1] - middles_m[0]
    for step_m in (pitch_m / 2, pitch_m, 2 * pitch_m):
        for shift_m in np.arange(0, step_m, pitch_m / 20):
            first_m = float((middles_m[0] + shift_m) % step_m)
            yield np.arange(first_m, depth_m + 1e-6, float(step_m)).clip(0, depth_m)
