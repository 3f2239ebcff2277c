"""Runs one rule incrementally, and contains whatever it raises."""

import logging
import math
from collections.abc import Callable, Iterable, Sequence, Set
from decimal import Context, Decimal, localcontext
from typing import Any

from compliance.contract import Finding, Gauge, Load, Place, Rule, Share, Total
from compliance.engine.grid import Disc, Grid, touching
from compliance.engine.ledger import Ledger, describe
from compliance.engine.positions import position_key

logger = logging.getLogger(__name__)

Source = tuple[str, ...]  # one examination: its kind, then the load, pair or group

_SLACK_M = 0.001  # keeps rounding from hiding a pair that is exactly at the rule's reach
_USUAL_LOAD_M = 4.0
_LEEWAY_M = 1.0  # a disc is filed this much larger, so that a tag's noise seldom refiles it
# Sums are exact. The last digits are then dropped, because an amount that came through a density
# was rounded there: three times 2000/3 L is 2000 L, not a hair more.
_SUMMING = Context(prec=200)
_SUMMED = Context(prec=24)


class Runner:
    """An examination that raises keeps its earlier findings, and is tried again on a change."""

    def __init__(self, rule: Rule, ledger: Ledger) -> None:
        if not 0 <= rule.reach_m < math.inf:
            raise ValueError(f"reach_m is {rule.reach_m}")
        if not 0 <= rule.lookahead_s < math.inf:
            raise ValueError(f"lookahead_s is {rule.lookahead_s}")
        self._rule = rule
        self._ledger = ledger
        self._errors: dict[Source, str] = {}
        self._loads: dict[str, Load] = {}  # those that have a role
        self._roles: dict[str, frozenset[str]] = {}
        self._role_sets: dict[frozenset[str], frozenset[str]] = {}  # one copy of each
        self._opponents: dict[str, set[str]] = {}
        for one, other in rule.opposed:
            self._opponents.setdefault(one, set()).add(other)
            self._opponents.setdefault(other, set()).add(one)
        cell_m = rule.reach_m + _USUAL_LOAD_M + 2 * _LEEWAY_M
        self._grids = {role: Grid(cell_m) for role in self._opponents}
        self._discs: dict[str, Disc] = {}
        self._filed: dict[str, Disc] = {}  # each holds the load's disc
        self._lonely: set[str] = set()  # their filed discs touch no opponent's
        self._position_key = position_key(rule)
        self._sums = type(rule).shares is not Rule.shares
        self._partners: dict[str, set[str]] = {}  # the pairs that have a finding or an error
        self._shares: dict[str, dict[str, Share]] = {}  # by load, then group
        self._members: dict[str, dict[str, Share]] = {}  # by group, then load
        self._totals: dict[str, Total] = {}
        self._gauges: list[Gauge] | None = self._read_gauges()

    def update(
        self, changed: Set[str], alike: Iterable[Sequence[Load]], shifted: Sequence[Load]
    ) -> None:
        """`alike` has the `changed` loads that are still there, in batches of equal lines.

        `shifted` are further loads, of which only the position or its error has changed.
        """
        groups: set[str] = set()
        admitted: list[str] = []
        if self._errors:  # any change tries a failed examination again
            changed = {*changed, *(load.id for load in shifted)}
            alike = [*alike, *([load] for load in shifted)]
        elif self._grids or self._position_key:
            admitted = [
                load.id for load in shifted if load.id in self._loads and self._shift(load, groups)
            ]
        gone = self._loads.keys() & changed
        for source in [each for each in self._errors if each[0] == "load" and each[1] in changed]:
            del self._errors[source]
        for loads in alike:
            roles = self._roles_of(loads)
            if roles is None or roles:
                gone.difference_update(load.id for load in loads)
            if roles:
                admitted += [load.id for load in loads if self._admit(load, roles, groups)]
        for load_id in sorted(gone):
            self._dismiss(load_id, groups)
            admitted.append(load_id)
        if self._grids:
            self._judge_pairs(admitted)
        for group in groups:
            self._judge_total(group)
        if groups:
            self._gauges = None
        self._report_errors()

    def gauges(self) -> list[Gauge]:
        """Read only when asked for, since a rule may go through every load to give them."""
        if self._gauges is None:
            self._gauges = self._read_gauges()
            self._report_errors()
        return self._gauges

    def _report_errors(self) -> None:
        self._ledger.set_failure(self._rule.spec, next(iter(self._errors.values()), None))

    def _roles_of(self, loads: Sequence[Load]) -> frozenset[str] | None:
        """None if the rule raised."""
        first = loads[0]
        known = self._loads.get(first.id)
        if known and known.lines == first.lines:
            return self._roles[first.id]
        try:
            roles = frozenset(self._rule.roles(first.lines))
            return self._role_sets.setdefault(roles, roles)
        except (Exception, SystemExit) as error:
            for load in loads:
                self._fail(("load", load.id), error)
            return None

    def _shift(self, load: Load, groups: set[str]) -> bool:
        """Whether its pairs must be judged."""
        key, load_id = self._position_key, load.id
        if key and key(load) != key(self._loads[load_id]):
            return self._admit(load, self._roles[load_id], groups)
        self._loads[load_id] = load
        if not (self._grids and load.place):
            return False
        self._file(load, load.place)
        return load_id not in self._lonely

    def _admit(self, load: Load, roles: frozenset[str], groups: set[str]) -> bool:
        """Take in one load and judge it alone. False if the rule could not take it."""
        source = ("load", load.id)
        if self._sums:
            try:
                shares = dict(self._rule.shares(load))
            except (Exception, SystemExit) as error:
                self._fail(source, error)
                return False
            self._regroup(load.id, shares, groups)
        self._unfile(load.id)
        self._loads[load.id], self._roles[load.id] = load, roles
        if self._grids and load.place:
            self._file(load, load.place)
        self._examine(source, self._rule.judge_load, load)
        return True

    def _dismiss(self, load_id: str, groups: set[str]) -> None:
        self._regroup(load_id, {}, groups)
        self._unfile(load_id)
        del self._loads[load_id], self._roles[load_id]
        self._forget(("load", load_id))

    def _file(self, load: Load, place: Place) -> None:
        x_m, y_m, radius_m = disc = self._disc(load, place)
        filed = self._filed.get(load.id)
        if not filed or math.hypot(x_m - filed[0], y_m - filed[1]) + radius_m > filed[2] - _SLACK_M:
            self._unfile(load.id)
            filed = self._filed[load.id] = x_m, y_m, radius_m + _LEEWAY_M * place.measured
            for role in self._roles[load.id]:
                if role in self._grids:
                    self._grids[role].add(load.id, filed)
        self._discs[load.id] = disc

    def _unfile(self, load_id: str) -> None:
        if self._filed.pop(load_id, None):
            del self._discs[load_id]
            self._lonely.discard(load_id)
            for role in self._grids.keys() & self._roles[load_id]:
                self._grids[role].discard(load_id)

    def _regroup(self, load_id: str, shares: dict[str, Share], groups: set[str]) -> None:
        old = self._shares.pop(load_id, {})
        if shares:
            self._shares[load_id] = shares
        for group in old.keys() - shares.keys():
            del self._members[group][load_id]
            groups.add(group)
        for group, share in shares.items():
            if group not in old or old[group] != share:
                self._members.setdefault(group, {})[load_id] = share
                groups.add(group)

    def _disc(self, load: Load, place: Place) -> Disc:
        """It covers the load's path. Two loads come within reach only if their discs touch."""
        half_s = self._rule.lookahead_s / 2
        dx_m, dy_m = place.vx_mps * half_s, place.vy_mps * half_s
        extent_m = math.hypot(load.length_m, load.width_m) / 2 + place.radius95_m
        radius_m = extent_m + math.hypot(dx_m, dy_m) + self._rule.reach_m / 2 + _SLACK_M
        return place.x_m + dx_m, place.y_m + dy_m, radius_m

    def _neighbours(self, load_id: str) -> set[str]:
        """It also keeps `_lonely` true, so it must be called for each load that was filed."""
        filed = self._filed.get(load_id)
        if filed is None:
            return set()
        roles = {other for role in self._roles[load_id] for other in self._opponents.get(role, ())}
        near = {key for role in roles for key in self._grids[role].touching(filed)} - {load_id}
        if not near:
            self._lonely.add(load_id)
            return near
        self._lonely -= near
        return touching(self._discs[load_id], near, self._discs)

    def _judge_pairs(self, load_ids: list[str]) -> None:
        done: set[str] = set()
        for load_id in load_ids:
            neighbours = self._neighbours(load_id)
            for other in neighbours.union(self._partners.get(load_id, ())) - done:
                first, second = (load_id, other) if load_id < other else (other, load_id)
                source = ("pair", first, second)
                if other not in neighbours:
                    self._forget(source)
                    self._link(first, second, False)
                else:
                    pair = self._loads[first], self._loads[second]
                    self._link(first, second, self._examine(source, self._rule.judge_pair, *pair))
            done.add(load_id)

    def _link(self, first: str, second: str, linked: bool) -> None:
        for one, other in (first, second), (second, first):
            if linked:
                self._partners.setdefault(one, set()).add(other)
            elif one in self._partners:
                self._partners[one].discard(other)
                if not self._partners[one]:
                    del self._partners[one]

    def _judge_total(self, group: str) -> None:
        if self._members[group]:
            self._examine(("total", group), self._sum_and_judge, group)
        else:
            del self._members[group]
            self._totals.pop(group, None)
            self._forget(("total", group))

    def _sum_and_judge(self, group: str) -> Iterable[Finding]:
        shares = self._members[group]
        with localcontext(_SUMMING):
            certain = sum((share.certain for share in shares.values()), Decimal(0))
            doubtful = sum((share.doubtful for share in shares.values()), Decimal(0))
        total = Total(certain=_SUMMED.plus(certain), doubtful=_SUMMED.plus(doubtful), shares=shares)
        self._totals[group] = total
        return self._rule.judge_total(group, total)

    def _read_gauges(self) -> list[Gauge]:
        self._errors.pop(("gauges",), None)
        try:
            return list(self._rule.gauges(self._totals))
        except (Exception, SystemExit) as error:
            self._fail(("gauges",), error)
            return []

    def _examine(self, source: Source, judge: Callable[..., Iterable[Finding]], *what: Any) -> bool:
        """Whether it found anything or raised."""
        key = self._rule.spec.key
        try:
            findings = list(judge(*what))
            for finding in findings:
                if not (isinstance(finding, Finding) and finding.rule == key and finding.subject):
                    raise TypeError(f"{finding!r} is not a Finding of this rule with a subject")
                hash(finding.key)
        except (Exception, SystemExit) as error:
            self._fail(source, error)
            return True
        self._errors.pop(source, None)
        self._ledger.record((key, source), findings)
        return bool(findings)

    def _forget(self, source: Source) -> None:
        self._errors.pop(source, None)
        self._ledger.record((self._rule.spec.key, source), ())

    def _fail(self, source: Source, error: BaseException) -> None:
        if not self._errors:
            logger.error("Rule %s raised", self._rule.spec.key, exc_info=error)
        self._errors[source] = f"{describe(error)} (on {' '.join(map(str, source))})"
