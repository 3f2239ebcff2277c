"""Turns most forbidden places down cheaply, by asking the rules for a single objection.

The engine words a finding for every neighbour, and a crowded aisle has hundreds. The screen
only ever refuses, and with a rule's own finding: what it lets through, the engine judges.
"""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from functools import lru_cache

import numpy as np
from scipy.spatial import KDTree

from compliance.contract import Finding, Layout, Line, Load, Rule, RuleSpec, Status, rules
from compliance.engine.areas import AreaIndex
from compliance.rules.incompatibles import IncompatiblesRule
from compliance.rules.separation import SeparationRule
from warehouse.units import LENGTH_UNITS, UnitSystem

_NEIGHBOURS_ASKED = 4
Part = tuple[str, str]  # a rule's key and one of its roles


class Cast:
    """The placed loads that play each role in a pair."""

    def __init__(self, specs: Sequence[RuleSpec], units: UnitSystem, layout: Layout) -> None:
        self.areas = AreaIndex(layout.areas)
        self.rules: list[Rule] = []
        for spec in specs:
            with suppress(Exception, SystemExit):  # the engine reports it
                self.rules.append(rules.get(spec.plugin)(spec, units, layout))
        # The kinds of rule from which no place is exempt. Others are asked slot by slot.
        self.plain: set[type[Rule]] = {SeparationRule}
        if not layout.partitions and all(area.kind != "cabinet" for area in layout.areas):
            self.plain.add(IncompatiblesRule)
        self.players: dict[Part, dict[str, tuple[float, float]]] = {}
        self.widest_m = 0.0  # no load has reached further from its centre
        self._parts_of: dict[str, list[Part]] = {}
        self._parts = lru_cache(20_000)(self._find_parts)

    def update(self, changed: Mapping[str, Load | None]) -> None:
        for load_id, load in changed.items():
            for part in self._parts_of.pop(load_id, ()):
                del self.players[part][load_id]
            if load and load.place and math.isfinite(load.place.x_m + load.place.y_m):
                self._parts_of[load_id] = self._parts(load.lines)
                self.widest_m = max(self.widest_m, _extent_m(load))
                for part in self._parts_of[load_id]:
                    self.players.setdefault(part, {})[load_id] = load.place.x_m, load.place.y_m

    def _find_parts(self, lines: tuple[Line, ...]) -> list[Part]:
        parts: list[Part] = []
        for rule in self.rules:
            if rule.opposed:
                with suppress(Exception, SystemExit):
                    parts += [(rule.spec.key, role) for role in set(rule.roles(lines))]
        return parts


class _Opponents:
    def __init__(self, rule: Rule, points_m: dict[str, tuple[float, float]]) -> None:
        self.rule = rule
        self._ids = list(points_m)
        self._tree = KDTree(np.array(list(points_m.values())), balanced_tree=False)

    def nearest(self, load: Load, within_m: float) -> list[str]:
        assert load.place
        point_m = load.place.x_m, load.place.y_m
        _, found = self._tree.query(point_m, _NEIGHBOURS_ASKED, distance_upper_bound=within_m)
        return [self._ids[i] for i in np.ravel(found).tolist() if i < len(self._ids)]


class Screen:
    """For one load, while the others stand still."""

    def __init__(
        self, cast: Cast, others: Mapping[str, Load], load: Load, forbids: Callable[[Finding], bool]
    ) -> None:
        self._cast, self._others, self._forbids = cast, others, forbids
        self._rules: list[Rule] = []
        self._opponents: list[_Opponents] = []
        self._witness: tuple[Rule, Load] | None = None  # what forbade a place last
        self.keep_out: list[tuple[float, float, float]] = []  # x, y, radius: surely forbidden
        self._full: dict[Rule, dict[frozenset[object], Finding]] = {}  # by the load's shares
        for rule in cast.rules:
            with suppress(Exception, SystemExit):
                self._enlist(rule, set(rule.roles(load.lines)))

    def objection(self, load: Load) -> Finding | None:
        """A violation if it meets one, otherwise a lesser objection, otherwise nothing."""
        lesser = None
        with suppress(Exception, SystemExit):  # it will raise in the engine too
            for finding in filter(self._forbids, self._findings(self._cast.areas.locate(load))):
                if finding.status == Status.VIOLATION:
                    return finding
                lesser = lesser or finding
        return lesser

    def objections(self, load: Load) -> list[Finding]:
        """The load's own, and those of its nearest opponents."""
        with suppress(Exception, SystemExit):
            return list(filter(self._forbids, self._findings(self._cast.areas.locate(load))))
        return []

    def learn(self, load: Load, objections: Iterable[Finding]) -> None:
        """A total that this load breaks is broken wherever the load adds the same to it."""
        by_key = {rule.spec.key: rule for rule in self._rules if not rule.opposed}
        for finding in objections:
            if (rule := by_key.get(finding.rule)) and finding.subject:
                with suppress(Exception, SystemExit):
                    located = self._cast.areas.locate(load)
                    if all(own.key != finding.key for own in rule.judge_load(located)):
                        shares = frozenset(rule.shares(located).items())
                        self._full.setdefault(rule, {}).setdefault(shares, finding)

    def _enlist(self, rule: Rule, roles: set[str]) -> None:
        if not roles:
            return
        self._rules.append(rule)
        opposed = {b for pair in rule.opposed for a, b in (pair, pair[::-1]) if a in roles}
        points_m: dict[str, tuple[float, float]] = {}
        for role in opposed:
            points_m |= self._cast.players.get((rule.spec.key, role), {})
        if points_m:
            self._opponents.append(_Opponents(rule, points_m))

    def _findings(self, load: Load) -> Iterator[Finding]:
        if self._witness:
            yield from _judge_pair(*self._witness, load)
        for rule, known in self._full.items():
            if finding := known.get(frozenset(rule.shares(load).items())):
                yield finding
        for rule in self._rules:
            yield from rule.judge_load(load)
        for opponents in self._opponents:
            rule = opponents.rule
            within_m = rule.reach_m + _extent_m(load) + self._cast.widest_m
            for other_id in opponents.nearest(load, within_m):
                other = self._cast.areas.locate(self._others[other_id])
                for finding in _judge_pair(rule, other, load):
                    self._witness = rule, other
                    if other.place and type(rule) in self._cast.plain:
                        radius_m = _keep_out_m(rule, other, load)
                        self.keep_out.append((other.place.x_m, other.place.y_m, radius_m))
                    yield finding


def _judge_pair(rule: Rule, one: Load, other: Load) -> Iterable[Finding]:
    assert one.place
    assert other.place
    apart_m = math.hypot(one.place.x_m - other.place.x_m, one.place.y_m - other.place.y_m)
    if apart_m > rule.reach_m + _extent_m(one) + _extent_m(other):
        return ()
    return rule.judge_pair(one, other) if one.id < other.id else rule.judge_pair(other, one)


def _keep_out_m(rule: Rule, one: Load, other: Load) -> float:
    """For two loads that conflict: centres closer than this are too close at any heading."""
    assert isinstance(rule, SeparationRule)
    limit_m = float(rule.settings.distance * LENGTH_UNITS[rule.settings.unit])
    return limit_m + sum(min(each.length_m, each.width_m) for each in (one, other)) / 2 - 1e-6


def _extent_m(load: Load) -> float:
    assert load.place
    return math.hypot(load.length_m, load.width_m) / 2 + load.place.radius95_m
