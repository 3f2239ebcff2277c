"""The whole put-away question, with or without a reservation."""

from typing import NamedTuple

from django.db import transaction

from compliance.advice import reservations
from compliance.advice.inquiry import Offer
from compliance.advice.mirror import current_stock
from compliance.advice.service import inquire
from compliance.advice.verdict import Verdict
from compliance.contract import Finding, Load
from compliance.models import Reservation
from warehouse.locks import Lock, hold
from warehouse.models import Pallet, Slot


class Answer(NamedTuple):
    verdict: Verdict | None  # on the slot asked about
    offers: list[Offer]
    everywhere: tuple[Finding, ...]
    unknown_pallets: list[str]
    reservation: Reservation | None = None


def ask(
    warehouse_id: int,
    what: Pallet | Load,
    slot: Slot | None = None,
    *,
    count: int = 5,
    near_m: tuple[float, float] | None = None,
) -> Answer:
    """Offers are nearest to `near_m`, else to the slot, else to the pallet."""
    with inquire(warehouse_id, what) as inquiry:
        verdict = inquiry.in_slot_briefly(slot.pk) if slot else None
        offers = inquiry.nearest(count, near_m or ((slot.x_m, slot.y_m) if slot else None))
        return Answer(verdict, offers, inquiry.everywhere, inquiry.unknown_pallets)


def reserve(
    warehouse_id: int,
    what: Pallet | Load,
    slot: Slot | None = None,
    *,
    count: int = 5,
    near_m: tuple[float, float] | None = None,
    hold_s: float = reservations.DEFAULT_HOLD_S,
) -> Answer:
    """Reserve the slot if it is allowed; with none given, the nearest that is."""
    with current_stock(warehouse_id):  # a first reading takes seconds: not under the lock
        pass
    with transaction.atomic():
        hold(Lock.WAREHOUSE, warehouse_id)
        answer = ask(warehouse_id, what, slot, count=max(count, 1), near_m=near_m)
        if slot and answer.verdict and answer.verdict.allowed:
            slot_id = slot.pk
        elif not slot and answer.offers:
            slot_id = answer.offers[0].slot.pk
        else:
            return answer
        code, delivery = (what.code, None) if isinstance(what, Pallet) else (what.id, what)
        granted = reservations.grant(warehouse_id, code, slot_id, delivery, hold_s)
        return answer._replace(reservation=granted)
