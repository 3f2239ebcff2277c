"""Events as EPCIS JSON-LD. A correction gives an error declaration, then the new event."""

from collections.abc import Iterable
from datetime import UTC, datetime
from typing import Any, NamedTuple
from zoneinfo import ZoneInfo

from django.utils import timezone

from warehouse.events.epcis import uris
from warehouse.models import StockEvent

Kind = StockEvent.Kind

VERSION = "2.0.0"
CONTEXT = [f"https://ref.gs1.org/standards/epcis/{VERSION}/epcis-context.jsonld", {"pw": uris.OWN}]
STEPS: dict[str, str] = {Kind.STORAGE: "storing", Kind.RETRIEVAL: "picking"}
DISPOSITIONS: dict[str, str] = {
    Kind.STORAGE: "sellable_not_accessible",
    Kind.RETRIEVAL: "in_progress",
}


class Entry(NamedTuple):
    """One EPCIS event. Entries sort in the order of the answer."""

    time: datetime
    sequence: int
    is_new: bool  # or else it declares the event that `row` corrects to be in error
    row: StockEvent


def query_document(entries: Iterable[Entry]) -> dict[str, Any]:
    body = {"eventList": [_object_event(entry) for entry in entries]}
    return {
        "@context": CONTEXT,
        "type": "EPCISQueryDocument",
        "schemaVersion": "2.0",
        "creationDate": _time(timezone.now()),
        "epcisBody": {"queryResults": {"queryName": "SimpleEventQuery", "resultsBody": body}},
    }


def _object_event(entry: Entry) -> dict[str, Any]:
    event = entry.row if entry.is_new else entry.row.corrects
    assert event
    offset = f"{event.occurred_at.astimezone(ZoneInfo(event.time_zone)):%z}"
    afterwards = uris.of_place(event) if event.kind == Kind.STORAGE else uris.of_warehouse(event)
    values = {
        "type": "ObjectEvent",
        "eventID": event.uid.urn,
        "eventTime": _time(event.occurred_at),
        "eventTimeZoneOffset": f"{offset[:3]}:{offset[3:5]}",
        # A declaration's is its own, so that a client that polls by this time gets it.
        "recordTime": _time(entry.row.recorded_at),
        "epcList": [uris.of_pallet(event)],
        "action": "OBSERVE",
        "bizStep": STEPS[event.kind],
        "disposition": DISPOSITIONS[event.kind],
        "readPoint": {"id": uris.of_place(event)},
        "bizLocation": {"id": afterwards},
        "pw:sequence": event.sequence,
        "pw:source": event.source,
        "pw:confidence": event.confidence,
    }
    if event.vehicle_name:
        values["pw:vehicle"] = event.vehicle_name
    if not entry.is_new:
        values["errorDeclaration"] = _declaration(entry.row)
    return values


def _declaration(correction: StockEvent) -> dict[str, Any]:
    declared = {"declarationTime": _time(correction.recorded_at)}
    if correction.kind == Kind.RETRACTION:
        return {**declared, "reason": "did_not_occur"}
    return {**declared, "reason": "incorrect_data", "correctiveEventIDs": [correction.uid.urn]}


def _time(time: datetime) -> str:
    return time.astimezone(UTC).isoformat(timespec="microseconds").replace("+00:00", "Z")
