"""Whereabouts that a person, a sheet or the WMS gives. Each change is audited.

A change records the retrieval and the storage that it implies, unless the caller records its own
and passes `events=False`.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from copy import copy

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone

from warehouse import push
from warehouse.audit.trail import Event, Values, record, record_all
from warehouse.events.implied import implied_by
from warehouse.events.recording import append
from warehouse.locks import Lock, hold
from warehouse.models import Pallet, Slot, Source, Vehicle, Whereabouts
from warehouse.whereabouts.ledger import Ledger, follow


def of_pallets(pallet_ids: Iterable[int]) -> QuerySet[Whereabouts]:
    return Whereabouts.objects.filter(pallet__in=pallet_ids)


def put_in_slot(pallet: Pallet, slot: Slot, *, events: bool = True) -> None:
    if slot.warehouse_id != pallet.warehouse_id:
        raise ValidationError({"slot": "That belongs to another warehouse."})
    with _placing(pallet, Source.SLOT, events) as where:
        where.slot = Slot.objects.get(pk=slot.pk)
        _derive_place(where)


def put_on_vehicle(pallet: Pallet, vehicle: Vehicle, *, events: bool = True) -> None:
    if vehicle.warehouse_id != pallet.warehouse_id:
        raise ValidationError({"vehicle": "That belongs to another warehouse."})
    with _placing(pallet, Source.VEHICLE, events) as where:
        where.carrier = Vehicle.objects.get(pk=vehicle.pk)
        _derive_place(where)


def put_at(
    pallet: Pallet,
    x_m: float,
    y_m: float,
    heading_deg: float | None = None,
    *,
    radius95_m: float = 0.0,
    events: bool = True,
) -> None:
    """With no radius the coordinates count as exact. With no heading, the worst is assumed."""
    if not (math.isfinite(x_m + y_m) and pallet.warehouse.covers(x_m, y_m)):
        raise ValidationError({"x_m": "That is outside the warehouse's outline."})
    if heading_deg is not None and not abs(heading_deg) <= 360:
        raise ValidationError({"heading_deg": "A heading lies between -360 and 360 degrees."})
    if not 0 <= radius95_m < math.inf:
        raise ValidationError({"radius95_m": "A radius is a length of 0 or more."})
    with _placing(pallet, Source.ENTERED, events) as where:
        where.x_m, where.y_m, where.z_m = x_m, y_m, 0.0
        where.radius95_m, where.heading_deg = radius95_m, heading_deg


def put_all(warehouse_id: int, places: Sequence[tuple[Pallet, Slot | tuple[float, float]]]) -> None:
    """Many at once, under the locks. The caller has checked the pallets and their places."""
    rows = Whereabouts.objects.filter(warehouse=warehouse_id).select_related("slot", "carrier")
    olds = {where.pallet_id: where for where in rows} if places else {}
    ledger, now, events = Ledger(warehouse_id), timezone.now(), []
    implied = []
    for pallet, place in places:
        if old := olds.get(pallet.pk):
            ledger.open(old)
        where = Whereabouts(
            pk=old.pk if old else None,
            warehouse_id=warehouse_id,
            pallet=pallet,
            observed_at=now,
            placed_at=now,
        )
        if isinstance(place, Slot):
            where.source, where.slot = Source.SLOT, place
            _derive_place(where)
        else:
            where.source, (where.x_m, where.y_m) = Source.ENTERED, place
            where.z_m = where.radius95_m = where.heading_deg = 0.0
        before = _described(old) if old else None
        events.append(Event("pallet.moved", pallet, warehouse_id, before, _described(where)))
        implied += implied_by(pallet, old, where)
        ledger.note(where, now)
    record_all(events)
    ledger.commit()
    append(implied)


def forget(pallet: Pallet, *, events: bool = True) -> None:
    """Withdraw a pallet's place."""
    if of_pallets([pallet.pk]).exists():
        with _placing(pallet, Source.NONE, events):
            push.tell(pallet.warehouse_id, "pallets")


def forget_vehicle(vehicle: Vehicle) -> None:
    """End the history of a vehicle that is being deleted."""
    ledger = Ledger(vehicle.warehouse_id)
    for where in Whereabouts.objects.filter(vehicle=vehicle):
        ledger.open(where)
        where.source = Source.NONE
        where.x_m = where.y_m = where.z_m = where.radius95_m = None
        ledger.note(where, timezone.now())
    ledger.commit()


def refresh(rows: QuerySet[Whereabouts]) -> None:
    """Work out places again, inside the edit of the slot, vehicle or pallet they follow from."""
    ledgers: dict[int, Ledger] = {}
    for where in rows.select_related("pallet", "slot", "carrier"):
        old = copy(where)
        _derive_place(where)
        if _described(where) != _described(old):
            ledger = ledgers.setdefault(old.warehouse_id, Ledger(old.warehouse_id))
            ledger.open(old)
            ledger.note(where, timezone.now())
    for ledger in ledgers.values():
        ledger.commit()


@contextmanager
def _placing(pallet: Pallet, source: Source, events: bool) -> Iterator[Whereabouts]:
    with transaction.atomic():
        hold(Lock.AUDIT)
        hold(Lock.WAREHOUSE, pallet.warehouse_id)
        pallet = Pallet.objects.get(pk=pallet.pk)
        if pallet.departed_at and source != Source.NONE:
            raise ValidationError({"departed_at": f"{pallet} has left the warehouse."})
        now = timezone.now()
        old = of_pallets([pallet.pk]).first()
        ledger = Ledger(pallet.warehouse_id)
        if old:
            ledger.open(old)
        where = Whereabouts(
            pk=old.pk if old else None,
            warehouse_id=pallet.warehouse_id,
            pallet=pallet,
            source=source,
            observed_at=now,
            placed_at=now,
        )
        yield where
        before, after = _described(old) if old else None, _described(where)
        record("pallet.moved", pallet, pallet.warehouse_id, before=before, after=after)
        ledger.note(where, now)
        ledger.commit()
        if events:
            append(implied_by(pallet, old, where))


def _derive_place(where: Whereabouts) -> None:
    assert where.pallet
    if slot := where.slot:
        where.x_m, where.y_m, where.z_m = slot.x_m, slot.y_m, slot.z_m
        where.heading_deg = slot.heading_deg
        # The load may stand anywhere within the slot, or overhang it on either side.
        play_m = (slot.length_m - where.pallet.length_m, slot.width_m - where.pallet.width_m)
        where.radius95_m = math.hypot(*play_m) / 2
    elif where.carrier:
        follow(where, Whereabouts.objects.filter(vehicle=where.carrier).first())


def _described(where: Whereabouts) -> Values:
    return {
        "source": where.source,
        "slot": where.slot and where.slot.name,
        "vehicle": where.carrier and where.carrier.name,
        "x_m": where.x_m,
        "y_m": where.y_m,
        "radius95_m": where.radius95_m,
        "heading_deg": where.heading_deg,
    }
