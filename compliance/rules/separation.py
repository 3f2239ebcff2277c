"""Two hazard classes must be kept a distance apart."""

import math
from collections.abc import Collection, Iterable, Iterator
from decimal import Decimal
from typing import Annotated, Literal, NamedTuple

from pydantic import Field

from compliance.contract import (
    NO_LAYOUT,
    Finding,
    Layout,
    Line,
    Load,
    Place,
    Rule,
    RuleSpec,
    Status,
)
from compliance.rules.approach import time_to_gap_s, velocity_mps
from compliance.rules.classes import HazardCode, is_or_might_be
from compliance.rules.figures import limit_text, rounded, rounded_apart, rounded_up
from compliance.rules.geometry import footprint, gap_m
from warehouse.plugins import PluginSettings
from warehouse.units import LENGTH_UNITS, UnitSystem

# Feet do not convert exactly to floats, and exactly at the limit is compliant.
_ROUNDING_M = 1e-8
_GRAZING_M = 1e-4  # a path that only touches the limit breaks nothing

DistanceUnit = Annotated[Literal["ft", "m"], Field(title="Unit")]
MarginM = Annotated[
    float,
    Field(
        title="Margin to clear (m)",
        description="A tracked load must be this far beyond the limit before its alarm clears.",
        ge=0,
        le=100,
    ),
]
WarnS = Annotated[
    float,
    Field(
        title="Early warning (seconds)",
        description="Warns this long before a moving load would come too close. 0 for never.",
        ge=0,
        le=10,
    ),
]


class SeparationSettings(PluginSettings):
    first: HazardCode = Field(title="Keep this class", json_schema_extra={"choices": "hazard"})
    second: HazardCode = Field(title="Away from", json_schema_extra={"choices": "hazard"})
    distance: Decimal = Field(
        title="Least distance",
        description="The horizontal gap between the loads' edges.",
        ge=Decimal("0.001"),
        le=10_000,
    )
    unit: DistanceUnit = "ft"
    margin_m: MarginM = 0.5
    warn_s: WarnS = 3.0


class _Conflict(NamedTuple):
    doubts: tuple[str, ...]  # why a material only might be of its class
    first_load: str
    first_material: str
    second_load: str
    second_material: str


