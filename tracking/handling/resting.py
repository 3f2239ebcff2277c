"""The stage that books tagged pallets: a storage on coming to rest, a retrieval on leaving."""

import math

from django.db import transaction

from tracking.handling import dwell, odds, reviews, slots, trail
from tracking.handling.stillness import REST_S
from tracking.models import Review, TagMove
from warehouse import events
from warehouse.locks import Lock, hold
from warehouse.models import Slot, StockEvent, Vehicle

BATCH = 50
SOURCE = "tag"
SAME_PLACE_M = 0.6  # on the floor, beyond the tag's radius
MOUNTING_SIGMA_M = 0.25  # of a tag's height on its pallet, about the usual one
HEIGHT_RADII = 1.5
PLAUSIBLE = 0.05  # a booked slot that is this likely is not argued with

Kind = StockEvent.Kind


def due() -> list[int]:
    return list(TagMove.objects.values_list("warehouse", flat=True).distinct())


@transaction.atomic
def book(warehouse_id: int) -> bool:
    """True if more is waiting."""
    hold(Lock.AUDIT)
    hold(Lock.WAREHOUSE, warehouse_id)
    waiting = TagMove.objects.filter(warehouse=warehouse_id).order_by("pk")
    moves = list(waiting.select_related("pallet")[:BATCH])
    for move in moves:
        last = slots.standing_events().filter(pallet_id=move.pallet_id).first()
        if move.pallet.departed_at:
            continue
        if move.came_to_rest:
            _store(move, last)
        elif last and last.kind == Kind.STORAGE and last.occurred_at < move.occurred_at:
            _retrieve_if_there(move, last)
    waiting.filter(pk__in=[move.pk for move in moves]).delete()
    return waiting.exists()


def _store(move: TagMove, last: StockEvent | None) -> None:
    guess = _guess(move)
    if last and last.kind == Kind.STORAGE and _agrees(last, move, guess):
        return
    if last and last.kind == Kind.RETRIEVAL and _is_on_forks(last, move):
        return
    if last and last.occurred_at > move.occurred_at:
        if last.occurred_at.timestamp() > move.occurred_at.timestamp() + REST_S:
            return  # newer word than any of these fixes
        move.occurred_at = last.occurred_at  # the tag was still there afterwards
    if last and last.kind == Kind.STORAGE:
        _retrieve(move, last)
    event = events.record(
        Kind.STORAGE,
        move.pallet,
        slot=guess.slot,
        occurred_at=move.occurred_at,
        source=SOURCE,
        confidence=guess.confidence,
        place_m=None if guess.slot else guess.place_m,
    )
    _review(move, guess, event)


def _retrieve_if_there(move: TagMove, stored: StockEvent) -> None:
    """A storage elsewhere, from the WMS or a person, may have told of this very move."""
    if stored.source == SOURCE or _agrees(stored, move, _guess(move), least=0.0):
        _retrieve(move, stored)


def _retrieve(move: TagMove, stored: StockEvent) -> None:
    events.record(
        Kind.RETRIEVAL,
        move.pallet,
        slot=Slot.objects.filter(pk=stored.slot_id or 0).first(),
        occurred_at=move.occurred_at,
        source=SOURCE,
        confidence=stored.confidence,
        place_m=(stored.x_m, stored.y_m, stored.z_m),
    )


def _guess(move: TagMove) -> slots.Guess:
    stand = dwell.Stand(move.x_m, move.y_m, move.radius95_m / dwell.SIGMAS_IN_RADIUS)
    sigma_m = math.hypot(MOUNTING_SIGMA_M, HEIGHT_RADII * move.radius95_m)
    height = None if move.base_m is None else odds.Height(move.base_m, sigma_m)
    return slots.guess_from(
        move.warehouse_id, stand, odds.Reach(), height, pallet_id=move.pallet_id
    )


def _agrees(
    stored: StockEvent, move: TagMove, guess: slots.Guess, least: float = PLAUSIBLE
) -> bool:
    if stored.slot_id:
        return any(
            each.slot.pk == stored.slot_id and each.probability >= least
            for each in guess.candidates
        )
    if stored.x_m is None or stored.y_m is None:
        return False
    away_m = math.hypot(stored.x_m - move.x_m, stored.y_m - move.y_m)
    return away_m <= SAME_PLACE_M + move.radius95_m


def _is_on_forks(lifted: StockEvent, move: TagMove) -> bool:
    """Whether the vehicle that lifted it is only waiting, and will report the put-down itself."""
    vehicle = Vehicle.objects.filter(pk=lifted.vehicle_id or 0).first()
    if vehicle is None:
        return False
    time_s = move.occurred_at.timestamp() + REST_S
    stand = dwell.stand_at(trail.around(vehicle.pk, time_s), time_s)
    if stand is None:
        return False
    away_m = math.hypot(stand.x_m - move.x_m, stand.y_m - move.y_m)
    return away_m <= vehicle.load_offset_m + SAME_PLACE_M + move.radius95_m


def _review(move: TagMove, guess: slots.Guess, event: StockEvent) -> None:
    place = f"in {guess.slot}" if guess.slot else "on the floor"
    if guess.slot and guess.candidates[0].is_taken:
        kind, doubt = Review.Kind.SLOT_TAKEN, f"{place}, which holds another pallet"
    elif not guess.is_confident:
        kind, doubt = Review.Kind.TWO_SLOTS, f"perhaps {place}"
    else:
        return
    candidates: list[tuple[Slot | None, float]] = [
        (each.slot, each.probability) for each in guess.candidates
    ]
    if guess.floor_probability >= slots.LEAST_SHARE:
        candidates.append((None, guess.floor_probability))
    reviews.open_review(
        kind,
        move.warehouse_id,
        f"By its tag, {move.pallet} came to rest {doubt}.",
        occurred_at=move.occurred_at,
        pallet=move.pallet,
        event_sequence=event.sequence,
        candidates=candidates,
    )
