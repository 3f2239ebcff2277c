"""Where a lift or put-down happened: by a reviewer's word, the report's, or the vehicle's trail."""

import math
from dataclasses import dataclass, field, replace
from statistics import fmean
from typing import Any

from tracking.handling import odds, slots, timeline
from tracking.models import VehicleReport
from warehouse.models import Pallet, Slot

LEAST_PROBABILITY = 0.002


@dataclass(frozen=True)
class Spot:
    candidates: list[tuple[Slot | None, float]] = field(default_factory=list)  # likeliest first
    centre_m: tuple[float, float] | None = None  # None if nothing is known
    radius95_m: float = 0.0
    is_confident: bool = False

    @property
    def slot(self) -> Slot | None:
        return self.candidates[0][0] if self.candidates else None

    @property
    def probability(self) -> float:
        return self.candidates[0][1] if self.candidates else 0.0

    @property
    def place_m(self) -> tuple[float, float] | None:
        """For an event, which otherwise takes its slot's."""
        return None if self.slot else self.centre_m

    @property
    def wording(self) -> str:
        if self.slot:
            return f" {'at' if self.is_confident else 'near'} {self.slot}"
        return " on the floor" if self.centre_m else ""

    def circle_m(self, pallet: Pallet) -> tuple[float, float, float]:
        """Centre and radius that cover the measured place, and the pallet in any likely slot."""
        assert self.centre_m
        likely = [slot for slot, _ in self.candidates if slot]
        discs = [(*self.centre_m, self.radius95_m)] + [
            (s.x_m, s.y_m, math.hypot(s.length_m - pallet.length_m, s.width_m - pallet.width_m) / 2)
            for s in likely
        ]
        centre = self.centre_m
        if likely:
            centre = fmean(slot.x_m for slot in likely), fmean(slot.y_m for slot in likely)
        if likely and not pallet.warehouse.covers(*centre):
            centre = likely[0].x_m, likely[0].y_m
        return *centre, max(math.dist(centre, (x, y)) + radius for x, y, radius in discs)


def find(report: VehicleReport, height_m: float | None, *, wait: bool) -> Spot | None:
    """None while the trail may yet say. The caller saves the report, with its guess."""
    if slot := report.named_slot or (None if report.named_floor else report.slot):
        return Spot([(slot, 1.0)], (slot.x_m, slot.y_m), is_confident=True)
    if not report.guess or (report.guess["height_m"] != height_m and not report.named_floor):
        lifting = report.kind == VehicleReport.Kind.LIFT
        guess = slots.guess(report.vehicle, report.time, height_m, lifting=lifting, wait=wait)
        if guess is None:
            return None
        report.guess = _stored(guess, height_m) or report.guess
    if not report.guess:
        return Spot()
    spot = _restored(report, report.guess)
    if report.named_floor:
        return replace(spot, candidates=[(None, 1.0)], is_confident=True)
    return spot


def _stored(guess: slots.Guess, height_m: float | None) -> dict[str, Any] | None:
    if guess.place_m is None or guess.radius95_m is None:
        return None
    likely: list[tuple[int | None, float, bool]] = [
        (each.slot.pk, each.probability, each.is_taken) for each in guess.candidates
    ]
    return {
        "height_m": height_m,
        "odds": [*likely, (None, float(guess.floor_probability), False)],
        "centre_m": [float(each) for each in guess.place_m[:2]],
        "radius95_m": float(guess.radius95_m),
        "is_confident": bool(guess.is_confident),
    }


def _restored(report: VehicleReport, kept: dict[str, Any]) -> Spot:
    """A guess weighs the slots that were taken when it was made. Late reports may know better."""
    found = Slot.objects.in_bulk([pk for pk, _, _ in kept["odds"] if pk])
    weights: list[tuple[Slot | None, float]] = []
    total, is_reweighed = 1.0, False
    for pk, share, seemed_taken in kept["odds"]:
        weight = share
        if pk in found and timeline.was_taken(pk, report) != seemed_taken:
            was_against = seemed_taken != (report.kind == VehicleReport.Kind.LIFT)
            weight *= 1 / odds.AGAINST_BOOK if was_against else odds.AGAINST_BOOK
            total, is_reweighed = total + weight - share, True
        if pk is None or pk in found:
            weights.append((found.get(pk), weight))
    ranked = sorted(((slot, min(w / total, 1.0)) for slot, w in weights), key=lambda c: -c[1])
    candidates = ranked[:1] + [each for each in ranked[1:] if each[1] >= LEAST_PROBABILITY]
    (x_m, y_m), (best, share) = kept["centre_m"], ranked[0]
    is_confident = kept["is_confident"]
    if is_reweighed and best:
        is_within = math.dist((x_m, y_m), (best.x_m, best.y_m)) < best.width_m / 2
        is_confident = is_confident or (is_within and kept["radius95_m"] < best.width_m)
    is_confident = is_confident and share >= odds.CONFIDENT
    return Spot(candidates, (x_m, y_m), kept["radius95_m"], is_confident)
