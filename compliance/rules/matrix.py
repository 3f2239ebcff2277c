"""An incompatibility matrix: many pairs of classes, each with its distance."""

from collections.abc import Collection, Iterable, Iterator
from dataclasses import replace
from decimal import Decimal

from pydantic import Field, field_validator

from compliance.contract import NO_LAYOUT, Finding, Layout, Line, Load, Rule, RuleSpec, Status
from compliance.rules.classes import HazardCode, is_or_might_be
from compliance.rules.separation import DistanceUnit, MarginM, SeparationRule, WarnS
from warehouse.plugins import PluginSettings
from warehouse.units import UnitSystem

_GRAVITY = (Status.NEAR, Status.POSSIBLE, Status.VIOLATION)


class Pair(PluginSettings):
    first: HazardCode = Field(title="Keep this class", json_schema_extra={"choices": "hazard"})
    second: HazardCode = Field(title="Away from", json_schema_extra={"choices": "hazard"})
    distance: Decimal = Field(title="Least distance", ge=Decimal("0.001"), le=10_000)


class MatrixSettings(PluginSettings):
    unit: DistanceUnit = "ft"
    pairs: tuple[Pair, ...] = Field(
        title="Pairs",
        description="Each holds both ways. The distance is the gap between the loads' edges.",
        min_length=1,
        max_length=100,
    )
    margin_m: MarginM = 0.5
    warn_s: WarnS = 3.0

    @field_validator("pairs")
    @classmethod
    def _each_once(cls, pairs: tuple[Pair, ...]) -> tuple[Pair, ...]:
        rows: dict[frozenset[str], int] = {}
        for row, pair in enumerate(pairs, 1):
            earlier = rows.setdefault(frozenset((pair.first, pair.second)), row)
            if earlier != row:
                raise ValueError(
                    f"Rows {earlier} and {row} both pair {pair.first} with {pair.second}."
                )
        return pairs


class MatrixRule(Rule):
    """Each row is a separation. Two loads that break several rows give one finding."""

    label = "Incompatibility matrix"
    Settings = MatrixSettings
    settings: MatrixSettings

    def __init__(self, spec: RuleSpec, units: UnitSystem, layout: Layout = NO_LAYOUT) -> None:
        super().__init__(spec, units, layout)
        common = self.settings.model_dump(exclude={"pairs"})
        self._rows = {
            (pair.first, pair.second): SeparationRule(
                replace(spec, settings=common | pair.model_dump()), units, layout
            )
            for pair in self.settings.pairs
        }
        self._codes = {code for pair in self._rows for code in pair}
        self.opposed = list(self._rows)
        self.reach_m = max(row.reach_m for row in self._rows.values())
        self.lookahead_s = self.settings.warn_s

    def roles(self, lines: tuple[Line, ...]) -> Collection[str]:
        classed = {line.hazards for line in lines if line.hazards}
        return {code for code in self._codes for each in classed if is_or_might_be(each, code)}

    def judge_load(self, load: Load) -> Iterable[Finding]:
        if len(load.lines) < 2:
            return ()
        return _gravest(each for row in self._between(load, load) for each in row.judge_load(load))

    def judge_pair(self, first: Load, second: Load) -> Iterable[Finding]:
        rows = self._between(first, second)
        return _gravest(each for row in rows for each in row.judge_pair(first, second))

    def _between(self, one: Load, other: Load) -> Iterator[SeparationRule]:
        ones, others = self.roles(one.lines), self.roles(other.lines)
        for (first, second), row in self._rows.items():
            if (first in ones and second in others) or (first in others and second in ones):
                yield row


def _gravest(findings: Iterable[Finding]) -> list[Finding]:
    """The worst verdict at the longest distance; and a warning, unless a row is already broken."""
    ranked = sorted(findings, key=lambda finding: -(finding.limit or 0))
    warnings = [each for each in ranked if each.status is Status.WARNING]
    verdicts = [each for each in ranked if each.status is not Status.WARNING]
    verdicts.sort(key=lambda finding: -_GRAVITY.index(finding.status))
    if verdicts and verdicts[0].status is not Status.NEAR:
        return verdicts[:1]
    return verdicts[:1] + warnings[:1]
