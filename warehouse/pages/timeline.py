"""Everything that happened to one pallet, from every record, newest first."""

from collections.abc import Callable, Iterable, Iterator
from datetime import datetime
from decimal import Decimal
from typing import Any, NamedTuple

from django.db.models import Q
from django.utils.html import format_html
from django.utils.http import urlencode

from warehouse.models import AuditEntry, Pallet, PalletLine, StockEvent
from warehouse.pages.display import NOTHING, Panel, link, number, shown, unbroken
from warehouse.pages.events import corrections, place_of_event, sureness
from warehouse.pages.trail import changes
from warehouse.pages.visit import Visit
from warehouse.units import UnitSystem

FIRST_ROWS = 30
MAX_ROWS = 1000


class Happening(NamedTuple):
    time: datetime
    what: str
    details: str = ""
    by: str = ""
    recorded_at: datetime | None = None  # if that was later; the replay shows it from then on


# Gives at least the newest so many, in a fixed number of queries.
Record = Callable[[Visit, Pallet, int], Iterable[Happening]]

_MESSAGES = {
    "receipt": "Receipt",
    "quantity": "Quantity report",
    "move": "Move report",
    "shipment": "Shipment",
}
_EDITS = {
    "pallet.created": "Added",
    "pallet.updated": "Edited",
    "pallet.moved": "Moved",
    "palletline.created": "Contents added",
    "palletline.updated": "Contents changed",
    "palletline.deleted": "Contents removed",
}


def timeline(visit: Visit, pallet: Pallet, *other_records: Record) -> Panel:
    most = MAX_ROWS if "older" in visit.request.GET else FIRST_ROWS
    records = (*other_records, _bindings, _stock_events, _edits, _messages)
    found = [each for record in records for each in record(visit, pallet, most + 1)]
    found.sort(key=lambda each: each.time, reverse=True)
    heading, more = "Time line", None
    if len(found) > most:
        heading += f" (newest {most:,})"
        more = ("Show older", "?older=1#time-line")
        if most == MAX_ROWS:
            url = f"{visit.url('stockevent-list')}?{urlencode({'q': pallet.code})}"
            more = ("All its stock events", url)
    rows = [
        [
            shown(each.time, visit.units),
            *(text or NOTHING for text in (unbroken(each.what), each.details, each.by)),
            _replay_link(visit, pallet, each.recorded_at or each.time),
        ]
        for each in found[:most]
    ]
    return Panel(heading, ["Time", "What", "Details", "By", "On the map"], rows, more, "time-line")


def _replay_link(visit: Visit, pallet: Pallet, time: datetime) -> str:
    query = urlencode({"at": str(time.timestamp()), "find": pallet.code})
    return format_html('<a href="{}?{}">Replay</a>', visit.url("replay"), query)


def _messages(visit: Visit, pallet: Pallet, most: int) -> Iterator[Happening]:
    sent = visit.warehouse.inbound_messages.filter(subject=f"pallet {pallet.code}".casefold())
    for message in sent.order_by("-occurred_at", "-pk")[:most]:
        details = f"Message {message.message_id}" + ("" if message.aspects else ", superseded")
        what = _MESSAGES[message.kind]
        yield Happening(message.occurred_at, what, details, "WMS", message.applied_at)


def _stock_events(visit: Visit, pallet: Pallet, most: int) -> Iterator[Happening]:
    events = StockEvent.objects.filter(pallet_id=pallet.pk).select_related("correction")
    for event in events.order_by("-occurred_at", "-sequence")[:most]:
        notes = [place_of_event(event, visit.units)]
        notes += [f"{sureness(event)} sure"] * (event.confidence < 1)
        yield Happening(
            event.occurred_at,
            f"{event.get_kind_display()} (event {event.sequence})",
            ". ".join([*notes, *corrections(event)]),
            event.vehicle_name or event.source,
            event.recorded_at,
        )


def _bindings(visit: Visit, pallet: Pallet, most: int) -> Iterator[Happening]:
    for binding in pallet.tag_bindings.select_related("tag")[:most]:
        if binding.end:
            yield Happening(binding.end, "Tag taken off", link(binding, binding.tag))
        yield Happening(binding.start, "Tag put on", link(binding, binding.tag))


def _edits(visit: Visit, pallet: Pallet, most: int) -> Iterator[Happening]:
    entries = AuditEntry.objects.all()
    # A removed line is known only by its entry, whose pallet stands just before its material.
    removed = entries.filter(
        warehouse_id=pallet.warehouse_id,
        action="palletline.deleted",
        before__contains=f'(#{pallet.pk})", "material":',
    )
    lines = PalletLine.objects.filter(pallet=pallet).order_by().values_list("pk", flat=True)
    line_ids = list(lines.union(removed.order_by().values_list("object_id", flat=True)))
    own = Q(object_type="pallet", object_id=pallet.pk)
    of_lines = Q(object_type="palletline", object_id__in=[0, *line_ids])
    for entry in entries.filter(own | of_lines)[:most]:
        url = visit.url("auditentry-detail", entry.pk)
        what = format_html('<a href="{}">{}</a>', url, _EDITS.get(entry.action, entry.action))
        details = _details(entry, visit.units)
        if entry.reason:
            details = format_html("{} “{}”", details, entry.reason)
        yield Happening(entry.time, what, details, entry.actor)


def _details(entry: AuditEntry, units: UnitSystem) -> str:
    before, after = entry.before_values, entry.after_values
    if entry.action == "pallet.moved":
        return " → ".join(_place(side, units) for side in (before, after) if side)
    if entry.object_type == "palletline":
        return " → ".join(_line(side) for side in (before, after) if side)
    if not before:
        return ""
    text = ""
    for field, old, new in changes(entry, units).rows:
        text = format_html("{}{}: {} → {}. ", text, field, old, new)
    return text


def _place(values: dict[str, Any], units: UnitSystem) -> str:
    if name := values.get("slot") or values.get("vehicle"):
        return str(name)
    if values.get("x_m") is None:
        return "No place"
    return ", ".join(shown(values[axis], units, axis) for axis in ("x_m", "y_m"))


def _line(values: dict[str, Any]) -> str:
    material, count = values["material"].rpartition(" (#")[0], values["container_count"]
    if values["quantity"] is not None:
        return f"{material}, {number(Decimal(values['quantity']))} {values['unit']}"
    if count is not None and values["container_size"] is not None:
        return (
            f"{material}, {count} of {number(Decimal(values['container_size']))} {values['unit']}"
        )
    return f"{material}, amount unknown"
