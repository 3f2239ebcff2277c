"""The lines of a warehouse's floor plan."""

from collections.abc import Sequence

from compliance.reports.document import Line, Point
from warehouse.models import Warehouse


def building(warehouse: Warehouse) -> list[Line]:
    walls = warehouse.walls.values_list("x1_m", "y1_m", "x2_m", "y2_m")
    return [
        *(Line(closed(zone.outline_m), "zone", zone.name) for zone in warehouse.zones.all()),
        *(Line(closed(rack.outline_m), "rack") for rack in warehouse.racks.all()),
        *(Line([(x1_m, y1_m), (x2_m, y2_m)]) for x1_m, y1_m, x2_m, y2_m in walls),
        Line(closed(warehouse.outline_m)),
    ]


def closed(outline_m: Sequence[Sequence[float]]) -> list[Point]:
    return [(x_m, y_m) for x_m, y_m in (*outline_m, outline_m[0])]
