"""The document's items as model instances, which know their limits and their geometry."""

from typing import Any

from tracking.layout import document
from tracking.models import Beacon, Installation
from warehouse.models import Audited, Rack, Slot, Wall, Warehouse, Zone

MODELS: dict[str, type[Audited]] = {
    "zone": Zone,
    "wall": Wall,
    "rack": Rack,
    "floor_slot": Slot,
    "installation": Installation,
    "beacon": Beacon,
}


def values_of(item: document.Item) -> dict[str, Any]:
    return item.model_dump(exclude={"id", "beacons"})


def rack_of(item: document.Rack) -> Rack:
    return Rack(pk=item.id, **values_of(item))


def checked_installation(item: document.Installation) -> Installation:
    """With its settings as they are stored. Raises ValidationError. Names are not compared."""
    row = Installation(warehouse=Warehouse(), **values_of(item))
    row.validate_in_bulk()
    return row
