"""Writing a lift's or put-down's verdict: its event, its pallet's place and its reviews.

A verdict replaces the report's earlier one, and only the difference is written.
"""

import math

from django.db.models import Q

from tracking.handling import reviews, timeline
from tracking.handling.reports import STAGE
from tracking.handling.verdicts import Verdict
from tracking.models import Review, VehicleReport
from warehouse import events, work
from warehouse.models import Pallet, StockEvent

Kind = VehicleReport.Kind


def book(report: VehicleReport, verdict: Verdict) -> None:
    """Under the audit lock and the warehouse's. The caller saves the report."""
    report.pallet = verdict.pallet
    _write_event(report, verdict)
    for pallet in timeline.enter(report, verdict.placing):
        _reconsider_around(report, pallet)
    _write_reviews(report, verdict)


def _write_event(report: VehicleReport, verdict: Verdict) -> None:
    old = StockEvent.objects.filter(pk=report.event_sequence or 0).first()
    pallet, entry = verdict.pallet, verdict.entry
    is_reviewed = report.named_pallet_id or report.named_slot_id or report.named_floor
    source = "review" if is_reviewed or verdict.is_named else "vehicle"
    if pallet is None or entry is None:
        if old and old.kind != StockEvent.Kind.RETRACTION:
            report.event_sequence = events.retract(old, source=source).sequence
        return
    kind = StockEvent.Kind.RETRIEVAL if report.kind == Kind.LIFT else StockEvent.Kind.STORAGE
    said = kind, pallet.pk, entry.slot and entry.slot.pk
    is_same = old and (old.kind, old.pallet_id, old.slot_id) == said
    if old and is_same and math.isclose(old.confidence, entry.confidence, abs_tol=1e-6):
        return
    report.event_sequence = events.record(
        kind,
        pallet,
        slot=entry.slot,
        vehicle=report.vehicle,
        occurred_at=report.time,
        source=source,
        confidence=entry.confidence,
        place_m=entry.place_m,
        corrects=old if old and old.kind != StockEvent.Kind.RETRACTION else None,
    ).sequence


def _write_reviews(report: VehicleReport, verdict: Verdict) -> None:
    """A doubt that a person has settled is not raised again."""
    new = dict(verdict.doubts)
    for review in report.reviews.filter(Q(closed_at=None) | ~Q(closed_by="")):
        if new.get(review.kind) == review.message:
            del new[review.kind]
        elif review.closed_at is None:
            reviews.close(review, "Later word settled it.")
    for kind, message in new.items():
        reviews.open_review(
            kind,
            report.vehicle.warehouse_id,
            message,
            occurred_at=report.time,
            pallet=verdict.pallet,
            vehicle=report.vehicle,
            report=report,
            event_sequence=report.event_sequence,
            candidates=verdict.candidates,
        )


def _reconsider_around(report: VehicleReport, pallet: Pallet) -> None:
    """A late report may explain where its pallet was next lifted, or which slots were free."""
    following = timeline.after(pallet, report)
    taken = Review.objects.filter(
        Q(occurred_at__gte=report.time) | Q(pallet=pallet),
        warehouse=pallet.warehouse_id,
        kind__in=[Review.Kind.SLOT_TAKEN, Review.Kind.TWO_SLOTS],
        closed_at=None,
    )
    ids = [following.report_id if following else None, *taken.values_list("report", flat=True)]
    others = VehicleReport.objects.filter(pk__in=list(filter(None, ids))).exclude(pk=report.pk)
    for vehicle_id in set(others.values_list("vehicle", flat=True)):
        work.request(STAGE, vehicle_id)
    others.update(is_pending=True)
