"""Everything that keeps a layout from being published."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np
import shapely
from scipy.spatial import KDTree

from tracking.layout import document
from tracking.layout.document import Layout
from tracking.layout.field_checks import faults_of, field_fault, outline_fault
from tracking.layout.problems import KINDS, Problem, called, noun, point_text
from tracking.layout.rows import rack_of
from tracking.layout.use_checks import problems_in_use
from warehouse.models import Rack, Warehouse
from warehouse.models.racks import MAX_SLOT_NAME_CHARS
from warehouse.models.site import ON_EDGE_M
from warehouse.units import UnitSystem, length_text

ONE_SPOT_M = 0.05
TOUCHING_M = 0.005  # racks set back to back by hand overlap by a rounding
MAX_SLOTS = 100_000


def problems_of(warehouse: Warehouse, layout: Layout, current: Layout) -> list[Problem]:
    """The other pages allow more, so what `current` has already does not bar other changes."""
    found = list(layout_problems(layout, warehouse.unit_system))
    if found:
        old = {each.message for each in layout_problems(current, warehouse.unit_system)}
        found = [each for each in found if each.message not in old]
    return [*problems_in_use(warehouse, layout, current), *found]


def layout_problems(layout: Layout, units: UnitSystem) -> Iterator[Problem]:
    floor = None
    if fault := outline_fault(layout.outline_m, units):
        yield Problem(f"The outline {fault}.", "outline")
    else:
        floor = shapely.Polygon(layout.outline_m)
        shapely.prepare(floor)
    if fault := field_fault(Warehouse, "ceiling_m", layout.ceiling_m, units):
        yield Problem(f"The building {fault}.", "outline")
    racks = {index: rack_of(rack) for index, rack in enumerate(layout.racks)}
    for name, kind in KINDS.items():
        for problem in _own_problems(kind, getattr(layout, name), units):
            if kind == "rack" and problem.index is not None:
                racks.pop(problem.index, None)  # its shape or its slots' names would mean nothing
            yield problem
    yield from _rack_problems(racks, floor, layout.ceiling_m, units)
    yield from _slot_name_problems(racks, layout.floor_slots)
    for index, text in _outside("floor_slot", layout.floor_slots, floor, units):
        yield Problem(text, "floor_slot", index)
    for number, installation in enumerate(layout.installations):
        beacons = installation.beacons
        yield from _own_problems("beacon", beacons, units, number)
        for index, text in (
            *_outside("beacon", beacons, floor, units),
            *_beacon_faults(beacons, layout.ceiling_m, units),
        ):
            yield Problem(text, "beacon", index, number)


def _own_problems(
    kind: str, items: Sequence[document.Item], units: UnitSystem, installation: int | None = None
) -> Iterator[Problem]:
    taken = set()
    # Of two with one name, the new one is blamed.
    for index, item in sorted(enumerate(items), key=lambda pair: pair[1].id is None):
        for fault in faults_of(kind, item, units):
            yield Problem(f"{called(kind, item.name)} {fault}.", kind, index, installation)
        name = item.name.strip().casefold()
        if name and name in taken and kind != "wall":
            yield Problem(f"Two {noun(kind)}s are named {item.name}.", kind, index, installation)
        taken.add(name)


def _outside(
    kind: str,
    items: Sequence[document.Beacon | document.FloorSlot],
    floor: shapely.Polygon | None,
    units: UnitSystem,
) -> Iterator[tuple[int, str]]:
    if floor is None or not items:
        return
    points = shapely.points([(item.x_m, item.y_m) for item in items])
    for index in np.flatnonzero(~shapely.dwithin(floor, points, ON_EDGE_M)).tolist():
        item = items[index]
        place = point_text(item.x_m, item.y_m, units)
        yield index, f"{called(kind, item.name)} is outside the building, at {place}."


def _beacon_faults(
    beacons: Sequence[document.Beacon], ceiling_m: float, units: UnitSystem
) -> Iterator[tuple[int, str]]:
    if not beacons:
        return
    points_m = np.array([(each.x_m, each.y_m, each.z_m) for each in beacons])
    gaps_m, nearest = KDTree(points_m).query(points_m, k=2)
    paired = set()
    for index, beacon in reversed(list(enumerate(beacons))):
        name = called("beacon", beacon.name)
        if beacon.z_m > ceiling_m + ON_EDGE_M:
            height, ceiling = length_text(beacon.z_m, units), length_text(ceiling_m, units)
            yield index, f"{name} is {height} up, above the ceiling at {ceiling}."
        other = next(int(each) for each in nearest[index] if each != index)
        if gaps_m[index, 1] < ONE_SPOT_M and (other, index) not in paired:
            paired.add((index, other))
            place = point_text(beacon.x_m, beacon.y_m, units)
            yield index, f"{name} is on the same spot as {beacons[other].name}, at {place}."


def _rack_problems(
    racks: dict[int, Rack], floor: shapely.Polygon | None, ceiling_m: float, units: UnitSystem
) -> Iterator[Problem]:
    listed = list(racks.values())
    shapes = [shapely.Polygon(rack.outline_m) for rack in listed]
    cores = shapely.STRtree([shape.buffer(-TOUCHING_M, join_style="mitre") for shape in shapes])
    room = floor.buffer(ON_EDGE_M) if floor else None
    for row, (index, rack) in enumerate(racks.items()):
        faults = []
        if room and not room.covers(shapes[row]):
            faults.append("reaches outside the building")
        if (first := cores.query(cores.geometries[row], "intersects").min()) < row:
            faults.append(f"overlaps rack {listed[first]}")
        name = f"Rack {rack}, at {point_text(rack.x_m, rack.y_m, units)},"
        if (top_m := (rack.levels - 1) * rack.level_height_m) >= ceiling_m > 0:
            top, ceiling = length_text(top_m, units), length_text(ceiling_m, units)
            faults.append(f"has its top level at {top}, with the ceiling at {ceiling}")
        yield from (Problem(f"{name} {fault}.", "rack", index) for fault in faults)


def _slot_name_problems(
    racks: dict[int, Rack], floor_slots: Sequence[document.FloorSlot]
) -> Iterable[Problem]:
    count = len(floor_slots) + sum(rack.bays * rack.levels for rack in racks.values())
    if count > MAX_SLOTS:
        yield Problem(f"The layout has {count:,} slots, and the limit is {MAX_SLOTS:,}.")
        return
    owners = {slot.name.strip().casefold(): "a floor slot" for slot in floor_slots}
    for index, rack in sorted(racks.items(), key=lambda pair: pair[1].pk is None):
        fault, own = "", f"a slot of rack {rack}"
        for name in rack.slot_names().values():
            if name.casefold() in owners:
                fault = fault or f"{name}, which is already {owners[name.casefold()]}"
            elif len(name) > MAX_SLOT_NAME_CHARS:
                fault = fault or f"{name}, which is over {MAX_SLOT_NAME_CHARS} characters long"
            owners.setdefault(name.casefold(), own)
        if fault:
            message = f"Rack {rack} would name a slot {fault}. Change its name or slot pattern."
            yield Problem(message, "rack", index)
