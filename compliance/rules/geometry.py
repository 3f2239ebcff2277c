"""Shapes on the floor, and the shortest horizontal gap between two loads' edges."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import shapely
from shapely.geometry.base import BaseGeometry

from compliance.contract import Load, Place


class Footprint(NamedTuple):
    """A rectangle grown by `sweep_m`. With no heading: a point grown to all it could cover."""

    x_m: float
    y_m: float
    half_length_m: float
    half_width_m: float
    heading_rad: float
    sweep_m: float


def footprint(load: Load, place: Place) -> Footprint:
    half_length, half_width = load.length_m / 2, load.width_m / 2
    if place.heading_deg is None:
        return Footprint(place.x_m, place.y_m, 0, 0, 0, math.hypot(half_length, half_width))
    return Footprint(
        place.x_m, place.y_m, half_length, half_width, math.radians(place.heading_deg), 0
    )


def floor_of(outline_m: Sequence[tuple[float, float]]) -> BaseGeometry:
    """All that an outline encloses, even one that crosses itself or has too few corners."""
    if len(outline_m) >= 3:
        parts = shapely.get_parts(shapely.make_valid(shapely.Polygon(outline_m)))
        if enclosed := [part for part in parts if part.area]:
            return shapely.union_all(enclosed)
    return shapely.MultiPoint(outline_m).convex_hull


def gap_m(one: Footprint, other: Footprint) -> float:
    """Zero when they touch or overlap."""
    distance, apart = _from_corners(one, other)
    reverse_distance, reverse_apart = _from_corners(other, one)
    # Rectangles that cross have no corner inside each other, but no side separates them either.
    if not (apart or reverse_apart):
        return 0.0
    return max(0.0, min(distance, reverse_distance) - one.sweep_m - other.sweep_m)


def _from_corners(box: Footprint, other: Footprint) -> tuple[float, bool]:
    """How far `other`'s nearest corner is from `box`, and whether a side of `box` parts them."""
    box_x, box_y, half_length, half_width, heading, _ = box
    cos, sin = math.cos(heading), math.sin(heading)
    dx, dy = other.x_m - box_x, other.y_m - box_y
    x, y = dx * cos + dy * sin, dy * cos - dx * sin
    cos, sin = math.cos(other.heading_rad - heading), math.sin(other.heading_rad - heading)
    along_x, along_y = other.half_length_m * cos, other.half_length_m * sin
    across_x, across_y = -other.half_width_m * sin, other.half_width_m * cos
    nearest = math.inf
    for along, across in (1, 1), (1, -1), (-1, 1), (-1, -1):
        out_x = abs(x + along * along_x + across * across_x) - half_length
        out_y = abs(y + along * along_y + across * across_y) - half_width
        distance = math.hypot(out_x if out_x > 0 else 0, out_y if out_y > 0 else 0)
        if distance < nearest:
            nearest = distance
    apart = (
        abs(x) - abs(along_x) - abs(across_x) > half_length
        or abs(y) - abs(along_y) - abs(across_y) > half_width
    )
    return nearest, apart
