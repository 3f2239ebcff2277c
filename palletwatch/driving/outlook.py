"""What a driver needs to know: what is on the forks, and whether it may go down here."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from datetime import timedelta
from typing import Any

from django.utils import timezone

from compliance.advice import Inquiry, Verdict, inquire
from palletwatch.driving.entries import Kind, last_handling
from tracking.handling import slots
from tracking.handling.trips import HEIGHT_AGE_S
from warehouse.errors import InputError
from warehouse.models import Pallet, Slot, Vehicle, Whereabouts
from warehouse.pages.display import shown

FRESH = timedelta(seconds=5)  # an older position may be another aisle's
SCAN_SHOWN = timedelta(seconds=30)
OFFERS = 3
MOST_REASONS = 3
_SCAN_THE_SLOT = "Scan the slot's label."


@dataclass(frozen=True)
class Answer:
    answer: str  # yes, no, unsure or idle
    headline: str
    place: str = ""
    reasons: Sequence[str] = ()
    instead: str = ""


def outlook(vehicle: Vehicle, scanned: Slot | None) -> dict[str, Any]:
    last = last_handling(vehicle)
    is_lifted = last is not None and last.kind == Kind.LIFT
    pallets = list(Pallet.objects.filter(whereabouts__carrier=vehicle))
    if last and is_lifted and last.pallet and last.pallet not in pallets:
        pallets.append(last.pallet)  # one with its own tag does not follow the vehicle
    load = ", ".join(map(str, pallets)) or ("An unknown load" if is_lifted else "Nothing")
    if vehicle.reports.filter(is_pending=True).exclude(kind=Kind.HEIGHT).exists():
        hint = ["Scan the pallet's label, if you have not."] if is_lifted and not pallets else []
        answer, load = (
            Answer("unsure", "Checking", reasons=hint),
            load if pallets else "Not known yet",
        )
    elif len(pallets) == 1:
        answer = _answer(vehicle, pallets[0], scanned)
    elif pallets:
        answer = _cannot_tell("Several pallets are recorded on this vehicle.")
    elif is_lifted:
        answer = _cannot_tell(
            "The load is not identified. Scan its label, or ask the safety officer."
        )
    else:
        answer = _before_lifting(vehicle)
    lines = [line for pallet in pallets for line in pallet.lines.select_related("material")]
    return {**asdict(answer), "load": load, "contents": [line.material.name for line in lines]}


def _before_lifting(vehicle: Vehicle) -> Answer:
    last = vehicle.reports.exclude(kind=Kind.HEIGHT).last()
    if last is None or last.kind != Kind.SCAN or timezone.now() - last.time > SCAN_SHOWN:
        return Answer("idle", "Ready", reasons=["Scan a pallet's label and lift it."])
    if vehicle.warehouse.pallets.filter(code__iexact=last.label, departed_at=None).exists():
        return Answer("idle", "Lift it", f"Scanned {last.label}")
    return Answer("unsure", "Unknown label", last.label, ["No pallet or slot here has it."])


def _answer(vehicle: Vehicle, pallet: Pallet, scanned: Slot | None) -> Answer:
    faced = None if scanned else _faced(vehicle)
    if not (scanned or faced):
        return _cannot_tell(f"It is not known where this vehicle is. {_SCAN_THE_SLOT}")
    try:
        with inquire(vehicle.warehouse_id, pallet) as inquiry:
            if faced:
                place, verdicts = _try_guess(inquiry, faced)
                near_m = faced.place_m[:2] if faced.place_m else None
            elif scanned:
                place, verdicts = f"Scanned slot {scanned}", [inquiry.in_slot(scanned.pk)]
                near_m = scanned.x_m, scanned.y_m
            if all(verdict.allowed for verdict in verdicts):
                return _allowed(inquiry, place, verdicts[0])
            instead = _instead(inquiry, vehicle, near_m)
    except InputError as error:
        return _cannot_tell(str(error))
    refusal = next(verdict for verdict in verdicts if not verdict.allowed)
    reasons = [*(finding.message for finding in refusal.objections), refusal.obstacle]
    reasons = list(filter(None, reasons))[:MOST_REASONS]
    if any(verdict.allowed for verdict in verdicts):
        doubt = f"One of these places is not allowed. {_SCAN_THE_SLOT}"
        return Answer("unsure", "Cannot tell", place, [doubt, *reasons], instead)
    return Answer("no", "Not here", place, reasons, instead)


def _faced(vehicle: Vehicle) -> slots.Guess | None:
    now = timezone.now()
    where = Whereabouts.objects.filter(vehicle=vehicle).first()
    if where is None or abs(now - where.observed_at) > FRESH:
        return None
    # The height given with a lift says nothing of where the forks are now.
    recent = vehicle.reports.filter(time__gte=now - timedelta(seconds=HEIGHT_AGE_S))
    last = recent.exclude(kind=Kind.SCAN).last()
    height_m = last.fork_height_m if last and last.kind == Kind.HEIGHT else None
    guess = slots.guess(vehicle, where.observed_at, height_m, wait=False)
    return guess if guess and guess.place_m else None


def _try_guess(inquiry: Inquiry, guess: slots.Guess) -> tuple[str, list[Verdict]]:
    """Unless one place is certain, every place that it could be, the likeliest first."""
    assert guess.place_m
    places: list[tuple[float, Slot | None]] = [(guess.floor_probability, None)]
    places += [(each.probability, each.slot) for each in guess.candidates]
    places.sort(key=lambda each: -each[0])
    likely = [slot for share, slot in places if share >= slots.LEAST_SHARE * places[0][0]]
    likely = likely[:1] if guess.is_confident else likely
    verdicts = [
        inquiry.in_slot(slot.pk)
        if slot
        else inquiry.on_floor(*guess.place_m[:2], guess.radius95_m or 0.0)
        for slot in likely
    ]
    names = " or ".join(slot.name if slot else "the floor" for slot in likely)
    return f"Facing {names}", verdicts


def _allowed(inquiry: Inquiry, place: str, verdict: Verdict) -> Answer:
    notes = [finding.message for finding in verdict.notes[:MOST_REASONS]]
    if unknown := inquiry.unknown_pallets:
        doubt = f"Pallets whose place or contents are unknown: {', '.join(unknown[:MOST_REASONS])}"
        more = f" and {len(unknown) - MOST_REASONS} more" if unknown[MOST_REASONS:] else ""
        return Answer("unsure", "No known conflict", place, [f"{doubt}{more}.", *notes])
    return Answer("yes", "OK here", place, notes)


def _instead(inquiry: Inquiry, vehicle: Vehicle, near_m: tuple[float, float] | None) -> str:
    units = vehicle.warehouse.unit_system
    offers = [
        f"{offer.slot.name} ({shown(round(offer.distance_m, 1), units, 'distance_m')})"
        for offer in inquiry.nearest(OFFERS, near_m)
    ]
    if not offers:
        return "No free slot complies. Ask the safety officer."
    return f"Go to {' or '.join(offers)}"


def _cannot_tell(why: str) -> Answer:
    return Answer("unsure", "Cannot tell", reasons=[why])
