"""What a layout would take away although it is in use."""

from collections.abc import Iterator

from tracking.layout.document import Layout
from tracking.layout.problems import Problem
from tracking.models import Installation
from warehouse.models import Warehouse


def problems_in_use(warehouse: Warehouse, layout: Layout, current: Layout) -> Iterator[Problem]:
    yield from _occupied_slots(warehouse, layout, current)
    kept = {each.id for each in layout.installations}
    gone = [each.id for each in current.installations if each.id and each.id not in kept]
    for installation in Installation.objects.filter(pk__in=gone):
        if names := ", ".join(installation.connections.values_list("name", flat=True)):
            yield Problem(
                f"Installation {installation} cannot be deleted while it has connections: {names}.",
                "installation",
            )
    if layout.plan and not warehouse.plan_images.filter(sha256=layout.plan.image).exists():
        yield Problem("The floor plan's image is not stored here. Upload it, or remove the plan.")


def _occupied_slots(warehouse: Warehouse, layout: Layout, current: Layout) -> Iterator[Problem]:
    racks = {rack.id: (index, rack) for index, rack in enumerate(layout.racks)}
    old_racks = {rack.id: rack for rack in current.racks}
    gone = {slot.id for slot in current.floor_slots} - {slot.id for slot in layout.floor_slots}
    if not gone and all(pk in racks and racks[pk][1] == old for pk, old in old_racks.items()):
        return
    held = warehouse.whereabouts.exclude(slot=None).order_by("slot__name")
    for pk, name, rack_id, bay, level, code in held.values_list(
        "slot", "slot__name", "slot__rack", "slot__bay", "slot__level", "pallet__code"
    ):
        why = f"holds pallet {code}. Move the pallet first."
        if pk in gone:
            yield Problem(f"Floor slot {name} cannot be deleted: it {why}", "floor_slot")
        elif rack_id in racks:
            index, rack = racks[rack_id]
            if (bay or 0) > rack.bays or level > rack.levels:
                yield Problem(
                    f"Rack {rack.name} would lose slot {name}, which {why}", "rack", index
                )
        elif rack_id in old_racks:
            rack_name = old_racks[rack_id].name
            yield Problem(f"Rack {rack_name} cannot be deleted: its slot {name} {why}", "rack")
