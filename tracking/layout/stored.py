"""The stored rows, read as a layout document."""

from typing import Any

from django.db.models import QuerySet

from tracking.layout import document
from tracking.layout.document import Layout
from tracking.models import Beacon, Installation, LayoutAids
from warehouse.models import Rack, Slot, Wall, Warehouse, Zone


def published(warehouse: Warehouse) -> Layout:
    """Read afresh, whatever `warehouse` has cached."""
    here = {"warehouse": warehouse.pk}
    beacons: dict[int, list[dict[str, Any]]] = {}
    for beacon in _values(
        Beacon.objects.filter(installation__warehouse=warehouse.pk), document.Beacon, "installation"
    ):
        beacons.setdefault(beacon.pop("installation"), []).append(beacon)
    aids: Any = LayoutAids.objects.filter(**here).values("plan", "planning").first() or {}
    return document.parse_layout(
        {
            **Warehouse.objects.values("outline_m", "ceiling_m").get(pk=warehouse.pk),
            **aids,
            "zones": _values(Zone.objects.filter(**here), document.Zone),
            "walls": _values(Wall.objects.filter(**here), document.Wall),
            "racks": _values(Rack.objects.filter(**here), document.Rack),
            "floor_slots": _values(Slot.objects.filter(**here, rack=None), document.FloorSlot),
            "installations": [
                {**each, "beacons": beacons.get(each["id"], [])}
                for each in _values(Installation.objects.filter(**here), document.Installation)
            ],
        }
    )


def _values(rows: QuerySet[Any], shape: type[document.Item], *more: str) -> list[dict[str, Any]]:
    names = [name for name in shape.model_fields if name != "beacons"]
    return list(rows.order_by("pk").values(*names, *more))
