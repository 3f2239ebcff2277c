"""Which slot a load went into or came out of."""

from dataclasses import dataclass
from datetime import datetime
from typing import NamedTuple

import numpy as np
from django.db.models import F, OuterRef, QuerySet, Subquery
from django.db.models.functions import Greatest

from tracking.handling import dwell, odds, trail
from warehouse.models import Slot, Source, StockEvent, Vehicle, Whereabouts

MOST_CANDIDATES = 5
LEAST_SHARE = 0.005  # of the likeliest answer, for a slot to be listed
TAG_STRAY_M = 3.0  # how far outside its slot a resting tag may seem to be
MOST_SLOTS = 600  # weighed at once; a place so vague that more are in range is never confident


class Candidate(NamedTuple):
    slot: Slot
    probability: float
    is_taken: bool


@dataclass(frozen=True)
class Guess:
    """With no place, nothing is known: the vehicle was not tracked at the time."""

    candidates: tuple[Candidate, ...] = ()  # the likeliest first
    floor_probability: float = 0.0
    place_m: tuple[float, float, float] | None = None  # of the load, as measured
    radius95_m: float | None = None
    is_confident: bool = False

    @property
    def slot(self) -> Slot | None:
        """The likeliest slot, or None if the floor is likelier."""
        if self.candidates and self.candidates[0].probability >= self.floor_probability:
            return self.candidates[0].slot
        return None

    @property
    def confidence(self) -> float:
        """The probability of `slot`."""
        return self.candidates[0].probability if self.slot else self.floor_probability


def guess(
    vehicle: Vehicle,
    time: datetime,
    fork_height_m: float | None,
    *,
    lifting: bool = False,
    wait: bool = True,
) -> Guess | None:
    """None while the vehicle's trail does not reach `time`, unless told not to `wait`."""
    time_s = time.timestamp()
    points = trail.around(vehicle.pk, time_s)
    reached = (np.isfinite(points["x_m"]) & (points["time_s"] >= time_s - 1e-3)).any()
    if wait and not (reached or trail.goes_beyond(vehicle.pk, time_s)):
        return None
    stand = dwell.stand_at(points, time_s)
    if stand is None:
        return Guess()
    reach = odds.Reach(vehicle.load_offset_m, vehicle.load_bearing_deg)
    height = None if fork_height_m is None else odds.Height.of_forks(fork_height_m)
    return guess_from(vehicle.warehouse_id, stand, reach, height, lifting=lifting)


def guess_from(
    warehouse_id: int,
    stand: dwell.Stand,
    reach: odds.Reach,
    height: odds.Height | None,
    *,
    lifting: bool = False,
    pallet_id: int | None = None,
) -> Guess:
    """`pallet_id` is the load itself, which is in nobody's way."""
    slots = _slots_near(warehouse_id, stand, odds.range_m(stand, reach))
    taken = _taken(warehouse_id, slots, pallet_id)
    rows = [
        (s.x_m, s.y_m, s.z_m, s.length_m, s.width_m, s.heading_deg, s.pk in taken) for s in slots
    ]
    found = odds.weigh(stand, reach, height, np.array(rows, odds.SLOT), lifting=lifting)
    candidates = [
        Candidate(slots[row], float(found.slots[row]), slots[row].pk in taken)
        for row in np.argsort(-found.slots, kind="stable")[:MOST_CANDIDATES].tolist()
        if found.slots[row] >= LEAST_SHARE * max(found.floor, found.slots.max())
    ]
    is_confident = found.is_confident and len(slots) < MOST_SLOTS
    return Guess(tuple(candidates), found.floor, found.place_m, found.radius95_m, is_confident)


def _slots_near(warehouse_id: int, stand: dwell.Stand, range_m: float) -> list[Slot]:
    east_m, north_m = F("x_m") - stand.x_m, F("y_m") - stand.y_m
    within_m = Greatest("length_m", "width_m") / 2 + range_m
    slots = Slot.objects.filter(warehouse=warehouse_id).alias(
        away_m2=east_m * east_m + north_m * north_m
    )
    near = slots.filter(away_m2__lte=within_m * within_m)
    return list(near.order_by("away_m2", "level")[:MOST_SLOTS])


def standing_events() -> QuerySet[StockEvent]:
    """Those not corrected or retracted, the latest to occur first."""
    standing = StockEvent.objects.filter(correction=None).exclude(kind=StockEvent.Kind.RETRACTION)
    return standing.order_by("-occurred_at", "-sequence")


def _taken(warehouse_id: int, slots: list[Slot], pallet_id: int | None) -> set[int]:
    if not slots:
        return set()
    others = Whereabouts.objects.exclude(pallet=pallet_id).order_by()
    taken = set(others.filter(slot__in=slots).values_list("slot", flat=True))
    stored = tagged_storages(warehouse_id, slots, pallet_id)
    return taken | {pk for pk in stored.values_list("slot_id", flat=True) if pk}


def tagged_storages(
    warehouse_id: int, slots: list[Slot], pallet_id: int | None
) -> QuerySet[StockEvent]:
    """A tag gives only coordinates. The slot that its pallet rests in is in the stock book."""
    others = Whereabouts.objects.exclude(pallet=pallet_id).order_by()
    xs_m, ys_m = [slot.x_m for slot in slots], [slot.y_m for slot in slots]
    margin_m = TAG_STRAY_M + max(max(slot.length_m, slot.width_m) for slot in slots) / 2
    tagged = others.filter(
        warehouse=warehouse_id,
        source=Source.TAG,
        x_m__range=(min(xs_m) - margin_m, max(xs_m) + margin_m),
        y_m__range=(min(ys_m) - margin_m, max(ys_m) + margin_m),
    )
    latest = standing_events().filter(pallet_id=OuterRef("pallet")).values("pk")[:1]
    last_words = tagged.annotate(last=Subquery(latest)).values("last")
    return StockEvent.objects.filter(pk__in=last_words, kind=StockEvent.Kind.STORAGE)
