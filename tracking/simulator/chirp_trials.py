"""Whole simulated runs in McCarthy and Muller's room, for the tests and the benchmark."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.interpolate import CubicSpline

from tracking.contract import Floats, Records, Site
from tracking.simulator.chirps import ChirpSensor
from tracking.simulator.routes import Route

STEP_S = 0.05
PERIODS_S = tuple(0.5 + 0.005 * i for i in range(8))
RING = np.array([[0, 0], [0.5, 0], [1, 0], [1, 0.5], [1, 1], [0.5, 1], [0, 1], [0, 0.5]])
GAITS = ("curves", "stop-and-go", "corners")


@dataclass(frozen=True)
class Trial:
    site: Site
    readings: Records
    path: Floats  # rows of time, x, y, z

    def errors_m(self, fixes: Records, axes: int = 3) -> Floats:
        apart_m = [
            fixes[name] - np.interp(fixes["time_s"], self.path[:, 0], self.path[:, 1 + axis])
            for axis, name in enumerate(("x_m", "y_m", "z_m")[:axes])
        ]
        return np.linalg.norm(apart_m, axis=0)


def record(site: Site, places_m: Floats, seed: int, **faults: Any) -> Trial:
    """What tag 1 hears from time 0, at one place each STEP_S."""
    sensor = ChirpSensor(site.beacons_m, site.periods_s, seed=seed, rooms=site.rooms, **faults)
    path = np.column_stack([np.arange(len(places_m)) * STEP_S, places_m])
    # A stretch of standing takes only one step.
    moves = np.diff(places_m, axis=0).any(axis=1)
    steps = path[np.append(moves, True) | np.append(True, moves)]
    readings = np.concatenate([sensor.measure(row[0], [1], row[1:]) for row in steps])
    return Trial(site, readings, path)


def room_trial(
    seed: int, *, standing_s: float = 120.0, moving_s: float = 60.0, **faults: Any
) -> Trial:
    """A random room, layout, start and path. The seed also picks the gait, in turn."""
    random = np.random.default_rng([seed, 1])
    size_m = random.uniform((4, 4, 2.5), (10, 8, 4))
    ring = np.clip(RING + random.normal(0, 0.1, (8, 2)), 0, 1)
    heights = random.uniform(0.2, 1, 8) if seed % 2 else np.ones(8)  # on walls, or all overhead
    beacons_m = random.permutation(np.column_stack([ring, heights]) * size_m)
    waypoints_m = random.uniform(
        (0.6, 0.6, 0.8), (*(size_m[:2] - 0.6), 1.5), (int(moving_s) + 9, 3)
    )
    moving_m = walk(waypoints_m, GAITS[seed % 3], random.uniform(0.4, 1.4), moving_s)
    places_m = _after_standing(moving_m, standing_s)
    error_m = random.normal(size=3)
    x_m, y_m, z_m = places_m[0] + error_m / np.linalg.norm(error_m) * random.uniform(0.5, 1.2)
    site = Site(beacons_m=beacons_m, periods_s=PERIODS_S, start_m=(x_m, y_m, z_m))
    return record(site, places_m, seed, **faults)


def rooms_trial(seed: int, **faults: Any) -> Trial:
    """Three 8 x 6 m rooms in a row, each with 8 of 20 periods, toured from the middle one."""
    random = np.random.default_rng([seed, 2])
    ring_m = np.column_stack([RING * (7.6, 6) + (0.2, 0), [2.8, 1.5] * 4])
    site = Site(
        beacons_m=np.concatenate([ring_m + np.array([8 * room, 0, 0]) for room in range(3)]),
        periods_s=tuple(0.5 + 0.005 * i for _ in range(3) for i in random.permutation(20)[:8]),
        rooms=tuple(name for name in "ABC" for _ in range(8)),
    )
    waypoints_m = np.concatenate(
        [
            random.uniform((8 * r + 1.5, 1, 0.8), (8 * r + 6.5, 5, 1.5), (12, 3))
            for r in (1, 2, 1, 0)
        ]
    )
    moving_m = walk(waypoints_m, "curves", 0.8, 180)
    return record(site, _after_standing(moving_m, 60), seed, **faults)


def _after_standing(moving_m: Floats, standing_s: float) -> Floats:
    return np.concatenate([np.tile(moving_m[0], (round(standing_s / STEP_S), 1)), moving_m])


def walk(waypoints_m: Floats, gait: str, speed_mps: float, duration_s: float) -> Floats:
    """A place each STEP_S: along a spline, with a 2 s rest at each point, or turning instantly."""
    times_s = np.arange(0, duration_s, STEP_S)
    if gait == "stop-and-go":
        places_m: list[Floats] = []
        for leg in range(len(waypoints_m) - 1):
            route = Route(waypoints_m[leg : leg + 2], speed_mps=speed_mps)
            places_m += map(route.position_m, np.arange(0, route.duration_s + 2, STEP_S))
            if len(places_m) >= len(times_s):
                break
        return np.array(places_m[: len(times_s)])
    legs_s = np.linalg.norm(np.diff(waypoints_m, axis=0), axis=1) / speed_mps
    knots_s = np.cumsum([0, *np.maximum(legs_s, 2.0)])
    if gait == "corners":
        return np.column_stack([np.interp(times_s, knots_s, axis) for axis in waypoints_m.T])
    return CubicSpline(knots_s, waypoints_m, bc_type="clamped")(np.minimum(times_s, knots_s[-1]))
