"""A hazardous load may stay in a zone only so long."""

from collections.abc import Collection, Iterator
from decimal import Decimal
from typing import Literal

from pydantic import Field

from compliance.contract import NO_LAYOUT, Finding, Layout, Line, Load, Rule, RuleSpec, Status
from compliance.rules.classes import HazardCode, is_or_might_be
from compliance.rules.figures import rounded
from compliance.rules.zones import Presence, ZoneName, Zones
from warehouse.plugins import PluginSettings
from warehouse.units import UnitSystem

_SECONDS = {"minutes": 60, "hours": 3600, "days": 86_400}
# `near` keeps a clock running but starts none, so neither noise nor a lost place resets a stay.
_STATUSES = {
    Presence.INSIDE: Status.VIOLATION,
    Presence.PERHAPS: Status.POSSIBLE,
    Presence.CLOSE: Status.NEAR,
    Presence.UNKNOWN: Status.NEAR,
}


class StaySettings(PluginSettings):
    longest: Decimal = Field(title="Longest stay", ge=Decimal("0.01"), le=10_000)
    unit: Literal["minutes", "hours", "days"] = Field(default="hours", title="Unit")
    zone: ZoneName = Field(title="Zone", json_schema_extra={"choices": "zone"})
    margin_m: float = Field(
        default=0.5,
        title="Margin to leave (m)",
        description="A tracked load must be this far clear of the zone before its stay ends.",
        ge=0,
        le=100,
    )
    hazards: tuple[HazardCode, ...] = Field(
        default=(),
        title="Hazard classes",
        description="With none ticked, every hazardous load is timed.",
        max_length=200,
        json_schema_extra={"choices": "hazard"},
    )


class StayRule(Rule):
    """Its finding stands from the load's arrival, worded for when `delay_s` has run out."""

    label = "Longest stay in a zone"
    Settings = StaySettings
    settings: StaySettings

    def __init__(self, spec: RuleSpec, units: UnitSystem, layout: Layout = NO_LAYOUT) -> None:
        super().__init__(spec, units, layout)
        self._zone = Zones(layout, [self.settings.zone], self.settings.margin_m)
        self._longest = rounded(self.settings.longest, 6)
        self._unit = self.settings.unit[:-1] if self._longest == 1 else self.settings.unit

    def roles(self, lines: tuple[Line, ...]) -> Collection[str]:
        return ("timed",) if not lines or any(map(self._may_count, lines)) else ()

    def judge_load(self, load: Load) -> Iterator[Finding]:
        status = _STATUSES.get(self._zone.presence(load))
        if status is None:
            return
        zone, has = self.settings.zone, "has" if status is Status.VIOLATION else "may have"
        message = (
            f"{self.spec.name}: pallet {load.id} {has}"
            f" been in {zone} for longer than {self._longest:,f} {self._unit}."
        )
        if not any(map(self._surely_counts, load.lines)):
            message += " Too little is known of its contents to tell whether the limit applies."
            status = Status.POSSIBLE if status is Status.VIOLATION else status
        yield self.finding(
            kind="stay",
            status=status,
            subject=(load.id, zone),
            pallets=[load.id],
            limit=self._longest,
            unit=self._unit,
            message=message,
            remedy=f"Ship it, or put it away well clear of {zone}.",
            delay_s=float(self.settings.longest * _SECONDS[self.settings.unit]),
        )

    def _may_count(self, line: Line) -> bool:
        hazards = line.hazards
        if hazards is None or self._surely_counts(line):
            return True
        return any(is_or_might_be(hazards, code) for code in self.settings.hazards)

    def _surely_counts(self, line: Line) -> bool:
        hazards = line.hazards or frozenset()
        return not hazards.isdisjoint(self.settings.hazards or hazards)
