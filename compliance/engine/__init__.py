"""Keeps the findings of a set of rules up to date as loads arrive, move and leave."""

import gc
import logging
import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from decimal import Decimal

from compliance.contract import (
    NO_LAYOUT,
    Finding,
    FindingKey,
    Gauge,
    Layout,
    Line,
    Load,
    RuleSpec,
    rules,
)
from compliance.engine.areas import AreaIndex
from compliance.engine.ledger import Ledger, describe
from compliance.engine.runner import Runner
from compliance.engine.unknown import UNKNOWN, UnknownRule
from warehouse.errors import InputError
from warehouse.units import UnitSystem

__all__ = ["Engine", "FindingKey", "Gauge", "RuleSpec"]

logger = logging.getLogger(__name__)

_FARTHEST_M = 1e12
_MANY_LOADS = 1000


class Engine:
    """`findings`, `failures` and `gauges()` stand as of the last `settle()`."""

    def __init__(
        self, specs: Sequence[RuleSpec], units: UnitSystem, layout: Layout = NO_LAYOUT
    ) -> None:
        for key, count in Counter(spec.key for spec in (UNKNOWN, *specs)).items():
            if count > 1:
                raise InputError(f"Two rules have the key {key!r}.")
        self._loads: dict[str, Load] = {}
        self._changed: dict[str, Load | None] = {}
        self._judged: dict[str, Load] = {}  # as the rules were last given them
        self._areas = AreaIndex(layout.areas)
        self._ledger = Ledger()
        self._runners = [Runner(UnknownRule(UNKNOWN, units), self._ledger)]
        for spec in specs:
            try:
                self._runners.append(
                    Runner(rules.get(spec.plugin)(spec, units, layout), self._ledger)
                )
            except (Exception, SystemExit) as error:
                logger.warning("Rule %s cannot start: %s", spec.key, error)
                self._ledger.set_failure(spec, describe(error))

    @property
    def loads(self) -> Mapping[str, Load]:
        return self._loads

    @property
    def findings(self) -> Mapping[FindingKey, Finding]:
        return self._ledger.findings

    @property
    def failures(self) -> dict[str, str]:
        return self._ledger.failures

    def put(self, load: Load) -> None:
        """Add a load, or replace the one with its id."""
        known = self._loads.get(load.id)
        if known is None or known.place != load.place or known != load:
            self._loads[load.id] = load
            self._changed[load.id] = load

    def remove(self, load_id: str) -> None:
        if self._loads.pop(load_id, None) is not None:
            self._changed[load_id] = None

    def settle(self) -> set[FindingKey]:
        """Judge what has changed. Returns the keys whose finding appeared, changed or vanished."""
        changed, self._changed = self._changed, {}
        with _collector_paused(len(changed) > _MANY_LOADS):
            self._judge(changed)
        return self._ledger.take_changes()

    def _judge(self, changed: dict[str, Load | None]) -> None:
        # Many loads hold the same, and most are nothing to most rules: each rule is asked once.
        alike: dict[tuple[Line, ...], list[Load]] = {}
        shifted, judged = [], self._judged
        usable = [_usable(load, judged.get(key)) for key, load in changed.items() if load]
        for key in [key for key, load in changed.items() if load is None]:
            judged.pop(key, None)
        for load in self._areas.locate_all(usable):
            if _has_only_shifted(load, judged.get(load.id)):
                shifted.append(load)
                del changed[load.id]
            else:
                alike.setdefault(load.lines, []).append(load)
            judged[load.id] = load
        for runner in self._runners:
            runner.update(changed.keys(), alike.values(), shifted)

    def gauges(self) -> list[Gauge]:
        """A rule that raises here joins `failures` at once."""
        return [gauge for runner in self._runners for gauge in runner.gauges()]


@contextmanager
def _collector_paused(wanted: bool) -> Iterator[None]:
    """A cold start makes many lasting objects, which the collector would scan again and again."""
    paused = wanted and gc.isenabled()
    if paused:
        gc.disable()
    try:
        yield
    finally:
        if paused:
            gc.enable()


def _has_only_shifted(load: Load, before: Load | None) -> bool:
    if before is None or load.place is None or before.place is None:
        return False
    return (
        load.lines is before.lines
        and load.place.measured == before.place.measured
        and load.place.stale == before.place.stale
        and load.areas == before.areas
        and load.possible_areas == before.possible_areas
        and load.length_m == before.length_m
        and load.width_m == before.width_m
        and load.height_m == before.height_m
    )


def _usable(load: Load, before: Load | None) -> Load:
    """NaN fails every comparison and would pass every rule, so it becomes an unknown."""
    if not (before and load.lines is before.lines) and not all(
        _is_amount(line.volume_l) and _is_amount(line.mass_kg) for line in load.lines
    ):
        load = replace(load, lines=tuple(map(_usable_line, load.lines)))
    place = load.place
    if place is None:
        return load
    if not (
        abs(place.x_m) < _FARTHEST_M
        and abs(place.y_m) < _FARTHEST_M
        and 0 <= place.radius95_m < _FARTHEST_M
        and 0 <= load.length_m < _FARTHEST_M
        and 0 <= load.width_m < _FARTHEST_M
    ):
        return replace(load, place=None)
    if not math.hypot(place.vx_mps, place.vy_mps) < _FARTHEST_M:
        place = replace(place, vx_mps=0.0, vy_mps=0.0)
        load = replace(load, place=place)
    if place.heading_deg is not None and not math.isfinite(place.heading_deg):
        return replace(load, place=replace(place, heading_deg=None))
    return load


def _is_amount(amount: Decimal | None) -> bool:
    return amount is None or (math.isfinite(amount) and amount >= 0)


def _usable_line(line: Line) -> Line:
    usable = _is_amount(line.volume_l) and _is_amount(line.mass_kg)
    return line if usable else replace(line, volume_l=None, mass_kg=None)