class SeparationRule(Rule):
    label = "Separation between two hazard classes"
    Settings = SeparationSettings
    settings: SeparationSettings

    def __init__(self, spec: RuleSpec, units: UnitSystem, layout: Layout = NO_LAYOUT) -> None:
        super().__init__(spec, units, layout)
        limit_m = self.settings.distance * LENGTH_UNITS[self.settings.unit]
        self._limit_m = float(limit_m)
        self._limit = rounded(limit_m / LENGTH_UNITS[units.length_unit], 12)
        self._classes = (self.settings.first, self.settings.second)
        self.opposed = [self._classes]
        self.reach_m = self._limit_m + self.settings.margin_m
        self.lookahead_s = self.settings.warn_s

    def roles(self, lines: tuple[Line, ...]) -> Collection[str]:
        return [code for code in self._classes if _lines_of(lines, code)]

    def judge_load(self, load: Load) -> Iterator[Finding]:
        if len(load.lines) < 2 or not (conflict := self._surest(self._conflicts(load, load))):
            return
        yield self.finding(
            kind="separation",
            status=Status.POSSIBLE if conflict.doubts else Status.VIOLATION,
            subject=(load.id,),
            pallets=[load.id],
            measured=Decimal(0),
            limit=self._limit,
            unit=self.units.length_unit,
            message=(
                f"{self.spec.name}: pallet {load.id} holds both {conflict.first_material} and "
                f"{conflict.second_material}, which must be "
                f"{self._limit_text(rounded(self._limit, 3))} apart.{''.join(conflict.doubts)}"
            ),
            remedy=_remedy("Put them on separate pallets, that far apart", conflict),
        )

    def judge_pair(self, first: Load, second: Load) -> Iterator[Finding]:
        if first.place is None or second.place is None:
            return
        places = first.place, second.place
        gap = gap_m(footprint(first, first.place), footprint(second, second.place))
        status = self._status(gap, *places)
        soon_s = self._breach_in_s(first, second, places) if status in (None, Status.NEAR) else None
        if status is None and soon_s is None:
            return
        conflict = self._surest([*self._conflicts(first, second), *self._conflicts(second, first)])
        if conflict is None:
            return
        if conflict.doubts and status is Status.VIOLATION:
            status = Status.POSSIBLE
        if status is not None:
            yield self._pair_finding(status, conflict, gap, places)
        if soon_s is not None:
            yield self._warning(conflict, gap, soon_s)

    def _breach_in_s(self, first: Load, second: Load, places: tuple[Place, Place]) -> float | None:
        """Until a certain breach. The noisier the tags, the faster a load must go to get there."""
        (vx, vy), (other_vx, other_vy) = map(velocity_mps, places)
        velocity = vx - other_vx, vy - other_vy
        breach_m = self._limit_m - places[0].radius95_m - places[1].radius95_m - _GRAZING_M
        if not any(velocity) or breach_m <= 0:
            return None
        shapes = footprint(first, places[0]), footprint(second, places[1])
        return time_to_gap_s(*shapes, velocity, breach_m, self.lookahead_s)

    def _warning(self, conflict: _Conflict, gap: float, soon_s: float) -> Finding:
        pallets = sorted((conflict.first_load, conflict.second_load))
        return self.finding(
            kind="separation",
            status=Status.WARNING,
            # Not the pair's own subject: an alarm already open would skip the breach's on-delay.
            subject=(*pallets, "ahead"),
            pallets=pallets,
            measured=rounded(Decimal(self.units.length(gap)), 3),
            limit=self._limit,
            unit=self.units.length_unit,
            message=(
                f"{self.spec.name}: on their present course, pallet {conflict.first_load} "
                f"({conflict.first_material}) and pallet {conflict.second_load} "
                f"({conflict.second_material}) will be less than "
                f"{self._limit_text(rounded(self._limit, 3))} apart within "
                f"{math.ceil(soon_s)} s.{''.join(conflict.doubts)}"
            ),
            remedy="Stop the moving load, or take another route.",
            delay_s=0.0,
        )

    def _status(self, gap: float, one: Place, other: Place) -> Status | None:
        error_m = one.radius95_m + other.radius95_m
        spare_m = gap - self._limit_m + _ROUNDING_M
        if spare_m + error_m < 0:
            return Status.VIOLATION
        if spare_m - error_m < 0:
            return Status.POSSIBLE
        if spare_m - error_m < self.settings.margin_m and (one.measured or other.measured):
            return Status.NEAR
        return None

    def _conflicts(self, one: Load, other: Load) -> Iterator[_Conflict]:
        first, second = self._classes
        for a in _lines_of(one.lines, first):
            for b in _lines_of(other.lines, second):
                # One name with two sets of hazards, such as "Waste", is two materials.
                if (a.material, a.hazards) != (b.material, b.hazards):
                    doubts = _doubt(a, first) + _doubt(b, second)
                    yield _Conflict(doubts, one.id, a.material, other.id, b.material)

    @staticmethod
    def _surest(conflicts: Iterable[_Conflict]) -> _Conflict | None:
        return min(conflicts, default=None)  # no doubts sorts first

    def _pair_finding(
        self, status: Status, conflict: _Conflict, gap: float, places: tuple[Place, Place]
    ) -> Finding:
        unit = self.units.length_unit
        at_limit = abs(gap - self._limit_m) <= _ROUNDING_M
        exact = self._limit if at_limit else Decimal(self.units.length(gap))
        error_m = places[0].radius95_m + places[1].radius95_m
        shown, limit = rounded_apart(exact, self._limit, 1 if error_m else 3)
        message = (
            f"{self.spec.name}: pallet {conflict.first_load} ({conflict.first_material}) is "
            f"{shown:,f} {unit} from pallet {conflict.second_load} "
            f"({conflict.second_material})"
        )
        if error_m:
            message += f", give or take {self._length_text(error_m)}"
        message += f"; at least {self._limit_text(limit)} is required.{''.join(conflict.doubts)}"
        if any(place.stale for place in places):
            message += " A tag is silent, so its last known place is used."
        margin_m = self.settings.margin_m if any(place.measured for place in places) else 0
        short = self._length_text(self._limit_m + error_m + margin_m - gap)
        pallets = tuple(sorted((conflict.first_load, conflict.second_load)))
        return self.finding(
            kind="separation",
            status=status,
            subject=pallets,
            pallets=pallets,
            measured=rounded_apart(exact, self._limit, 3)[0],
            limit=self._limit,
            unit=unit,
            message=message,
            remedy=_remedy(f"Move either pallet at least {short} further away", conflict),
        )

    def _length_text(self, metres: float) -> str:
        length = rounded_up(Decimal(self.units.length(max(metres - _ROUNDING_M, _ROUNDING_M))), 2)
        return f"{length:,f} {self.units.length_unit}"

    def _limit_text(self, shown: Decimal) -> str:
        return limit_text(shown, self.units.length_unit, self.settings.distance, self.settings.unit)


def _lines_of(lines: tuple[Line, ...], code: str) -> list[Line]:
    return [line for line in lines if line.hazards and is_or_might_be(line.hazards, code)]


def _doubt(line: Line, code: str) -> tuple[str, ...]:
    if line.hazards and code in line.hazards:
        return ()
    return (f" {line.material} is not classed finely enough to rule out {code}.",)


def _remedy(action: str, conflict: _Conflict) -> str:
    return f"{action}, or refine the hazard class." if conflict.doubts else f"{action}."
