"""The stock book as people read it."""

from django.db.models import Exists, OuterRef
from django.http import HttpResponse
from django.utils.html import format_html

from warehouse.models import Pallet, StockEvent
from warehouse.pages.display import Column, Computed, shown, unbroken
from warehouse.pages.lists import choice_filter, day_filters, listing
from warehouse.pages.visit import Visit
from warehouse.units import UnitSystem


def place_of_event(event: StockEvent, units: UnitSystem) -> str:
    if event.slot_name or event.x_m is None:
        return event.slot_name or "Floor"
    x, y = (shown(value_m, units, "x_m") for value_m in (event.x_m, event.y_m))
    return f"Floor at {x}, {y}"


def sureness(event: StockEvent) -> str:
    """Rounded down, so that only certainty reads as 100 %."""
    return f"{int(event.confidence * 100 + 1e-9)} %"


def corrections(event: StockEvent) -> list[str]:
    notes = [f"Voids {event.corrects_id}"] if event.corrects_id else []
    later = getattr(event, "correction", None)
    return [*notes, f"Voided by {later.sequence}"] if later else notes


def show_list(visit: Visit) -> HttpResponse:
    def pallet(event: StockEvent) -> str:
        code = unbroken(event.pallet_code)
        if not getattr(event, "has_pallet", False):
            return code
        return format_html('<a href="{}">{}</a>', visit.url("pallet-detail", event.pallet_id), code)

    def place(event: StockEvent) -> str:
        return unbroken(event.slot_name) or place_of_event(event, visit.units)

    columns: list[Column] = [
        Computed("No.", lambda event: event.sequence, "sequence"),
        "occurred_at",
        Computed("Kind", lambda event: [event.get_kind_display(), *corrections(event)], "kind"),
        Computed("Pallet", pallet, "pallet_code"),
        Computed("Place", place, "slot_name"),
        Computed("Vehicle", lambda event: unbroken(event.vehicle_name), "vehicle_name"),
        "source",
        Computed("Sure", lambda event: unbroken(sureness(event)), "confidence"),
    ]
    rows = StockEvent.objects.filter(warehouse_id=visit.warehouse.pk).order_by("-sequence")
    rows = rows.annotate(has_pallet=Exists(Pallet.objects.filter(pk=OuterRef("pallet_id"))))
    search = ["pallet_code", "slot_name", "vehicle_name"]
    filters = {
        "kind": choice_filter("kind", "Kind", StockEvent.Kind.choices),
        **day_filters("occurred_at"),
    }
    return visit.render(
        "pages/list.html",
        title="Stock events",
        intro="Every storage and retrieval, newest first. A correction is a new event. "
        "A WMS pulls the same events from the API, by their numbers.",
        empty="Nothing has moved yet. Give a pallet a place, or let a forklift report one.",
        **listing(visit, rows.select_related("correction"), columns, search, filters),
    )
