"""The building, in metres: three sections side by side, each served by one forklift.

In an outer section, two classes that must be kept apart are racked at its north and south ends.
Between them the floor is open, with pallets of the southern class waiting to be put away, and
one spot too close to those for the northern class.
"""

from collections.abc import Iterator, Sequence
from itertools import product
from typing import NamedTuple

from palletwatch.demo import catalogue

Point = tuple[float, float]

LENGTH_M, WIDTH_M, CEILING_M = 60.0, 40.0, 8.0
BAYS, BAY_WIDTH_M, RACK_DEPTH_M, LEVEL_HEIGHT_M = 8, 1.35, 1.3, 1.7
AISLE_WIDTH_M = 3.6
FLOOR_REACH_M = 2.3  # from a forklift to the floor spot that it serves

_NORTH_RACKS_Y_M, _NORTH_LANE_Y_M = 27.0, 24.5
_SOUTH_RACKS_Y_M, _SOUTH_LANE_Y_M = 2.2, 15.5

BEACONS_M = {
    f"{0xA001 + number:04X}": (x_m, y_m, CEILING_M - 0.5)
    for number, (y_m, x_m) in enumerate(
        product((0.5, 10.0, 20.0, 30.0, 39.5), (0.5, 10.0, 20.0, 30.0, 40.0, 50.0, 59.5))
    )
}


class Spot(NamedTuple):
    """A slot. `way_m` leads from its section's hub to where a forklift stands to serve it."""

    name: str
    x_m: float
    y_m: float
    z_m: float
    way_m: tuple[Point, ...]


class Rack(NamedTuple):
    """It runs north from its south-east corner."""

    name: str
    x_m: float
    y_m: float
    levels: int


class Area(NamedTuple):
    name: str
    products: tuple[catalogue.Product, ...]
    bounds_m: tuple[float, float, float, float]  # west, south, east, north
    racks: tuple[Rack, ...]
    spots: tuple[Spot, ...]  # of its racks
    floor_spots: tuple[Spot, ...] = ()


class Section(NamedTuple):
    north: Area
    south: Area
    wrong_spot: Spot | None = None  # for a load from the north


def _racked_area(
    name: str,
    products: tuple[catalogue.Product, ...],
    aisles_x_m: Sequence[float],
    *,
    north: bool,
    levels: int = 2,
) -> Area:
    """Its first aisle leads on to the hub."""
    y_m = _NORTH_RACKS_Y_M if north else _SOUTH_RACKS_Y_M
    lane_y_m = _NORTH_LANE_Y_M if north else _SOUTH_LANE_Y_M
    entrance_m = ((aisles_x_m[0], WIDTH_M / 2), (aisles_x_m[0], lane_y_m))
    racks, spots = [], []
    for number, (aisle_x_m, side) in enumerate(product(sorted(aisles_x_m), (-1, 1)), 1):
        x_m = aisle_x_m + side * (AISLE_WIDTH_M + RACK_DEPTH_M) / 2
        rack = Rack(f"{name[0]}{number}", round(x_m + RACK_DEPTH_M / 2, 3), y_m, levels)
        racks.append(rack)
        for bay, level in product(range(BAYS), range(levels)):
            bay_y_m = y_m + (bay + 0.5) * BAY_WIDTH_M
            way_m = (*entrance_m, (aisle_x_m, lane_y_m), (aisle_x_m, bay_y_m))
            slot = f"{rack.name}-{bay + 1:02}-{level + 1}"
            spots.append(Spot(slot, x_m, bay_y_m, level * LEVEL_HEIGHT_M, way_m))
    west_m, east_m = min(aisles_x_m) - 3.5, max(aisles_x_m) + 3.5
    bounds_m = (west_m, y_m - 0.6, east_m, y_m + BAYS * BAY_WIDTH_M + 0.6)
    return Area(name, products, bounds_m, tuple(racks), tuple(spots))


def _floor_spot(name: str, x_m: float, y_m: float, hub_x_m: float, lane_y_m: float) -> Spot:
    """It is served from the north."""
    way_m = (
        (hub_x_m, WIDTH_M / 2),
        (hub_x_m, lane_y_m),
        (x_m, lane_y_m),
        (x_m, y_m + FLOOR_REACH_M),
    )
    return Spot(name, x_m, y_m, 0.0, way_m)


def _outer_section(side: str, north: Area, south: Area, open_floor_x_m: float) -> Section:
    hub_x_m = north.spots[0].way_m[0][0]
    inbound = tuple(
        _floor_spot(f"{side}-IN-{number}", open_floor_x_m + offset_m, 15.5, hub_x_m, 20.0)
        for number, offset_m in enumerate((-0.75, 0.75), 1)
    )
    wrong = _floor_spot(f"{side}-HOLD", open_floor_x_m, 20.5, hub_x_m, _NORTH_LANE_Y_M)
    return Section(north, south._replace(floor_spots=inbound), wrong)


def _dock() -> Area:
    spots = tuple(
        _floor_spot(f"DOCK-{number + 1}", 23.25 + 1.5 * number, 4.0, 30.0, 9.0)
        for number in range(10)
    )
    return Area("Shipping dock", (), (22.0, 1.6, 38.0, 11.0), (), (), spots)


SECTIONS = (
    _outer_section(
        "EAST",
        _racked_area("Acids", catalogue.ACIDS, (56.0, 49.5), north=True),
        _racked_area("Bases", catalogue.BASES, (56.0, 49.5), north=False),
        open_floor_x_m=42.0,
    ),
    _outer_section(
        "WEST",
        _racked_area("Flammables", catalogue.FLAMMABLES, (4.0, 10.5), north=True),
        _racked_area("Oxidizers", catalogue.OXIDIZERS, (4.0, 10.5), north=False),
        open_floor_x_m=18.0,
    ),
    Section(
        _racked_area(
            "General goods", catalogue.GENERAL_GOODS, (30.0, 23.5, 36.5), north=True, levels=3
        ),
        _dock(),
    ),
)
AREAS = tuple(area for section in SECTIONS for area in (section.north, section.south))

# The flammables room has a door in each of its two walls.
WALLS_M = (
    (0.0, 22.0, 2.0, 22.0),
    (6.0, 22.0, 15.0, 22.0),
    (15.0, 22.0, 15.0, 22.6),
    (15.0, 26.4, 15.0, WIDTH_M),
)
CONTROL_AREAS_M = {
    "Flammables room": [[0, 22], [15, 22], [15, 40], [0, 40]],
    "Main hall": [[0, 0], [60, 0], [60, 40], [15, 40], [15, 22], [0, 22]],
}


def floor_spots() -> Iterator[Spot]:
    for section in SECTIONS:
        yield from section.south.floor_spots
        if section.wrong_spot:
            yield section.wrong_spot


def way_between_m(start: Spot, end: Spot) -> list[Point]:
    """Back to the hub and out again, without the part that would be driven twice."""
    way_m: list[Point] = []
    for point_m in (*reversed(start.way_m), *end.way_m):
        while len(way_m) > 1 and _in_line(*way_m[-2:], point_m):
            way_m.pop()
        if point_m not in way_m[-1:]:
            way_m.append(point_m)
    return way_m


def _in_line(*points_m: Point) -> bool:
    """Every way runs along x or along y."""
    return any(len(set(axis)) == 1 for axis in zip(*points_m, strict=True))
