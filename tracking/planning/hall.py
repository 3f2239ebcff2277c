"""The space to be covered, and the limits on what may be planned."""

import math
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from tracking.contract import Floats, Kind, Sensor
from warehouse.errors import InputError

MAX_BEACONS = 1000
MAX_ROWS = 2000  # of corners, walls, racks or mounting areas
MAX_SIDE_M = 1000.0
MAX_HEIGHT_M = 100.0
EMPTY = shapely.Polygon()
LIMITS = {
    "target_m": (0.001, 100),
    "beacon_height_m": (0.5, MAX_HEIGHT_M),
    "sigma_m": (0.001, 10),
    "reach_m": (0.5, 1000),
    "opening_deg": (1, 360),
}


def check_between(name: str, value: float, least: float, most: float, unit: str = "m") -> None:
    if not least <= value <= most:
        raise InputError(f"{name} must be {least:g} to {most:,g} {unit}, not {value:g}.")


def check_sensor(sensor: Sensor) -> None:
    if sensor.kind != Kind.RANGE:
        raise InputError("The planner needs hardware that measures ranges.")
    check_between("The noise (sigma)", sensor.sigma, *LIMITS["sigma_m"])
    check_between("The reach", sensor.reach_m, *LIMITS["reach_m"])
    check_between("The opening angle", sensor.opening_deg, *LIMITS["opening_deg"], "degrees")


def rectangle_m(width_m: float, depth_m: float) -> Floats:
    return np.array([(0, 0), (width_m, 0), (width_m, depth_m), (0, depth_m)], dtype=float)


def sides_m(corners_m: Floats, height_m: float) -> Floats:
    """The upright faces around a polygon, as rows of obstacles."""
    heights_m = np.full(len(corners_m), height_m)
    return np.column_stack([corners_m, np.roll(corners_m, -1, axis=0), heights_m])


@dataclass(frozen=True, kw_only=True, eq=False)
class Hall:
    outline_m: Floats  # (corners, 2)
    # Upright faces, as Site.obstacles_m: x1, y1, x2, y2 and height.
    obstacles_m: Floats = field(default_factory=lambda: np.empty((0, 5)))
    # Solid blocks, whose footprints are not floor: two opposite corners and a height.
    racks_m: Floats = field(default_factory=lambda: np.empty((0, 5)))
    # The same, at any heading: x and y of four corners in walking order, and a height.
    turned_racks_m: Floats = field(default_factory=lambda: np.empty((0, 9)))
    tag_height_m: float = 0.0

    def __post_init__(self) -> None:
        check_between("The outline", len(self.outline_m), 3, MAX_ROWS, "corners")
        check_between("The list of walls", len(self.obstacles_m), 0, MAX_ROWS, "rows")
        check_between("The list of racks", len(self.blocks_m), 0, MAX_ROWS, "rows")
        check_between("The tag's height", self.tag_height_m, 0, MAX_HEIGHT_M)
        for side_m in np.ptp(self.outline_m, axis=0):
            check_between("Each side of the hall", side_m, 1, MAX_SIDE_M)
        if not self.outline.is_valid:
            raise InputError("The outline crosses itself. List its corners in walking order.")
        if self.floor.area < max(1, self.outline.envelope.area / 100):
            raise InputError("The floor must be at least 1 m², and 1 % of the box around it.")

    @cached_property
    def outline(self) -> shapely.Polygon:
        return shapely.Polygon(self.outline_m)

    @cached_property
    def blocks_m(self) -> Floats:
        """Every rack, as in `turned_racks_m`."""
        upright_m = self.racks_m[:, [0, 1, 2, 1, 2, 3, 0, 3, 4]]
        return np.vstack([upright_m, self.turned_racks_m], dtype=float)

    @cached_property
    def floor(self) -> BaseGeometry:
        racks = [shapely.Polygon(block[:8].reshape(4, 2)) for block in self.blocks_m]
        return self.outline.difference(shapely.union_all([r for r in racks if r.area] or [EMPTY]))

    @cached_property
    def inner_faces_m(self) -> Floats:
        racks = [sides_m(block[:8].reshape(4, 2), block[8]) for block in self.blocks_m]
        return np.vstack([self.obstacles_m, *racks], dtype=float)

    @cached_property
    def faces_m(self) -> Floats:
        """All that blocks sight. The outer walls of a convex hall never do."""
        if math.isclose(self.outline.area, self.outline.convex_hull.area):
            return self.inner_faces_m
        return np.vstack([self.inner_faces_m, sides_m(self.outline_m, math.inf)])
