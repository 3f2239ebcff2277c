"""What a lift or a put-down means for the stock book, and what is doubtful about it."""

import math
from dataclasses import dataclass, field
from datetime import timedelta
from typing import NamedTuple

from tracking.handling import slots, timeline
from tracking.handling.spots import Spot
from tracking.handling.trips import Trip
from tracking.models import Placing, Review, VehicleReport
from warehouse import whereabouts
from warehouse.models import Pallet, Slot, Source

REACH_M = 1.0  # how far from its recorded place a pallet may be lifted, beyond both radii
TAKEN_CONFIDENCE = 0.5

Doubt = Review.Kind


class Entry(NamedTuple):
    slot: Slot | None
    confidence: float
    place_m: tuple[float, float] | None = None


@dataclass
class Verdict:
    pallet: Pallet | None = None
    is_named: bool = False  # by a reviewer
    entry: Entry | None = None
    placing: Placing | None = None
    doubts: dict[str, str] = field(default_factory=dict)
    candidates: list[tuple[Slot | None, float]] = field(default_factory=list)


def weigh(report: VehicleReport, trip: Trip, spot: Spot) -> Verdict:
    pallet, doubts = _identify(trip, spot)
    first = trip.ends[0]
    verdict = Verdict(pallet, bool(first.named_pallet_id), candidates=spot.candidates)
    verdict.doubts = doubts if report is first else {}
    if pallet is None or _has_left(pallet, report) or _has_live_tag(pallet, report):
        return verdict
    timeline.catch_up(pallet)
    if report is trip.lift:
        _weigh_lift(verdict, pallet, report, spot)
        if trip.next_lift:
            verdict.placing = Placing(pallet=pallet)
            verdict.doubts[Doubt.NO_PUT_DOWN] = (
                f"{report.vehicle} lifted {pallet}, then another load, with no put-down between."
            )
    else:
        _weigh_put_down(verdict, pallet, report, spot)
    return verdict


def occupants(slot: Slot, pallet: Pallet, report: VehicleReport) -> list[str]:
    """The other pallets that are in the slot, unless they came after this one had left."""
    leaving = timeline.after(pallet, report)
    mistaken = Placing.objects.filter(report=report).values("pallet")  # about to be taken back
    others = slot.contents.exclude(pallet=pallet).exclude(pallet__in=mistaken)
    tagged = slots.tagged_storages(slot.warehouse_id, [slot], pallet.pk).filter(slot_id=slot.pk)
    arrivals = [(str(where), timeline.arrival(where)) for where in others.select_related("pallet")]
    arrivals += tagged.values_list("pallet_code", "occurred_at")
    return sorted(code for code, time in arrivals if leaving is None or time < leaving.time)


def _identify(trip: Trip, spot: Spot) -> tuple[Pallet | None, dict[str, str]]:
    first, labels = trip.ends[0], trip.labels
    if first.named_pallet:
        return first.named_pallet, {}
    vehicle, at = first.vehicle, spot.wording
    pallets = Pallet.objects.filter(warehouse=vehicle.warehouse_id)
    pallet = pallets.filter(code__iexact=labels[0]).first() if len(labels) == 1 else None
    present = pallet if pallet and not _has_left(pallet, first) else None
    if trip.lift is None:
        load = labels[0] if labels else "a load"
        return present, {Doubt.NOTHING_LIFTED: f"{vehicle} put down {load}{at} without a lift."}
    if present:
        return present, {}
    if not labels:
        return None, {Doubt.NO_SCAN: f"{vehicle} lifted a load{at} and did not scan it."}
    if len(labels) > 1:
        return None, {Doubt.TWO_LABELS: f"{vehicle} scanned {', '.join(labels)} for one load{at}."}
    why = "is recorded as having left" if pallet else "is no pallet of this warehouse"
    return None, {Doubt.UNKNOWN_LABEL: f"{vehicle} lifted {labels[0]}{at}, which {why}."}


def _weigh_lift(verdict: Verdict, pallet: Pallet, report: VehicleReport, spot: Spot) -> None:
    thought = timeline.before(pallet, report)
    verdict.placing = Placing(pallet=pallet, carrier=report.vehicle)
    verdict.entry = Entry(spot.slot, spot.probability, spot.place_m)
    if thought and _is_elsewhere(thought, report, spot):
        verdict.doubts[Doubt.ELSEWHERE] = (
            f"{report.vehicle} lifted {pallet}{spot.wording}, but it was thought to be {thought}."
        )
    elif thought and thought.slot:
        verdict.entry = Entry(thought.slot, 1.0)


def _is_elsewhere(thought: Placing, report: VehicleReport, spot: Spot) -> bool:
    if thought.carrier_id:
        return thought.carrier_id != report.vehicle_id
    if thought.slot and spot.slot and spot.is_confident:
        return thought.slot != spot.slot
    x_m, y_m = (thought.slot.x_m, thought.slot.y_m) if thought.slot else (thought.x_m, thought.y_m)
    if x_m is None or y_m is None or spot.centre_m is None:
        return False
    slack_m = spot.radius95_m + (thought.radius95_m or 0.0) + REACH_M
    return math.dist((x_m, y_m), spot.centre_m) > slack_m


def _weigh_put_down(verdict: Verdict, pallet: Pallet, report: VehicleReport, spot: Spot) -> None:
    said = f"{report.vehicle} put down {pallet}"
    verdict.entry = Entry(spot.slot, spot.probability, spot.place_m)
    verdict.placing = placing = Placing(pallet=pallet)
    if spot.centre_m is None or not (spot.slot or pallet.warehouse.covers(*spot.centre_m)):
        why = "outside the outline" if spot.centre_m else "while its own position was unknown"
        verdict.doubts[Doubt.NO_POSITION] = f"{said} {why}."
        return
    others = occupants(spot.slot, pallet, report) if spot.slot and not report.named_slot else []
    if others:
        verdict.entry = Entry(spot.slot, min(spot.probability, TAKEN_CONFIDENCE))
        verdict.doubts[Doubt.SLOT_TAKEN] = f"{said}{spot.wording}, which holds {', '.join(others)}."
    elif not spot.is_confident:
        names = " or ".join(str(slot or "the floor") for slot, _ in spot.candidates[:4])
        verdict.doubts[Doubt.TWO_SLOTS] = f"{said}, probably at {names}."
    elif spot.slot:
        placing.slot = spot.slot
        return
    placing.x_m, placing.y_m, placing.radius95_m = spot.circle_m(pallet)


def _has_left(pallet: Pallet, report: VehicleReport) -> bool:
    return pallet.departed_at is not None and pallet.departed_at <= report.time


def _has_live_tag(pallet: Pallet, report: VehicleReport) -> bool:
    """Its own tag then gives its place and its events. A report once booked stays the vehicle's."""
    if Placing.objects.filter(report=report, pallet=pallet).exists():
        return False
    since = report.time - timedelta(seconds=pallet.warehouse.stale_after_s)
    heard = whereabouts.of_pallets([pallet.pk]).filter(source=Source.TAG, observed_at__gte=since)
    return heard.exists() and pallet.tag_bindings.exclude(end__lte=report.time).exists()
