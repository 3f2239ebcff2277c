"""Which hazard classes may stand in which zones."""

from collections.abc import Collection, Iterator
from typing import Literal

from pydantic import Field, ValidationInfo, field_validator

from compliance.contract import NO_LAYOUT, Finding, Layout, Line, Load, Rule, RuleSpec, Status
from compliance.rules.classes import HazardCode, is_or_might_be
from compliance.rules.zones import Presence, ZoneName, Zones
from warehouse.hazards import might_be, with_parents
from warehouse.plugins import PluginSettings
from warehouse.units import UnitSystem

_IF_INSIDE = {
    Presence.INSIDE: Status.VIOLATION,
    Presence.PERHAPS: Status.POSSIBLE,
    Presence.CLOSE: Status.NEAR,
}
_IF_OUTSIDE = {
    Presence.OUTSIDE: Status.VIOLATION,
    Presence.CLOSE: Status.VIOLATION,
    Presence.PERHAPS: Status.POSSIBLE,
}
_VERBS = {Status.VIOLATION: "is", Status.POSSIBLE: "may be", Status.NEAR: "is very nearly"}


class ZoningSettings(PluginSettings):
    mode: Literal["allowed", "banned", "confined"] = Field(
        default="allowed",
        title="Requirement",
        json_schema_extra={
            "labels": {
                "allowed": "These zones take only these classes",
                "banned": "These zones never take these classes",
                "confined": "These classes stay within these zones",
            }
        },
    )
    margin_m: float = Field(
        default=0.5,
        title="Margin to clear (m)",
        description="A tracked load must be this far clear of a zone before its alarm clears.",
        ge=0,
        le=100,
    )
    zones: tuple[ZoneName, ...] = Field(
        title="Zones", min_length=1, max_length=200, json_schema_extra={"choices": "zone"}
    )
    hazards: tuple[HazardCode, ...] = Field(
        default=(),
        validate_default=True,
        title="Hazard classes",
        description="Zones that take only these classes take nothing hazardous if none is ticked.",
        max_length=200,
        json_schema_extra={"choices": "hazard"},
    )

    @field_validator("hazards")
    @classmethod
    def _names_a_class(cls, hazards: tuple[str, ...], info: ValidationInfo) -> tuple[str, ...]:
        if not hazards and info.data.get("mode", "allowed") != "allowed":
            raise ValueError("Choose at least one class.")
        return hazards


class ZoningRule(Rule):
    label = "Classes allowed in a zone"
    Settings = ZoningSettings
    settings: ZoningSettings

    def __init__(self, spec: RuleSpec, units: UnitSystem, layout: Layout = NO_LAYOUT) -> None:
        super().__init__(spec, units, layout)
        self._zones = Zones(layout, self.settings.zones, self.settings.margin_m)
        self._codes = frozenset(self.settings.hazards)
        self._confines = self.settings.mode == "confined"

    def roles(self, lines: tuple[Line, ...]) -> Collection[str]:
        return ("restricted",) if any(self._restrictions(lines)) else ()

    def judge_load(self, load: Load) -> Iterator[Finding]:
        """The engine reports a load with no place or no class."""
        status = (_IF_OUTSIDE if self._confines else _IF_INSIDE).get(self._zones.presence(load))
        if status is None:
            return
        doubtful, material, code = min(self._restrictions(load.lines))
        pallet = f"{self.spec.name}: pallet {load.id} ({material}) {_VERBS[status]}"
        if self._confines:
            zones = " or ".join(self.settings.zones)
            message = f"{pallet} outside {zones}, where {code} must be kept."
            remedy = f"Move it well inside {zones}"
        else:
            here = [
                name for name in self.settings.zones if name in load.areas | load.possible_areas
            ]
            zones = " or ".join(here or self.settings.zones)
            message = f"{pallet} in {zones}, where {code} is not allowed."
            remedy = f"Move it well clear of {zones}"
        if doubtful:
            message += f" {material} is not classed finely enough to tell."
            remedy += ", or refine the hazard class"
        yield self.finding(
            kind="zoning",
            status=Status.POSSIBLE if doubtful and status is Status.VIOLATION else status,
            subject=(load.id,),
            pallets=[load.id],
            message=message,
            remedy=f"{remedy}.",
        )

    def _restrictions(self, lines: tuple[Line, ...]) -> Iterator[tuple[bool, str, str]]:
        """Whether it is in doubt, the material and its class, for each that the rule restricts."""
        for line in lines:
            hazards = line.hazards or frozenset()
            if self.settings.mode != "allowed":
                for code in self._codes:
                    if is_or_might_be(hazards, code):
                        yield code not in hazards, line.material, code
                continue
            for code in _finest(hazards):
                lineage = with_parents([code])
                if self._codes.isdisjoint(lineage):
                    yield any(might_be(lineage, each) for each in self._codes), line.material, code


def _finest(hazards: frozenset[str]) -> frozenset[str]:
    return hazards.difference(*(with_parents([code]) - {code} for code in hazards))
