"""IFC 5003.9.8: a separation that partitions and cabinets satisfy and small containers escape."""

import math
from collections.abc import Iterator
from dataclasses import replace
from decimal import Decimal
from itertools import product

from pydantic import Field

from compliance.contract import NO_LAYOUT, Finding, Layout, Line, Load, RuleSpec, Status, UnitSystem
from compliance.rules.classes import is_or_might_be
from compliance.rules.incompatibles.partitions import Partitions
from compliance.rules.separation import SeparationRule, SeparationSettings
from warehouse.units import VOLUME_UNITS

# The code gives 0.5 gal (2 L) and 5 lb (2 kg). The lower of each pair holds.
_SMALL_L = VOLUME_UNITS["gal"] / 2
_SMALL_KG = Decimal(2)
_SEVERITY = [Status.VIOLATION, Status.POSSIBLE, Status.WARNING, Status.NEAR]


class IncompatiblesSettings(SeparationSettings):
    one_cabinet_suffices: bool = Field(
        default=False,
        title="One cabinet is enough",
        description="Otherwise each of the two loads must be in a cabinet of its own.",
    )


class IncompatiblesRule(SeparationRule):
    label = "Separation of incompatibles (IFC)"
    Settings = IncompatiblesSettings
    settings: IncompatiblesSettings

    def __init__(self, spec: RuleSpec, units: UnitSystem, layout: Layout = NO_LAYOUT) -> None:
        super().__init__(spec, units, layout)
        cabinets = [area for area in layout.areas if area.kind == "cabinet"]
        self._cabinets = frozenset(area.name for area in cabinets)
        for cabinet in cabinets:  # no distance helps within one
            spans = (math.dist(*corners) for corners in product(cabinet.outline_m, repeat=2))
            self.reach_m = max(self.reach_m, max(spans, default=0))
        self._partitions = Partitions(layout.partitions, self.reach_m)

    def judge_load(self, load: Load) -> Iterator[Finding]:
        if len(load.lines) < 2:
            return
        in_cabinet = not self._cabinets.isdisjoint(load.areas | load.possible_areas)
        if in_cabinet or not all(map(_is_small, self._concerned(load))):
            yield from super().judge_load(load)

    def judge_pair(self, first: Load, second: Load) -> Iterator[Finding]:
        if self._cabinets:
            own, others = (self._cabinets & (e.areas | e.possible_areas) for e in (first, second))
            if shared := own & others:
                yield from self._in_one_cabinet(first, second, shared)
                return
            enclosed = [not self._cabinets.isdisjoint(each.areas) for each in (first, second)]
            if (any if self.settings.one_cabinet_suffices else all)(enclosed):
                return
        for finding in self._by_distance(first, second):
            shielded, note = self._partitions.shield(first, second)
            if shielded:
                continue
            if any(_size_is_unknown(line) for e in (first, second) for line in self._concerned(e)):
                note += " A container size is not known, so no exemption for small ones is given."
            doubtful = shielded is None and finding.status is Status.VIOLATION
            yield replace(
                finding,
                status=Status.POSSIBLE if doubtful else finding.status,
                message=finding.message + note,
                remedy=f"{finding.remedy} A noncombustible partition or cabinets also do.",
            )

    def _by_distance(self, first: Load, second: Load) -> list[Finding]:
        """Two materials are exempt only if both are in small containers."""
        if not (any(map(_is_small, first.lines)) and any(map(_is_small, second.lines))):
            return list(super().judge_pair(first, second))
        worst: dict[tuple[str, ...], Finding] = {}
        found = [
            *super().judge_pair(_large_part(first), second),
            *super().judge_pair(first, _large_part(second)),
        ]
        for finding in sorted(found, key=lambda finding: _SEVERITY.index(finding.status)):
            worst.setdefault(finding.subject, finding)
        return list(worst.values())

    def _in_one_cabinet(self, first: Load, second: Load, shared: frozenset[str]) -> list[Finding]:
        assert first.place
        still = replace(first.place, radius95_m=0.0, vx_mps=0.0, vy_mps=0.0)
        touching = super().judge_pair(replace(first, place=still), replace(second, place=still))
        conflict = next(iter(touching), None)
        if conflict is None:
            return []
        if not (sure := shared & first.areas & second.areas):
            by_distance = self._by_distance(first, second)
            enclosed = any(self._cabinets & each.areas for each in (first, second))
            if not enclosed and any(each.status is Status.VIOLATION for each in by_distance):
                return by_distance
        names = [", ".join(line.material for line in self._concerned(e)) for e in (first, second)]
        return [
            replace(
                conflict,
                status=conflict.status if sure else Status.POSSIBLE,
                measured=None,
                limit=None,
                unit="",
                message=(
                    f"{self.spec.name}: pallet {first.id} ({names[0]}) and pallet {second.id} "
                    f"({names[1]}) {'share' if sure else 'may share'} the cabinet "
                    f"{min(sure or shared)}, which incompatibles never may."
                ),
                remedy="Move one of them to a cabinet of its own.",
            )
        ]

    def _concerned(self, load: Load) -> list[Line]:
        first, second = self.settings.first, self.settings.second
        return [
            line
            for line in load.lines
            if line.hazards
            and (is_or_might_be(line.hazards, first) or is_or_might_be(line.hazards, second))
        ]


def _size_is_unknown(line: Line) -> bool:
    return line.state != "gas" and not (line.container_l or line.container_kg)


def _is_small(line: Line) -> bool:
    """A gas is never exempt, nor is what might be one."""
    if line.state not in ("solid", "liquid"):
        return False
    if line.container_l:
        return line.container_l <= _SMALL_L
    return bool(line.container_kg and line.container_kg <= _SMALL_KG)


def _large_part(load: Load) -> Load:
    return replace(load, lines=tuple(line for line in load.lines if not _is_small(line)))
