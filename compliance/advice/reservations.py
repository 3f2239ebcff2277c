"""Slots that are promised: each counts as filled until it is used, released or expires."""

from datetime import timedelta
from typing import NamedTuple

from django.db.models import Exists, OuterRef, Q, QuerySet
from django.utils import timezone
from pydantic import TypeAdapter

from compliance.contract import Load
from compliance.models import Reservation
from warehouse import events
from warehouse.errors import InputError
from warehouse.models import StockEvent

DEFAULT_HOLD_S = 300
MAX_HOLD_S = 1800
MAX_RESERVATIONS = 200
_LOAD = TypeAdapter(Load)


class Promise(NamedTuple):
    code: str
    slot_id: int
    delivery: Load | None


def standing(warehouse_id: int) -> QuerySet[Reservation]:
    """One is used once its pallet has been stored in its slot, or since then in another."""
    stored = StockEvent.objects.filter(
        Q(slot_id=OuterRef("slot_id")) | Q(occurred_at__gte=OuterRef("created_at")),
        warehouse_id=warehouse_id,
        sequence__gt=OuterRef("after_sequence"),
        kind=StockEvent.Kind.STORAGE,
        pallet_code__iexact=OuterRef("code"),
        slot_id__isnull=False,
    )
    unexpired = Reservation.objects.filter(warehouse=warehouse_id, expires_at__gt=timezone.now())
    return unexpired.filter(~Exists(stored))


def promises(warehouse_id: int) -> list[Promise]:
    return [
        Promise(code, slot_id, delivery and _LOAD.validate_python(delivery))
        for code, slot_id, delivery in standing(warehouse_id).values_list(
            "code", "slot", "delivery"
        )
    ]


def grant(
    warehouse_id: int, code: str, slot_id: int, delivery: Load | None, hold_s: float
) -> Reservation:
    """Under the warehouse's lock. It takes the place of the load's earlier reservation."""
    now = timezone.now()
    others = [
        pk
        for pk, held in standing(warehouse_id).values_list("pk", "code")
        if held.casefold() != code.casefold()
    ]
    if len(others) >= MAX_RESERVATIONS:
        raise InputError(f"A warehouse has at most {MAX_RESERVATIONS} reservations. Release one.")
    Reservation.objects.filter(warehouse=warehouse_id).exclude(pk__in=others).delete()
    return Reservation.objects.create(
        warehouse_id=warehouse_id,
        slot_id=slot_id,
        code=code,
        delivery=delivery and _LOAD.dump_python(delivery, mode="json"),
        after_sequence=events.last_sequence(),
        created_at=now,
        expires_at=now + timedelta(seconds=hold_s),
    )


def release(warehouse_id: int, reservation_id: int) -> None:
    Reservation.objects.filter(warehouse=warehouse_id, pk=reservation_id).delete()
