"""Appending to the stock book. A caller that also edits takes the audit lock first."""

import math
import uuid
from collections.abc import Sequence
from copy import copy
from datetime import datetime

from django.db import transaction
from django.db.models import Max
from django.utils import timezone

from warehouse.audit.context import current
from warehouse.errors import InputError
from warehouse.events import webhooks
from warehouse.locks import Lock, hold
from warehouse.models import Pallet, Slot, StockEvent, Vehicle, Warehouse

Kind = StockEvent.Kind


def last_sequence() -> int:
    """Every event up to this one is committed, or belongs to the caller's own transaction."""
    return StockEvent.objects.aggregate(last=Max("sequence"))["last"] or 0


@transaction.atomic
def record(
    kind: str,
    pallet: Pallet,
    *,
    slot: Slot | None = None,
    vehicle: Vehicle | None = None,
    occurred_at: datetime | None = None,
    source: str = "",
    confidence: float = 1.0,
    place_m: Sequence[float | None] | None = None,
    corrects: StockEvent | None = None,
) -> StockEvent:
    """Without a slot it happened on the floor. The source defaults to the route of the edit.

    To correct an event that was corrected before is to correct the last word on it.
    """
    event = draft(kind, pallet, slot, vehicle, place_m, source)
    if not 0 <= confidence <= 1 + 1e-9:  # a sum of probabilities may round up
        raise InputError("A confidence lies between 0 and 1.")
    event.confidence = min(float(confidence), 1.0)
    event.occurred_at = occurred_at or event.occurred_at
    event.corrects = _last_word(corrects) if corrects else None
    append([event])
    return event


@transaction.atomic
def retract(event: StockEvent, *, source: str = "") -> StockEvent:
    """Say that it did not occur. Saying so twice changes nothing."""
    event = _last_word(event)
    if event.kind == Kind.RETRACTION:
        return event
    retraction = copy(event)
    retraction.uid, retraction.kind, retraction.corrects = uuid.uuid4(), Kind.RETRACTION, event
    retraction.source, retraction.confidence = source or current().route, 1.0
    append([retraction])
    return retraction


def draft(
    kind: str,
    pallet: Pallet,
    slot: Slot | None,
    vehicle: Vehicle | None,
    place_m: Sequence[float | None] | None,
    source: str = "",
) -> StockEvent:
    if kind not in (Kind.STORAGE, Kind.RETRIEVAL):
        raise InputError(f"An event is a storage or a retrieval, not {kind!r}.")
    if place_m is None:
        place_m = (slot.x_m, slot.y_m, slot.z_m) if slot else (None, None, None)
    x_m, y_m, z_m = (
        float(value) if value is not None and math.isfinite(value) else None
        for value in (*place_m, 0.0)[:3]
    )
    return StockEvent(
        kind=str(kind),
        occurred_at=timezone.now(),
        warehouse_id=pallet.warehouse_id,
        pallet_id=pallet.pk,
        pallet_code=pallet.code,
        slot_id=slot.pk if slot else None,
        slot_name=slot.name if slot else "",
        vehicle_id=vehicle.pk if vehicle else None,
        vehicle_name=vehicle.name if vehicle else "",
        x_m=x_m,
        y_m=y_m,
        z_m=z_m,
        source=str(source or current().route),
        confidence=1.0,
    )


def append(events: Sequence[StockEvent]) -> None:
    """Number and store one warehouse's drafts.

    The lock lasts until the commit, so no later number can become visible before an earlier one.
    """
    if not events:
        return
    zones = Warehouse.objects.filter(pk=events[0].warehouse_id).values_list("time_zone", flat=True)
    time_zone = zones.first() or "UTC"
    hold(Lock.EVENTS)
    now = timezone.now()
    last, last_at = StockEvent.objects.values_list("sequence", "recorded_at").last() or (0, now)
    for sequence, event in enumerate(events, last + 1):
        event.sequence, event.time_zone = sequence, time_zone
        event.recorded_at = max(now, last_at)  # EPCIS clients poll by it, so it never runs back
    StockEvent.objects.bulk_create(events, batch_size=1000)
    webhooks.announce(events)


def _last_word(event: StockEvent) -> StockEvent:
    hold(Lock.EVENTS)
    while later := StockEvent.objects.filter(corrects=event).first():
        event = later
    return event
