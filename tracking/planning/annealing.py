"""Simulated annealing of a layout: lift one beacon, try places for it, and hang it again."""

import math
import random
from typing import NamedTuple

from tracking.contract import Floats
from tracking.filters.compiling import kernel, step
from tracking.planning.mounting import APART_M
from tracking.planning.precision import Sums, add_beacon, joined, square_error_m2
from tracking.planning.sight import Scene, look

TRIES = 12  # of places for each lifted beacon, and of beacons for each one removed
COOLING = 0.03  # the last temperature over the first


class Search(NamedTuple):
    target_m: float
    table: Floats  # as an ErrorMap takes it
    spare: bool  # favour cells that could lose a beacon
    fixed: int  # this many beacons come first, and stay
    radius_m: float
    nearest_m: Floats  # as in Places
    corner_m: tuple[float, float]
    size_m: tuple[float, float]
    sums: Floats  # zeros at first
    merits: Floats  # of each cell; zeros at first


@step
def _grade(count: float, error_m2: float, target_m: float) -> float:
    """1 within the target. Part marks lead the search towards cells that nearly are."""
    if error_m2 <= target_m**2:
        return 1.0
    return 0.08 * min(max(count, 0.0), 3.0) + 0.5 * (target_m**2 / error_m2) ** 2


@step
def _merit(cell: Sums, sigma_m: float, table: Floats, target_m: float, spare: bool) -> float:
    count, error_m2 = cell[0], square_error_m2(cell, sigma_m, table)
    merit = _grade(count, error_m2, target_m)
    if not spare:
        return merit
    # A guess at the error after a loss. The finished layout is judged by the true figure.
    after_m2 = error_m2 * count / (count - 1.5) if count > 3 else math.inf
    return 0.625 * merit + 0.375 * _grade(count - 1, after_m2, target_m)


@step
def _hang(scene: Scene, search: Search, beacons_m: Floats, b: int, n: float) -> None:
    x, y, z = beacons_m[b, 0], beacons_m[b, 1], beacons_m[b, 2]
    for index in range(add_beacon(scene, search.sums, x, y, z, n)):
        cell = joined(scene, search.sums, index, x, y, z, 0.0)
        merit = _merit(cell, scene.sigma_m, search.table, search.target_m, search.spare)
        search.merits[scene.seen[index, 0], scene.seen[index, 1]] = merit


@step
def _gain(scene: Scene, search: Search, x: float, y: float, z: float) -> float:
    gain = 0.0
    for index in range(look(scene, x, y, z)):
        merit = search.merits[scene.seen[index, 0], scene.seen[index, 1]]
        if merit < 1:
            cell = joined(scene, search.sums, index, x, y, z, 1.0)
            gain += _merit(cell, scene.sigma_m, search.table, search.target_m, search.spare) - merit
    return gain


@step
def _place_near(search: Search, x: float, y: float) -> tuple[float, float]:
    across = (x - search.corner_m[0]) / search.size_m[0]
    up = (y - search.corner_m[1]) / search.size_m[1]
    if random.random() < 0.1:
        across, up = random.random(), random.random()
    else:
        stride_m = search.radius_m * 0.04 ** random.random()
        across += stride_m * (random.random() - 0.5) / search.size_m[0]
        up += stride_m * (random.random() - 0.5) / search.size_m[1]
    rows, columns, _ = search.nearest_m.shape
    row = int(min(max(up, 0.0), 1.0) * (rows - 1) + 0.5)
    column = int(min(max(across, 0.0), 1.0) * (columns - 1) + 0.5)
    return search.nearest_m[row, column, 0], search.nearest_m[row, column, 1]


@step
def _is_free(beacons_m: Floats, count: int, b: int, x: float, y: float) -> bool:
    for other in range(count):
        apart_m2 = (beacons_m[other, 0] - x) ** 2 + (beacons_m[other, 1] - y) ** 2
        if other != b and apart_m2 < APART_M**2:
            return False
    return True


@kernel
def anneal(
    scene: Scene, search: Search, beacons_m: Floats, keep: int, lifts: int, heat: float, seed: int
) -> None:
    """Leave a good layout in the first `keep` rows of `beacons_m`. `heat` is in cells."""
    random.seed(seed)
    for b in range(len(beacons_m)):
        _hang(scene, search, beacons_m, b, 1.0)
    for count in range(len(beacons_m), keep, -1):
        idlest, least = 0, math.inf
        for _ in range(TRIES):
            b = search.fixed + int(random.random() * (count - search.fixed))
            _hang(scene, search, beacons_m, b, -1.0)
            gain = _gain(scene, search, beacons_m[b, 0], beacons_m[b, 1], beacons_m[b, 2])
            _hang(scene, search, beacons_m, b, 1.0)
            if gain < least:
                idlest, least = b, gain
        _hang(scene, search, beacons_m, idlest, -1.0)
        for axis in range(3):
            beacons_m[idlest, axis] = beacons_m[count - 1, axis]

    for lift in range(lifts if keep > search.fixed else 0):
        temperature = heat * COOLING ** (lift / lifts)
        b = search.fixed + lift % (keep - search.fixed)
        _hang(scene, search, beacons_m, b, -1.0)
        gain = _gain(scene, search, beacons_m[b, 0], beacons_m[b, 1], beacons_m[b, 2])
        for _ in range(TRIES):
            x, y = _place_near(search, beacons_m[b, 0], beacons_m[b, 1])
            tried = _gain(scene, search, x, y, beacons_m[b, 2])
            accepted = tried > gain + temperature * math.log(1 - random.random())
            if accepted and _is_free(beacons_m, keep, b, x, y):
                beacons_m[b, 0], beacons_m[b, 1], gain = x, y, tried
        _hang(scene, search, beacons_m, b, 1.0)
