"""The stock book as people read it."""

from django.db.models import QuerySet
from django.http import HttpResponse
from django.utils.http import urlencode

from warehouse.models import Pallet, StockEvent
from warehouse.pages.display import Column, Computed, Panel, panel, shown
from warehouse.pages.lists import choice_filter, listing
from warehouse.pages.visit import Visit


def _columns(visit: Visit) -> list[Column]:
    def place(event: StockEvent) -> str:
        if event.slot_name or event.x_m is None:
            return event.slot_name or "Floor"
        x, y = (shown(value_m, visit.units, "x_m") for value_m in (event.x_m, event.y_m))
        return f"Floor at {x}, {y}"

    return [
        Computed("No.", lambda event: str(event.sequence), "sequence"),
        "occurred_at",
        "kind",
        Computed("Place", place, "slot_name"),
        "vehicle_name",
        "source",
        # Rounded down, so that only certainty reads as 100 %.
        Computed("Sure", lambda e: f"{int(e.confidence * 100 + 1e-9)} %", "confidence"),
        Computed("Correction", _correction),
    ]


def _correction(event: StockEvent) -> list[str]:
    notes = [f"Voids {event.corrects_id}"] if event.corrects_id else []
    later = getattr(event, "correction", None)
    return [*notes, f"Voided by {later.sequence}"] if later else notes


def _newest_first(visit: Visit) -> QuerySet[StockEvent]:
    rows = StockEvent.objects.filter(warehouse_id=visit.warehouse.pk)
    return rows.select_related("correction").order_by("-sequence")


def show_list(visit: Visit) -> HttpResponse:
    columns = _columns(visit)
    columns.insert(3, "pallet_code")
    search = ["pallet_code", "slot_name", "vehicle_name"]
    filters = {"kind": choice_filter("kind", "Kind", StockEvent.Kind.choices)}
    return visit.render(
        "pages/list.html",
        title="Stock events",
        intro="Every storage and retrieval, newest first. A correction is a new event.",
        empty="Nothing has moved yet. Give a pallet a place, or let a forklift report one.",
        **listing(visit, _newest_first(visit), columns, search, filters),
    )


def events_of(visit: Visit, pallet: Pallet) -> Panel:
    url = f"{visit.url('stockevent-list')}?{urlencode({'q': pallet.code})}"
    rows = _newest_first(visit).filter(pallet_id=pallet.pk)
    return panel("Stock events", rows, _columns(visit), visit.units, ("All its events", url))
