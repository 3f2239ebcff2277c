"""Trying one load in one place after another."""

import math
from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
import shapely

from compliance.advice.bays import Bay
from compliance.advice.screen import Screen
from compliance.advice.stock import Stock
from compliance.advice.verdict import FORBIDDING, Verdict, as_note
from compliance.contract import Finding, FindingKey, Load, Place, Status
from compliance.engine.unknown import UNKNOWN
from warehouse.errors import InputError

_FAR_AWAY = Place(x_m=1e9, y_m=1e9)


class Offer(NamedTuple):
    slot: Bay
    distance_m: float
    notes: tuple[Finding, ...]


class Inquiry:
    """Valid only inside the `with` that made it."""

    def __init__(
        self,
        stock: Stock,
        load: Load,
        twins: Mapping[str, str],
        running: Collection[FindingKey],
        *,
        tagged: bool,
        to_clear: bool,
    ) -> None:
        """`twins` are stored pallets, by the ids of their stand-ins in reserved slots.

        `running` are the timed findings that a move has to end.
        """
        self.load, self.bays = load, stock.bays
        self._stock, self._engine, self._tagged = stock, stock.engine, tagged
        self._twins, self._running = twins, running
        # A near miss opens no alarm, but keeps one open.
        self._forbidding = FORBIDDING | {Status.NEAR} if to_clear else FORBIDDING
        self._engine.settle()
        self._without = dict(self._engine.findings)
        self._touched: set[FindingKey] = {(rule,) for rule in self._engine.failures}
        self._screen = Screen(stock.cast, self._engine.loads, load, self._forbids)

    def in_slot(self, slot_id: int, *, every_reason: bool = True) -> Verdict:
        bay = self.bays.get(slot_id)
        obstacle = self._obstacle(bay)
        if obstacle and not every_reason:
            return Verdict(obstacle=obstacle)
        verdict = self._try(bay.place_of(self.load), every_reason)
        return replace(verdict, obstacle=obstacle) if obstacle else verdict

    def in_slot_briefly(self, slot_id: int) -> Verdict:
        """The same outcome, without a reason for each of what may be hundreds of neighbours."""
        bay = self.bays.get(slot_id)
        if not (near := self._screen.objections(self._at(bay.place_of(self.load)))):
            return self.in_slot(slot_id)
        chief = {finding.key: finding for finding in (*self.everywhere, *near)}.values()
        ranked = sorted(chief, key=lambda finding: finding.status != Status.VIOLATION)
        return Verdict(tuple(ranked), obstacle=self._obstacle(bay))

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
                verdict = self._try(bay.place_of(self.load), every_reason=False)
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
        unknown = {key[1] for key in self._without if key[0] == UNKNOWN.key and key[1:]}
        return sorted(unknown - self._twins.keys())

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
        self._settle()
        # A plugin need not name the load in a finding that the load has caused.
        own = [
            finding
            for finding in map(findings.__getitem__, sorted(self._touched))
            if finding.kind == "failure"
            or finding != self._without.get(finding.key)
            or load.id in finding.pallets
        ]
        own = [once for finding in own if (once := self._counted_once(finding))]
        own.sort(key=lambda finding: finding.status != Status.VIOLATION)
        return Verdict(
            tuple(filter(self._forbids, own)),
            tuple(as_note(finding) for finding in own if not self._forbids(finding)),
        )

    def _settle(self) -> None:
        changed = self._touched | self._engine.settle()
        self._touched = {key for key in changed if key in self._engine.findings}

    def _forbids(self, finding: Finding) -> bool:
        if finding.delay_s and finding.key not in self._running:
            return False
        return finding.status in self._forbidding

    def _counted_once(self, finding: Finding) -> Finding | None:
        """A pallet on its way stands in two places, but adds to one total only once."""
        named = set(finding.pallets) if self._twins else set()
        doubled = [twin for twin, code in self._twins.items() if {twin, code} <= named]
        if not doubled:
            return finding
        stand_ins = [self._engine.loads[twin] for twin in doubled]
        for twin in doubled:
            self._engine.remove(twin)
        self._settle()
        once = self._engine.findings.get(finding.key)
        for stand_in in stand_ins:
            self._engine.put(stand_in)
        self._settle()
        return once
