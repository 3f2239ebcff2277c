"""A person's answer to a review. It outranks the reports, and corrects their events."""

from datetime import timedelta

from django.db import transaction

from tracking.handling import reviews, stage, verdicts
from tracking.models import Review, VehicleReport
from warehouse import events, whereabouts
from warehouse.audit.context import current
from warehouse.audit.trail import record
from warehouse.errors import InputError
from warehouse.identifiers import normal_pallet_code
from warehouse.locks import Lock, hold
from warehouse.models import Pallet, Slot, StockEvent

Kind = Review.Kind

_OF_PLACE = (Kind.TWO_SLOTS, Kind.SLOT_TAKEN, Kind.NO_POSITION, Kind.NO_PUT_DOWN)


def asks_for_place(review: Review) -> bool:
    """If not, it asks which pallet it was."""
    return review.kind in _OF_PLACE


@transaction.atomic
def resolve(
    review: Review,
    *,
    label: str = "",
    slot: Slot | None = None,
    floor: bool = False,
    note: str = "",
) -> None:
    """Name the pallet, the slot or the floor; or accept what is recorded, with a note of why."""
    hold(Lock.AUDIT)
    hold(Lock.WAREHOUSE, review.warehouse_id)
    review = Review.objects.get(pk=review.pk)
    _check(review, label, slot, floor, note)
    pallet = _pallet(review, label) if label else None
    answer = f"It was {pallet}." if pallet else f"It is in {slot}." if slot else ""
    answer = answer or ("It is on the floor." if floor else "Accepted as recorded.")
    reviews.close(review, f"{answer} {note}".strip(), by=current().actor)
    told = {"doubt": review.message, "outcome": review.outcome}
    record("review.resolved", review, review.warehouse_id, after=told)
    if review.report and (pallet or slot or floor):
        _amend(review, review.report, pallet, slot, floor)
    elif pallet or slot or floor:
        _correct(review, slot)


def _check(review: Review, label: str, slot: Slot | None, floor: bool, note: str) -> None:
    if review.closed_at:
        raise InputError(f"This review is closed already: {review.outcome}")
    answers = sum(map(bool, (label, slot, floor)))
    if answers > 1:
        raise InputError("Give only one answer.")
    if not answers and not note.strip():
        raise InputError("Give an answer, or a note of why the record is right as it is.")
    if answers and asks_for_place(review) == bool(label):
        wanted = "where the pallet is" if label else "which pallet it was"
        raise InputError(f"This review asks {wanted}.")
    if slot and slot.warehouse_id != review.warehouse_id:
        raise InputError(f"The slot {slot} belongs to another warehouse.")
    if floor and review.kind in (Kind.NO_POSITION, Kind.NO_PUT_DOWN):
        raise InputError("Move the pallet to its coordinates on its page, then accept this review.")


def _pallet(review: Review, label: str) -> Pallet:
    code = normal_pallet_code(label)
    pallet = review.warehouse.pallets.filter(code__iexact=code).first()
    if pallet is None:
        raise InputError(f"This warehouse has no pallet {code}. Add it first, with its contents.")
    if pallet.departed_at and pallet.departed_at <= review.occurred_at:
        raise InputError(f"{pallet} is recorded as having left. Clear that on its page first.")
    return pallet


def _amend(
    review: Review, report: VehicleReport, pallet: Pallet | None, slot: Slot | None, floor: bool
) -> None:
    if review.kind == Kind.NO_PUT_DOWN:
        report = _missing_put_down(report)
    if slot and review.pallet and (others := verdicts.occupants(slot, review.pallet, report)):
        raise InputError(
            f"{slot} holds {', '.join(others)}. Move that first; "
            "or, if they share the slot, accept this review with a note."
        )
    if pallet:
        report.named_pallet = pallet
    else:
        report.named_slot, report.named_floor = slot, floor
    report.is_pending = True
    report.save()
    stage.handle(report.vehicle_id)


def _missing_put_down(lift: VehicleReport) -> VehicleReport:
    """Its time is unknown, so it gets the last moment that leaves the next load its scan."""
    later = lift.vehicle.reports.filter(time__gt=lift.time).exclude(basis=stage.ECHO)
    others = later.exclude(label__iexact=str(lift.pallet)).filter(kind__in=["lift", "scan"])
    following = others.first() or lift
    time = max(lift.time, following.time - timedelta(milliseconds=1))
    said = {"kind": VehicleReport.Kind.PUT_DOWN, "time": time}
    return lift.vehicle.reports.get_or_create(defaults=said, key=f"review of {lift.pk}")[0]


def _correct(review: Review, slot: Slot | None) -> None:
    """For a doubt that came from a pallet's own tag, or from a vehicle since deleted."""
    old = StockEvent.objects.filter(pk=review.event_sequence or 0).first()
    if review.pallet is None or old is None or not asks_for_place(review):
        raise InputError(
            "Its report is gone. Move the pallet on its page, then accept this review."
        )
    later = StockEvent.objects.filter(pallet_id=old.pallet_id, occurred_at__gt=old.occurred_at)
    if slot and not later and not review.pallet.departed_at:
        whereabouts.put_in_slot(review.pallet, slot, events=False)
    events.record(
        StockEvent.Kind.STORAGE,
        review.pallet,
        slot=slot,
        occurred_at=old.occurred_at,
        source="review",
        place_m=None if slot else (old.x_m, old.y_m),
        corrects=old,
    )
