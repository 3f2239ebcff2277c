"""The parts of a floor plan that stand still."""

from typing import Any

from tracking.models import Beacon
from warehouse.audit.derived import Derived
from warehouse.models import Rack, Slot, Vehicle, Wall, Warehouse, Zone


def describe(warehouse: Warehouse) -> dict[str, Any]:
    units = warehouse.unit_system
    beacons = Beacon.objects.filter(installation__warehouse=warehouse).order_by("pk")
    floor_slots = warehouse.slots.filter(rack=None)
    return {
        "outline_m": warehouse.outline_m,
        "length_unit": units.length_unit,
        "unit_m": units.metres(1),
        "stale_after_s": warehouse.stale_after_s,
        "zones": list(warehouse.zones.values("id", "name", "kind", "outline_m")),
        "walls": list(warehouse.walls.values("id", "x1_m", "y1_m", "x2_m", "y2_m", "height_m")),
        "racks": [
            {"id": rack.pk, "name": rack.name, "bays": rack.bays, "outline_m": rack.outline_m}
            for rack in warehouse.racks.all()
        ],
        "floor_slots": list(
            floor_slots.values("id", "name", "x_m", "y_m", "length_m", "width_m", "heading_deg")
        ),
        "beacons": list(beacons.values("id", "name", "x_m", "y_m", "z_m")),
        "vehicles": list(warehouse.vehicles.values("id", "name")),
    }


current: Derived[int, dict[str, Any]] = Derived(
    lambda pk: describe(Warehouse.objects.get(pk=pk)),
    *(Warehouse, Zone, Wall, Rack, Slot, Beacon, Vehicle),
)
