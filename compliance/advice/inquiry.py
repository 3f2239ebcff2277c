"""Trying one load in one place after another."""

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
import shapely

from compliance.advice.bays import Bay
from compliance.advice.screen import Screen
from compliance.advice.stock import Stock
from compliance.advice.verdict import FORBIDDING, Verdict
from compliance.contract import Finding, FindingKey, Load, Place, Status
from compliance.engine.unknown import UNKNOWN
from warehouse.errors import InputError

MAX_TENTATIVE = 1000
_FAR_AWAY = Place(x_m=1e9, y_m=1e9)


class Placing(NamedTuple):
    """A slot that is promised. A load with a stored pallet's id stands for that pallet, moved."""

    load: Load
    slot_id: int


class Offer(NamedTuple):
    slot: Bay
    distance_m: float
    notes: tuple[Finding, ...]


class Inquiry:
    """Valid only inside the `with` that made it."""

    def __init__(self, stock: Stock, load: Load, *, tagged: bool, to_clear: bool) -> None:
        self.load, self.bays = load, stock.bays
        self._stock, self._engine, self._tagged = stock, stock.engine, tagged
        # A near miss opens no alarm, but keeps one open.
        self._forbidding = FORBIDDING | {Status.NEAR} if to_clear else FORBIDDING
        self._engine.settle()
        self._without = dict(self._engine.findings)
        self._touched: set[FindingKey] = {(rule,) for rule in self._engine.failures}
        self._screen = Screen(stock.cast, self._engine.loads, load, self._forbidding)

    def in_slot(self, slot_id: int, *, every_reason: bool = True) -> Verdict:
        bay = _bay(self._stock, slot_id)
        obstacle = self._obstacle(bay)
        if obstacle and not every_reason:
            return Verdict(obstacle=obstacle)
        verdict = self._try(_place_in(bay, self.load), every_reason)
        return replace(verdict, obstacle=obstacle) if obstacle else verdict

    def on_floor(
        self, x_m: float, y_m: float, radius_m: float = 0.0, *, every_reason: bool = True
    ) -> Verdict:
        """At any heading, with its centre anywhere within `radius_m` of the point."""
        return self._try(Place(x_m=x_m, y_m=y_m, radius95_m=radius_m), every_reason)

    def nearest(self, count: int = 5, near_m: tuple[float, float] | None = None) -> list[Offer]:
        """Free, compliant slots by distance from `near_m`, else the load, else the origin."""
        place = self.load.place
        x_m, y_m = near_m or ((place.x_m, place.y_m) if place else (0.0, 0.0))
        if not math.isfinite(x_m + y_m):
            raise InputError("The point to search from needs a finite x and y.")
        offers: list[Offer] = []
        if self.everywhere:
            return offers
        order, distances_m = self.bays.nearest_first(x_m, y_m)
        barred = np.zeros(len(order), bool)
        for index in order:
            if len(offers) >= count:
                break
            while self._screen.keep_out:
                barred |= self.bays.within(*self._screen.keep_out.pop())
            bay = self.bays.all[index]
            if not (barred[index] or bay.pk in self.bays.holders) and bay.fits(self.load):
                verdict = self._try(_place_in(bay, self.load), every_reason=False)
                if verdict.allowed:
                    offers.append(Offer(bay, float(distances_m[index]), verdict.notes))
        return offers

    @cached_property
    def everywhere(self) -> tuple[Finding, ...]:
        """What no move can help: it reads the same far away, in each area and with no place."""
        same = self._judge(self._at(_FAR_AWAY)).objections
        for place in self._probes() if same else ():
            there = self._judge(self._at(place)).objections
            if not (same := tuple(finding for finding in same if finding in there)):
                break
        return same

    @property
    def unknown_pallets(self) -> list[str]:
        """Other pallets whose place or contents are in doubt. No verdict can allow for them."""
        return sorted({key[1] for key in self._without if key[0] == UNKNOWN.key and key[1:]})

    def _probes(self) -> Iterator[Place | None]:
        yield None
        for area in self._stock.layout.areas:
            if area.outline_m:
                inside = shapely.Polygon(area.outline_m).representative_point()
                yield Place(x_m=inside.x, y_m=inside.y)

    def _obstacle(self, bay: Bay) -> str:
        if holders := self.bays.holders.get(bay.pk):
            return f"{bay.name} is taken by {', '.join(sorted(holders))}."
        return "" if bay.fits(self.load) else f"The load is too large for {bay.name}."

    def _at(self, place: Place | None) -> Load:
        tag = self.load.place
        if place and tag and self._tagged:
            # Wherever it is put, it will be judged by what its tag says.
            radius95_m = max(place.radius95_m, tag.radius95_m)
            place = replace(place, radius95_m=radius95_m, heading_deg=None, measured=True)
        return replace(self.load, place=place)

    def _try(self, place: Place, every_reason: bool) -> Verdict:
        load = self._at(place)
        if not every_reason:
            if self.everywhere:
                return Verdict(self.everywhere)
            if objection := self._screen.objection(load):
                return Verdict((objection,))
        verdict = self._judge(load)
        self._screen.learn(load, verdict.objections)
        return verdict

    def _judge(self, load: Load) -> Verdict:
        self._engine.put(load)
        findings = self._engine.findings
        self._touched = {key for key in self._touched | self._engine.settle() if key in findings}
        # A plugin need not name the load in a finding that the load has caused.
        own = [
            finding
            for finding in map(findings.__getitem__, sorted(self._touched))
            if finding.kind == "failure"
            or finding != self._without.get(finding.key)
            or load.id in finding.pallets
        ]
        own.sort(key=lambda finding: finding.status != Status.VIOLATION)
        return Verdict(
            tuple(finding for finding in own if finding.status in self._forbidding),
            tuple(finding for finding in own if finding.status not in self._forbidding),
        )


@contextmanager
def trial(
    stock: Stock,
    load: Load,
    tentative: Sequence[Placing] = (),
    *,
    tagged: bool = False,
    to_clear: bool = False,
) -> Iterator[Inquiry]:
    """Take the load out and put the tentative ones in; afterwards, put everything back."""
    if len(tentative) > MAX_TENTATIVE:
        raise InputError(f"At most {MAX_TENTATIVE:,} tentative placings can be counted.")
    changed: dict[str, Load | None] = {load.id: None}
    for other, slot_id in tentative:
        if other.id in changed:
            raise InputError(f"{other.id} is named twice. Each load needs an id of its own.")
        changed[other.id] = replace(other, place=_place_in(_bay(stock, slot_id), other))
    before = {load_id: stock.engine.loads.get(load_id) for load_id in changed}
    try:
        stock.change(changed)
        yield Inquiry(stock, load, tagged=tagged, to_clear=to_clear)
    finally:
        stock.change(before)


def _bay(stock: Stock, slot_id: int) -> Bay:
    if slot_id not in stock.bays.by_pk:
        raise InputError(f"This warehouse has no slot with the id {slot_id}.")
    return stock.bays.by_pk[slot_id]


def _place_in(bay: Bay, load: Load) -> Place:
    """As `put_in_slot` would record it."""
    radius95_m = math.hypot(bay.length_m - load.length_m, bay.width_m - load.width_m) / 2
    return Place(
        x_m=bay.x_m, y_m=bay.y_m, z_m=bay.z_m, heading_deg=bay.heading_deg, radius95_m=radius95_m
    )
