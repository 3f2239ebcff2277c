"""The planner: the map's speed, proposals against regular grids, and the map against tracking."""

import time
from itertools import product

import numpy as np
import shapely

from benchmarks import Figures, least_times_s
from tracking.contract import Kind, Sensor, Site
from tracking.planning.accuracy import ErrorMap, error_map
from tracking.planning.hall import Hall, rectangle_m
from tracking.planning.proposal import SHARE, Brief, propose
from tracking.planning.sight import new_scene
from tracking.simulator.ranging import RangeSensor
from tracking.tracker import Tracker

SENSOR = Sensor(kind=Kind.RANGE, sigma=0.1, reach_m=20.0)
BRIEF = Brief(ceiling_m=6.0, target_m=0.15)
OPEN = Hall(outline_m=rectangle_m(60, 40))
RACKED = Hall(
    outline_m=np.array([(0, 0), (60, 0), (60, 22), (36, 22), (36, 40), (8, 40), (0, 30)], float),
    racks_m=np.array([(10, y, 30, y + 1.2, 4.5) for y in (6, 11, 16, 21, 26, 31)], float),
)


def run() -> Figures:
    figures = _speed()
    for name, hall in {"open": OPEN, "racked": RACKED}.items():
        start_s = time.process_time()
        proposal = propose(hall, SENSOR, BRIEF)
        figures[f"{name}_seconds"] = time.process_time() - start_s
        count, grid = len(proposal.beacons_m), _best_grid(hall)
        finer = error_map(hall, SENSOR, proposal.beacons_m, 0.07)
        figures[f"{name}_beacons"], figures[f"{name}_best_grid"] = count, grid
        figures[f"{name}_saving"] = 1 - count / grid
        figures[f"{name}_share_at_7_cm"] = finer.share_within(BRIEF.target_m)
        if hall is OPEN:
            figures |= _against_tracking(proposal)
    return figures


def _speed() -> Figures:
    beacons_m = [(x, y, 6) for x in range(5, 100, 10) for y in range(5, 60, 10)]
    racks_m = np.array([(x, y, x + 24, y + 1.2, 4.5) for x in (6, 38, 70) for y in range(2, 58, 4)])

    def work() -> object:
        hall = Hall(outline_m=rectangle_m(100, 60), racks_m=racks_m)
        errors = error_map(hall, SENSOR, beacons_m)
        return errors.share_within(0.15), errors.blind_spots(), errors.losses(0.15)

    return {"map_ms": 1000 * least_times_s(work)[0]}


def _best_grid(hall: Hall) -> int:
    """Every grid up to 16 x 16, at five insets, counting only the beacons within the outline."""
    scene, best = new_scene(hall, SENSOR, 0.5), 256
    _, _, width_m, depth_m = hall.outline.bounds
    for columns, rows, inset in product(range(2, 17), range(2, 17), (0, 0.125, 0.25, 0.375, 0.5)):
        x_m = (np.arange(columns) + inset) * width_m / (columns - 1 + 2 * inset)
        y_m = (np.arange(rows) + inset) * depth_m / (rows - 1 + 2 * inset)
        grid_m = np.array(list(product(x_m, y_m, [BRIEF.ceiling_m])))
        grid_m = grid_m[shapely.intersects_xy(hall.outline, grid_m[:, 0], grid_m[:, 1])]
        if len(grid_m) < best and ErrorMap(scene, grid_m).share_within(BRIEF.target_m) >= SHARE:
            best = len(grid_m)
    return best


def _against_tracking(errors: ErrorMap) -> Figures:
    """The `range` filter's simulated RMS error over the map's, for tags that stand still."""
    good = np.argwhere(errors.errors_m <= BRIEF.target_m)
    rows, columns = np.random.default_rng(1).choice(good, 500).T
    tags_m = np.column_stack([errors.scene.x_m[columns], errors.scene.y_m[rows], 0 * rows])
    expected_m2 = np.mean(errors.errors_m[rows, columns] ** 2)
    sensor = RangeSensor(
        errors.beacons_m, seed=1, nearest=99, reach_m=20, sigma_m=0.1, bias_sigma_m=0, gross_rate=0
    )
    tracker = Tracker(Site(beacons_m=errors.beacons_m, tag_height_m=0.0), "range", {})
    figures: Figures = {}
    for second in range(1, 21):
        fixes = tracker.update(sensor.measure(second, np.arange(len(tags_m)), tags_m))
        misses_m = np.column_stack([fixes["x_m"], fixes["y_m"]]) - tags_m[fixes["tag"], :2]
        if second in (1, 3, 20):
            ratio = np.sqrt(np.mean(np.sum(misses_m**2, axis=1)) / expected_m2)
            figures[f"filter_over_map_round_{second}"] = float(ratio)
    return figures
