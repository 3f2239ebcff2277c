"""Simulated tags that drive about a hall and are tracked, to hold a map against."""

from typing import Any, NamedTuple

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from tracking.contract import Floats, Sensor, Site
from tracking.planning.accuracy import ErrorMap
from tracking.planning.hall import Hall
from tracking.simulator import RangeSensor, Route
from tracking.tracker import Tracker

SETTLING_S = 3.0
CLEARANCE_M = 0.3  # from racks and walls


class Trial(NamedTuple):
    places_m: Floats  # (fixes, 2): where the tag truly was
    misses_m: Floats  # how far off each fix was

    def expected_m(self, errors: ErrorMap) -> Floats:
        """What a map says for each fix."""
        scene = errors.scene
        columns = np.rint((self.places_m[:, 0] - scene.x_m[0]) / scene.cell_x_m).astype(int)
        rows = np.rint((self.places_m[:, 1] - scene.y_m[0]) / scene.cell_y_m).astype(int)
        return errors.errors_m[rows, columns]

    def ratio(self, errors: ErrorMap, among: Any) -> float:
        """The RMS error of the fixes that a mask picks, over the map's for the same places."""
        expected_m = self.expected_m(errors)[among]
        return float(np.linalg.norm(self.misses_m[among]) / np.linalg.norm(expected_m))


def drive(
    hall: Hall,
    sensor: Sensor,
    beacons_m: Floats,
    *,
    speed_mps: float,
    tags: int,
    rounds: int,
    seed: int,
    filter_name: str = "range",
    nearest: int | None = None,
    bias_sigma_m: float = 0.0,
    gross_rate: float = 0.0,
) -> Trial:
    """Each tag drives straight to random places, and stops at each to turn."""
    random, floor = np.random.default_rng(seed), hall.floor.buffer(-CLEARANCE_M)
    shapely.prepare(floor)
    times_s = np.arange(rounds) / sensor.rate_hz
    routes = [_route(floor, random, speed_mps, times_s[-1]) for _ in range(tags)]
    ranging = RangeSensor(
        beacons_m,
        seed=seed,
        nearest=len(beacons_m),
        reach_m=sensor.reach_m,
        sigma_m=sensor.sigma,
        bias_sigma_m=bias_sigma_m,
        gross_rate=gross_rate,
    )
    tracker = Tracker(Site(beacons_m=beacons_m, tag_height_m=hall.tag_height_m), filter_name, {})
    places_m, misses_m = [], []
    for time_s in times_s:
        tags_m = np.array([(*route.position_m(time_s), hall.tag_height_m) for route in routes])
        readings = ranging.measure(time_s, np.arange(tags), tags_m)
        ends_m = tags_m[readings["tag"]], beacons_m[readings["beacon"]]
        readings = readings[_in_sight(hall, *ends_m) & _in_cone(sensor, *ends_m)]
        rank = np.arange(len(readings)) - np.searchsorted(readings["tag"], readings["tag"])
        fixes = tracker.update(readings[rank < (nearest or len(beacons_m))])
        if time_s >= SETTLING_S:
            places_m.append(true_m := tags_m[fixes["tag"], :2])
            misses_m.append(np.hypot(fixes["x_m"] - true_m[:, 0], fixes["y_m"] - true_m[:, 1]))
    return Trial(np.concatenate(places_m), np.concatenate(misses_m))


def _in_cone(sensor: Sensor, tags_m: Floats, beacons_m: Floats) -> Any:
    dx, dy, dz = (beacons_m - tags_m).T
    return np.degrees(np.arctan2(np.hypot(dx, dy), dz)) <= sensor.opening_deg / 2


def _in_sight(hall: Hall, tags_m: Floats, beacons_m: Floats) -> Any:
    """Ray by ray, so that it shares nothing with the map's shadows."""
    x1, y1, x2, y2, height_m = hall.faces_m.T
    (x, y, z), (dx, dy, dz) = tags_m.T[..., None], (beacons_m - tags_m).T[..., None]
    with np.errstate(divide="ignore", invalid="ignore"):
        turn = dx * (y2 - y1) - dy * (x2 - x1)
        on_ray = ((x1 - x) * (y2 - y1) - (y1 - y) * (x2 - x1)) / turn
        on_face = ((x1 - x) * dy - (y1 - y) * dx) / turn
        crosses = (on_ray > 0) & (on_ray < 1 - 1e-9) & (on_face >= 0) & (on_face <= 1)
        return ~(crosses & (z + on_ray * dz <= height_m)).any(axis=1)


def _route(
    floor: BaseGeometry, random: np.random.Generator, speed_mps: float, duration_s: float
) -> Route:
    corners_m: list[Floats] = []
    length_m, (low_m, high_m) = 0.0, np.reshape(floor.bounds, (2, 2))
    while length_m <= speed_mps * duration_s:
        point_m = random.uniform(low_m, high_m)
        leg = shapely.LineString([corners_m[-1], point_m]) if corners_m else shapely.Point(point_m)
        if floor.contains(leg):
            corners_m.append(point_m)
            length_m += leg.length
    return Route(corners_m, speed_mps=speed_mps)
