"""A warehouse, or one of its zones, may hold only so much of a hazard class."""

from collections.abc import Collection, Iterator, Mapping
from decimal import Decimal
from typing import Literal

from pydantic import Field

from compliance.contract import (
    NO_LAYOUT,
    Finding,
    Gauge,
    Layout,
    Line,
    Load,
    Rule,
    RuleSpec,
    Share,
    Status,
    Total,
)
from compliance.rules.classes import HazardCode, is_or_might_be
from compliance.rules.figures import limit_text, rounded, rounded_apart, rounded_up
from compliance.rules.zones import ZoneName, require_zones
from warehouse.plugins import PluginSettings
from warehouse.units import MASS_UNITS, VOLUME_UNITS, UnitSystem

_GROUP = "total"
_NOTHING = Total(certain=Decimal(0), doubtful=Decimal(0), shares={})


class QuantitySettings(PluginSettings):
    hazard: HazardCode = Field(title="Hazard class", json_schema_extra={"choices": "hazard"})
    state: Literal["any", "solid", "liquid", "gas"] = Field(default="any", title="Physical state")
    limit: Decimal = Field(title="Most allowed", ge=0, le=10**12)
    unit: Literal["gal", "L", "ft3", "m3", "lb", "kg", "t"] = Field(default="gal", title="Unit")
    zone: ZoneName | None = Field(
        default=None,
        title="Zone",
        json_schema_extra={"choices": "zone", "blank": "The whole warehouse"},
    )
    warn_percent: int = Field(
        default=80,
        title="Early warning (% of the limit)",
        description="0 for never.",
        ge=0,
        le=100,
    )


