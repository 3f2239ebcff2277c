"""A simulated site as it stands: racks, tagged pallets in their slots, and vehicles."""

from collections.abc import Sequence
from datetime import datetime
from decimal import Decimal
from itertools import cycle, product
from typing import Any

from django.utils import timezone

from hardware.models import Connection
from tracking.models import Beacon, Installation, Tag, TagBinding, TagState
from warehouse import models
from warehouse.audit.bulk import save_all

BAYS, LEVELS = 50, 4
MATERIALS = 500
HAZARDS = ["acid", "base", "flammable", None, None, None, None, None]


def build(pallets: int, vehicles: int) -> models.Warehouse:
    """A fifth of the slots stay free."""
    rows = -(-pallets * 5 // (4 * BAYS * LEVELS))
    length_m = 10 + 5 * rows
    hall = models.Warehouse.objects.create(
        name="Centre", outline_m=[[0, 0], [80, 0], [80, length_m], [0, length_m]]
    )
    own = {"warehouse": hall}
    racks = _saved(
        [
            models.Rack(name=f"R{n:02}", x_m=5, y_m=5 + 5 * n, bays=BAYS, levels=LEVELS, **own)
            for n in range(rows)
        ]
    )
    slots = _saved(
        [
            models.Slot(rack=rack, bay=bay, level=level, **rack.slot_values(bay, level), **own)
            for rack, bay, level in product(racks, range(1, BAYS + 1), range(1, LEVELS + 1))
        ]
    )
    materials = _saved(
        [
            models.Material(name=f"Product {n}", state="liquid", hazards=[hazard] if hazard else [])
            for n, hazard in zip(range(MATERIALS), cycle(HAZARDS))
        ]
    )
    loads = _saved([models.Pallet(code=f"P{n:06}", **own) for n in range(pallets)])
    _saved(
        [
            models.PalletLine(pallet=load, material=material, quantity=Decimal(200), unit="L")
            for load, material in zip(loads, cycle(materials))
        ]
    )
    trucks = _saved([models.Vehicle(name=f"Truck {n:03}", **own) for n in range(vehicles)])
    holders = [{"pallet": load} for load in loads] + [{"vehicle": truck} for truck in trucks]
    now = timezone.now()
    models.Whereabouts.objects.bulk_create(
        models.Whereabouts(
            source="slot" if "pallet" in holder else "tag",
            slot=slot if "pallet" in holder else None,
            **{"x_m": slot.x_m, "y_m": slot.y_m, "z_m": slot.z_m, "radius95_m": 0.1},
            **{"heading_deg": slot.heading_deg, "observed_at": now, **holder, **own},
        )
        for holder, slot in zip(holders, cycle(slots))
    )
    _track(hall, holders, length_m, now)
    return hall


def _track(
    hall: models.Warehouse, holders: list[dict[str, Any]], length_m: int, now: datetime
) -> None:
    ceiling = Installation.objects.create(warehouse=hall, name="Ceiling")
    Connection.objects.create(installation=ceiling, name="Gateway", driver="json", transport="http")
    _saved(
        [
            Beacon(installation=ceiling, name=f"B{x_m}-{y_m}", x_m=x_m, y_m=y_m, z_m=9)
            for x_m, y_m in product(range(0, 81, 20), range(0, length_m, 20))
        ]
    )
    tags = _saved([Tag(warehouse=hall, name=f"T{n:06}") for n in range(len(holders))])
    _saved([TagBinding(tag=t, start=now, **on) for t, on in zip(tags, holders, strict=True)])
    TagState.objects.bulk_create(
        TagState(installation=ceiling, tag=tag, heard_at=now, state=bytes(400)) for tag in tags
    )


def _saved(things: Sequence[Any]) -> Sequence[Any]:
    save_all([(thing, None) for thing in things])
    return things
