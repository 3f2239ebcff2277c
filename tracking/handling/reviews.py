"""The review queue. An open review that the rules cannot allow for is also a fault."""

from collections.abc import Sequence
from datetime import datetime

from django.utils import timezone

from tracking.models import Review, VehicleReport
from warehouse import work
from warehouse.models import Fault, Pallet, Slot, Vehicle

Kind = Review.Kind

REMEDY = "Look at the load, then settle review {} under Stock, Review queue."


def open_review(
    kind: str,
    warehouse_id: int,
    message: str,
    *,
    occurred_at: datetime,
    pallet: Pallet | None = None,
    vehicle: Vehicle | None = None,
    report: VehicleReport | None = None,
    event_sequence: int | None = None,
    candidates: Sequence[tuple[Slot | None, float]] = (),
) -> Review:
    """Call it in a transaction; it takes no lock. A candidate without a slot is the floor."""
    review = Review.objects.create(
        warehouse_id=warehouse_id,
        kind=kind,
        message=message,
        occurred_at=occurred_at,
        pallet=pallet,
        vehicle=vehicle,
        report=report,
        event_sequence=event_sequence,
        candidates=[
            {"slot": slot and slot.pk, "name": str(slot or "The floor"), "probability": share}
            for slot, share in sorted(candidates, key=lambda each: -each[1])
        ],
    )
    # Between two slots, the pallet's radius covers both, but says nothing of its height.
    is_aloft = report is not None and any(slot and slot.z_m > 0 for slot, _ in candidates)
    if kind != Kind.TWO_SLOTS or is_aloft:
        Fault.objects.create(
            warehouse_id=warehouse_id,
            key=_fault_key(review),
            title=review.get_kind_display(),
            message=f"{message} The rules may be judging the wrong stock.",
            remedy=REMEDY.format(review.pk),
        )
        work.request("judge", warehouse_id)
    return review


def close(review: Review, outcome: str, by: str = "") -> None:
    review.closed_at, review.closed_by, review.outcome = timezone.now(), by, outcome
    review.save()
    Fault.objects.filter(warehouse=review.warehouse_id, key=_fault_key(review)).delete()
    work.request("judge", review.warehouse_id)


def _fault_key(review: Review) -> str:
    return f"review {review.pk}"
