"""Pages for the building and its vehicles."""

from typing import Any

from django.urls import reverse

from warehouse.models import Pallet, Rack, Slot, Vehicle, Wall, Warehouse, Zone
from warehouse.pages.display import Computed, Panel, link, panel
from warehouse.pages.lists import choice_filter
from warehouse.pages.model_pages import ModelPages
from warehouse.pages.places import place_sections
from warehouse.pages.visit import Visit
from warehouse.pages.warehouse_form import WarehouseForm


def _pallets(visit: Visit, **where: Any) -> Panel:
    return panel("Pallets", Pallet.objects.filter(**where), [Computed("Code", link)], visit.units)


def _contents(slot: Slot) -> list[Pallet | None]:
    return [where.pallet for where in slot.contents.all()]


warehouses = ModelPages(
    model=Warehouse,
    intro="Each has its own floor, stock, rules and people.",
    form=WarehouseForm,
    after_adding=lambda warehouse: reverse("checklist", args=[warehouse.pk]),
    fields=[
        "name",
        "units",
        "time_zone",
        "ceiling_m",
        "outline_m",
        "sprinklered",
        "on_delay_s",
        "off_delay_s",
        "escalate_after_s",
        "stale_after_s",
    ],
    columns=["units", "time_zone"],
)
zones = ModelPages(
    model=Zone,
    intro="Named parts of the floor. A control area is enclosed by fire barriers.",
    fields=["name", "kind", "storey", "outline_m"],
    columns=["kind"],
    filters={"kind": choice_filter("kind", "Kind", Zone.Kind.choices)},
)
walls = ModelPages(
    model=Wall,
    intro="Straight walls inside the outline.",
    fields=["name", "height_m", "x1_m", "y1_m", "x2_m", "y2_m", "noncombustible"],
    columns=["x1_m", "y1_m", "x2_m", "y2_m", "height_m"],
)
racks = ModelPages(
    model=Rack,
    intro="A rack is one row of bays. Its slots are made for you.",
    fields=[
        "name",
        "heading_deg",
        "x_m",
        "y_m",
        "bays",
        "bay_width_m",
        "levels",
        "level_height_m",
        "depth_m",
        "slot_pattern",
    ],
    columns=["bays", "levels", "x_m", "y_m", "heading_deg"],
    sections=lambda visit, rack: [_pallets(visit, whereabouts__slot__rack=rack)],
)
slots = ModelPages(
    model=Slot,
    intro="Places for pallets. Racks make their own; add those on the floor here.",
    fields=["name", "level", "x_m", "y_m", "length_m", "width_m", "z_m", "heading_deg"],
    columns=["rack", "level", "x_m", "y_m", Computed("Holds", _contents)],
    related=["rack", "contents__pallet"],
    sections=lambda visit, slot: [_pallets(visit, whereabouts__slot=slot)],
)
vehicles = ModelPages(
    model=Vehicle,
    intro="A tagged vehicle gives its place to the pallet that it carries.",
    fields=["name", "load_offset_m", "load_bearing_deg"],
    columns=["load_offset_m"],
    sections=lambda visit, vehicle: [
        _pallets(visit, whereabouts__carrier=vehicle),
        *place_sections(visit, vehicle),
    ],
)
