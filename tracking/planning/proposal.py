"""Propose a layout: start with plenty of beacons, then take some away and move the rest."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import product

import numpy as np

from tracking.contract import Floats, Sensor
from tracking.planning.accuracy import ErrorMap
from tracking.planning.annealing import Search, anneal
from tracking.planning.hall import (
    LIMITS,
    MAX_BEACONS,
    MAX_ROWS,
    Hall,
    check_between,
    check_sensor,
)
from tracking.planning.mounting import APART_M, DECIMALS, Places
from tracking.planning.precision import SUMS, UNTRACKED
from tracking.planning.sight import Scene, footprint_m, new_scene
from tracking.planning.smoothing import tracked_table
from warehouse.errors import InputError
from warehouse.jobs.contract import Progress

SHARE = 0.95
# Added to the share on the checking grid, so that it holds between that grid's points too.
MARGIN, GRID_MARGIN = 0.003, 0.0005
# Effort is counted in cells visited, not seconds, so that the same input gives the same layout.
ROUND_EFFORT, GRID_EFFORT, MAX_ROUNDS = 4e6, 6e7, 20


class UnreachableTargetError(InputError):
    pass


@dataclass(frozen=True, kw_only=True, eq=False)
class Brief:
    ceiling_m: float  # the height of new beacons
    target_m: float
    fixed_m: Floats = field(default_factory=lambda: np.empty((0, 3)))
    mounting_m: Floats | None = None  # boxes, as x1, y1, x2, y2; None is anywhere
    survive_failure: bool = False
    unit: tuple[str, float] = ("m", 1.0)  # of the lengths in an explanation: its name and metres
    tracked: bool = False  # the target is for a tracked tag, not for one round of ranges

    def __post_init__(self) -> None:
        check_between("The ceiling", self.ceiling_m, *LIMITS["beacon_height_m"])
        check_between("The target", self.target_m, *LIMITS["target_m"])
        check_between("The list of fixed beacons", len(self.fixed_m), 0, MAX_BEACONS, "rows")
        if self.mounting_m is not None:
            check_between("The list of mounting areas", len(self.mounting_m), 1, MAX_ROWS, "rows")

    def length(self, length_m: float, form: str = "g") -> str:
        return f"{length_m / self.unit[1]:{form}} {self.unit[0]}"


def propose(
    hall: Hall, sensor: Sensor, brief: Brief, progress: Progress = lambda *_: None
) -> ErrorMap:
    """The map of a layout that meets the brief. Its fixed beacons come first, in their order."""
    progress(0, "Measuring the hall")
    planner = _Planner(hall, sensor, brief, progress)
    beacons_m = np.array(brief.fixed_m, dtype=float)
    if not planner.meets(beacons_m, GRID_MARGIN):
        beacons_m = planner.thin(planner.plenty())
        for grid_m in planner.smaller_grids(len(beacons_m)):
            if len(grid_m) < len(beacons_m) and planner.meets(grid_m, GRID_MARGIN):
                beacons_m = grid_m
    new_m = beacons_m[len(brief.fixed_m) :]
    new_m[:] = new_m[np.lexsort((new_m[:, 0], new_m[:, 1]))]
    return planner.map(planner.fine, beacons_m)


class _Planner:
    def __init__(self, hall: Hall, sensor: Sensor, brief: Brief, progress: Progress) -> None:
        check_sensor(sensor)
        self.hall, self.sensor, self.brief, self.progress = hall, sensor, brief, progress
        self.table = tracked_table(sensor.sigma, sensor.rate_hz) if brief.tracked else UNTRACKED
        height_m = round(brief.ceiling_m, DECIMALS)
        drop_m = height_m - hall.tag_height_m
        if drop_m <= 0:
            raise InputError("The ceiling must be higher than the tag.")
        radius_m = footprint_m(drop_m, sensor.reach_m, math.radians(sensor.opening_deg / 2))
        if not radius_m:
            raise UnreachableTargetError(
                f"The target cannot be met anywhere: a reach of {brief.length(sensor.reach_m)} does"
                f" not get past the {brief.length(drop_m)} down to the tag. Hang the beacons lower."
            )
        self.radius_m = min(radius_m, hall.outline.envelope.length / 2)
        box_m2 = hall.outline.envelope.area
        cell_m = min(radius_m / 12, math.sqrt(hall.floor.area / 1200))
        if len(hall.inner_faces_m):
            cell_m = min(cell_m, 1.0)  # aisles are narrow
        self.cell_m = max(cell_m, math.sqrt(box_m2 / 60_000))
        self.coarse = new_scene(hall, sensor, self.cell_m)
        self.fine = new_scene(hall, sensor, min(self.cell_m / 2.7, math.sqrt(box_m2 / 70_000)))
        # One grid alone may step over the long, thin shadows of racks.
        self.finer = new_scene(hall, sensor, 0.73 * max(self.fine.cell_x_m, self.fine.cell_y_m))
        self.places = Places(hall, height_m, brief.mounting_m, self.cell_m / 2)
        share_in_reach = min(4 * radius_m**2 / box_m2, 1)
        shadow_rows = len(hall.faces_m) * share_in_reach * self.radius_m / self.cell_m
        cells = self.coarse.floor.size * share_in_reach
        self.look_effort = cells + 3 * shadow_rows + len(hall.faces_m) / 2 + 20
        self.random = np.random.default_rng(0)

    def map(self, scene: Scene, beacons_m: Floats) -> ErrorMap:
        return ErrorMap(scene, beacons_m, self.table)

    def share(self, errors: ErrorMap) -> float:
        """Within the target, after the worst loss of a beacon if that must be survived."""
        share = errors.share_within(self.brief.target_m)
        if self.brief.survive_failure:
            share -= errors.losses(self.brief.target_m).max(initial=0)
        return share

    def meets(self, beacons_m: Floats, margin: float = MARGIN) -> bool:
        return (
            self.map(self.coarse, beacons_m).share_within(self.brief.target_m) > SHARE - 0.03
            and self.share(self.map(self.fine, beacons_m)) >= SHARE + margin
            and self.share(self.map(self.finer, beacons_m)) >= SHARE + margin
        )

    def plenty(self) -> Floats:
        """A layout that meets the brief, from ever denser grids."""
        width_m, depth_m = self.places.size_m
        spacing_m = 1.3 * min(self.radius_m, max(width_m, depth_m) / 2)
        while True:
            columns, rows = (max(2, round(side_m / spacing_m)) for side_m in (width_m, depth_m))
            wanted_m = self.places.grid_m(columns, rows, 0.5, staggered=True)
            layout_m = self.places.layout_m(self.brief.fixed_m, wanted_m)
            if (
                len(layout_m) > MAX_BEACONS
                or len(wanted_m) > 2 * MAX_BEACONS
                or spacing_m < APART_M
            ):
                break
            self.progress(0.1 * len(layout_m) / MAX_BEACONS, f"Trying {len(layout_m)} beacons")
            if self.meets(layout_m):
                return layout_m
            spacing_m /= 1.12
        room = max(MAX_BEACONS - len(self.brief.fixed_m), 1)
        scale = min(1.0, math.sqrt(room / max(len(layout_m) - len(self.brief.fixed_m), 1)))
        columns, rows = (
            max(2, min(int(count * scale), int(side_m / (1.1 * APART_M)) + 1))
            for count, side_m in ((columns, width_m), (rows, depth_m))
        )
        wanted_m = self.places.grid_m(columns, rows, 0.0)
        densest_m = self.places.layout_m(self.brief.fixed_m, wanted_m)[:MAX_BEACONS]
        layouts_m = densest_m, self.improve(densest_m, len(densest_m))
        best = min(
            (self.map(self.fine, each_m) for each_m in layouts_m),
            key=lambda errors: (errors.error_on_m(SHARE), -self.share(errors)),
        )
        for layout_m in layouts_m:
            if self.meets(layout_m, GRID_MARGIN):
                return layout_m
        raise UnreachableTargetError(self.explain(best))

    def improve(self, beacons_m: Floats, keep: int) -> Floats:
        # Fresh sample points each time, or the layout would learn the gaps between them.
        scene = new_scene(self.hall, self.sensor, self.cell_m, self.random.uniform(0.3, 0.7))
        search = Search(
            float(self.brief.target_m),
            self.table,
            self.brief.survive_failure,
            len(self.brief.fixed_m),
            self.radius_m,
            self.places.nearest_m,
            self.places.corner_m,
            self.places.size_m,
            np.zeros((*scene.floor.shape, SUMS)),
            np.zeros(scene.floor.shape),
        )
        lifts = min(int(ROUND_EFFORT / self.look_effort), 150 * keep)
        # A short round must stay cool: it has no time to mend what heat would break.
        heat = 0.02 * scene.floor.sum() / keep * min(1, lifts / (100 * keep))
        beacons_m = beacons_m.copy()
        anneal(scene, search, beacons_m, keep, lifts, heat, int(self.random.integers(2**31)))
        return beacons_m[:keep]

    def thin(self, best_m: Floats) -> Floats:
        fewest = max(3, len(self.brief.fixed_m) + 1)
        cut, failures, trial_m = max(1, len(best_m) // 5), 0, best_m
        for done in range(MAX_ROUNDS):
            if len(best_m) <= fewest or failures == 4:
                break
            note = f"{len(best_m)} beacons meet the target. Trying fewer"
            self.progress(0.1 + 0.75 * done / MAX_ROUNDS, note)
            trial_m = self.improve(trial_m, max(len(best_m) - cut, fewest))
            if self.meets(trial_m):
                best_m, failures = trial_m, 0
                cut = max(1, min(cut, len(best_m) // 5))
            elif cut > 1:
                cut, trial_m = cut // 2, best_m
            else:
                failures += 1
        return best_m

    def smaller_grids(self, count: int) -> Iterator[Floats]:
        """Regular grids with fewer beacons, the most promising first, as far as effort allows."""
        width_m, depth_m = self.places.size_m
        new = count - len(self.brief.fixed_m) - 1
        shapes = [(c, r) for c in range(1, new + 1) for r in range(1, new // c + 1)]
        shapes.sort(
            key=lambda s: abs(math.log(s[0] * depth_m / (s[1] * width_m))) - 6 * s[0] * s[1] / new
        )
        allowed = int(GRID_EFFORT / (count * self.look_effort + 5 * self.coarse.floor.size))
        grids = list(product(shapes, (0.5, 0.25, 0.0), (False, True)))[: min(allowed, 600)]
        for done, ((columns, rows), inset, staggered) in enumerate(grids):
            if done % 20 == 0:
                self.progress(0.85 + 0.15 * done / len(grids), "Comparing with regular grids")
            wanted_m = self.places.grid_m(columns, rows, inset, staggered)
            yield self.places.layout_m(self.brief.fixed_m, wanted_m)

    def explain(self, best: ErrorMap) -> str:
        brief, length = self.brief, self.brief.length
        radius = length(self.radius_m, ".1f")
        if best.share_within(brief.target_m) >= SHARE + GRID_MARGIN:
            cause = "too much of the floor depends on a single beacon"
        elif 3 * SHARE * self.hall.floor.area > MAX_BEACONS * math.pi * self.radius_m**2:
            cause = f"it is too large for beacons with a radius of {radius}"
        elif best.blind_share > 1 - SHARE:
            x, y = np.divide(best.blind_spots()[0][1:], brief.unit[1])
            cause = (
                f"{best.blind_share:.0%} of the floor, such as around ({x:.1f},"
                f" {y:.1f}), does not see three beacons that are off one line. Each covers"
                f" a radius of {radius}"
                + (", less what walls and racks hide" if len(self.hall.faces_m) else "")
            )
        else:
            cause = f"noise of {length(self.sensor.sigma)} is too much for the beacons in sight"
        if brief.mounting_m is not None:
            cause += ", and mounting is restricted"
        error_m = best.error_on_m(SHARE + MARGIN)
        error = length(error_m, ".3f")
        return (
            f"The target of {length(brief.target_m)} cannot be met on {SHARE:.0%} of the floor:"
            f" {cause}. The best layout found, with {len(best.beacons_m):,} beacons (at most"
            f" {MAX_BEACONS:,}, {length(APART_M, '.2g')} apart), meets it on"
            f" {math.floor(self.share(best) * 1000) / 10:g}%"
            + (" after its worst failure" if brief.survive_failure else "")
            + (f", and gives {error} on {SHARE:.0%}." if math.isfinite(error_m) else ".")
        )