class QuantityRule(Rule):
    label = "Quantity limit for a hazard class"
    Settings = QuantitySettings
    settings: QuantitySettings

    def __init__(self, spec: RuleSpec, units: UnitSystem, layout: Layout = NO_LAYOUT) -> None:
        super().__init__(spec, units, layout)
        self._by_volume = self.settings.unit in VOLUME_UNITS
        factors = VOLUME_UNITS if self._by_volume else MASS_UNITS
        self._limit_si = self.settings.limit * factors[self.settings.unit]
        self._unit = units.volume_unit if self._by_volume else units.mass_unit
        self._shown = units.volume if self._by_volume else units.mass
        self._limit = self._shown(self._limit_si)
        self._warn_si = self._limit_si * self.settings.warn_percent / 100
        zone = self.settings.zone
        require_zones(layout, [zone] if zone else [])
        self._where = f" in {zone}" if zone else ""

    def roles(self, lines: tuple[Line, ...]) -> Collection[str]:
        return ("counted",) if any(map(self._may_count, lines)) else ()

    def shares(self, load: Load) -> Mapping[str, Share]:
        if not self._may_be_here(load):
            return {}
        here = self.settings.zone is None or self.settings.zone in load.areas
        certain = doubtful = Decimal(0)
        unmeasured = False
        for line in filter(self._may_count, load.lines):
            amount = self._amount(line)
            if amount is None:
                unmeasured = True
            elif here and self._surely_counts(line):
                certain += amount
            else:
                doubtful += amount
        return {_GROUP: Share(certain=certain, doubtful=doubtful, unmeasured=unmeasured)}

    def judge_load(self, load: Load) -> Iterator[Finding]:
        """A line with no class or no quantity at all is reported by the engine instead."""
        names = [
            line.material
            for line in filter(self._may_count, load.lines)
            if line.hazards and line.has_quantity and self._amount(line) is None
        ]
        if names and self._may_be_here(load):
            needed, given = ("volume", "weight") if self._by_volume else ("weight", "volume")
            yield self.finding(
                kind="unknown",
                status=Status.POSSIBLE,
                subject=(load.id, "density"),
                pallets=[load.id],
                message=(
                    f"{self.spec.name}: pallet {load.id} cannot be counted, because "
                    f"{', '.join(names)} is given by {given} and has no density."
                ),
                remedy=f"Enter the material's density and state, or the quantity by {needed}.",
            )

    def judge_total(self, group: str, total: Total) -> Iterator[Finding]:
        exceeded = total.certain > self._limit_si
        may_exceed = total.certain + total.doubtful > self._limit_si
        if not (may_exceed or any(share.unmeasured for share in total.shares.values())):
            if 0 < self._warn_si <= total.certain:
                yield self._warning(group, total)
            return
        exact = self._shown(total.certain)
        measured, limit = rounded_apart(exact, self._limit, 2)
        allowed = limit_text(limit, self._unit, self.settings.limit, self.settings.unit)
        message = (
            f"{self.spec.name}: {measured:,f} {self._unit} is counted{self._where}; "
            f"at most {allowed} is allowed."
        )
        remedy = "Complete the class, state, quantity and density of what is not counted."
        if self.settings.zone:
            remedy += " Keep loads clear of the zone's edge."
        if uncounted := _uncounted(total):
            more = f" and {len(uncounted) - 5:,} more" if len(uncounted) > 5 else ""
            message += f" Not counted, and may add to it: {', '.join(uncounted[:5])}{more}."
        if exceeded:
            remedy = f"Remove at least {rounded_up(exact - self._limit, 2):,f} {self._unit}."
        yield self.finding(
            kind="quantity",
            status=Status.VIOLATION if exceeded else Status.POSSIBLE,
            subject=(group,),
            pallets=total.shares,
            measured=self._measured(total),
            limit=rounded(self._limit, 9),
            unit=self._unit,
            message=message,
            remedy=remedy,
        )

    def _warning(self, group: str, total: Total) -> Finding:
        exact = self._shown(total.certain)
        measured, limit = rounded_apart(exact, self._limit, 2)
        allowed = limit_text(limit, self._unit, self.settings.limit, self.settings.unit)
        room = -rounded_up(exact - self._limit, 2)
        return self.finding(
            kind="quantity",
            status=Status.WARNING,
            # Not the total's own subject, so that a breach opens and clears as an alarm of its own.
            subject=(group, "nearly"),
            pallets=total.shares,
            measured=self._measured(total),
            limit=rounded(self._limit, 9),
            unit=self._unit,
            message=(
                f"{self.spec.name}: {measured:,f} {self._unit} is counted{self._where}, "
                f"{100 * total.certain // self._limit_si} % of the {allowed} allowed."
            ),
            remedy=f"Take in no more than {room:,f} {self._unit}.",
        )

    def gauges(self, totals: Mapping[str, Total]) -> Iterator[Gauge]:
        total = totals.get(_GROUP, _NOTHING)
        yield Gauge(
            rule=self.spec.key,
            name=self.spec.name,
            measured=self._measured(total),
            limit=rounded(self._limit, 9),
            unit=self._unit,
            uncounted=len(_uncounted(total)),
        )

    def _measured(self, total: Total) -> Decimal:
        return rounded_apart(self._shown(total.certain), self._limit, 9)[0]

    def _amount(self, line: Line) -> Decimal | None:
        return line.volume_l if self._by_volume else line.mass_kg

    def _may_be_here(self, load: Load) -> bool:
        zone = self.settings.zone
        return zone is None or zone in load.areas or zone in load.possible_areas

    def _may_count(self, line: Line) -> bool:
        if line.state and self.settings.state not in ("any", line.state):
            return False
        return line.hazards is None or is_or_might_be(line.hazards, self.settings.hazard)

    def _surely_counts(self, line: Line) -> bool:
        in_class = self.settings.hazard in (line.hazards or ())
        return in_class and self.settings.state in ("any", line.state)


def _uncounted(total: Total) -> list[str]:
    return sorted(key for key, share in total.shares.items() if share.unmeasured or share.doubtful)
