"""The rule plugin contract: loads in, findings out."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from decimal import Decimal
from enum import StrEnum
from typing import Any

from warehouse.plugins import Plugin, PluginSettings, Registry
from warehouse.units import UnitSystem

__all__ = [
    "Area",
    "Finding",
    "Gauge",
    "Layout",
    "Line",
    "Load",
    "Partition",
    "Place",
    "PluginSettings",
    "Rule",
    "RuleSpec",
    "Share",
    "Status",
    "Total",
    "UnitSystem",
]

FindingKey = tuple[str, ...]


class Status(StrEnum):
    VIOLATION = "violation"
    POSSIBLE = "possible"  # the limit lies within the error, or something is unknown
    WARNING = "warning"
    NEAR = "near"  # compliant, but too close to the limit to clear an alarm that is open


@dataclass(frozen=True, slots=True, kw_only=True)
class Line:
    """One material on a load. None means unknown, never zero."""

    material: str
    hazards: frozenset[str] | None  # class codes with their parents; empty when harmless
    state: str | None  # solid, liquid or gas
    volume_l: Decimal | None
    mass_kg: Decimal | None
    container_l: Decimal | None = None  # what one container can hold, if given by volume
    container_kg: Decimal | None = None  # or by weight
    unit: str = ""  # in which the quantity was given
    transport_classes: frozenset[str] = frozenset()  # empty if they are not stated
    storage_class: str = ""  # of TRGS 510

    @property
    def is_harmless(self) -> bool:
        return self.hazards is not None and not self.hazards

    @property
    def has_quantity(self) -> bool:
        return self.volume_l is not None or self.mass_kg is not None


@dataclass(frozen=True, slots=True, kw_only=True)
class Place:
    x_m: float  # the load's centre
    y_m: float
    radius95_m: float = 0.0
    heading_deg: float | None = None  # of its length, anticlockwise from x; None if unknown
    measured: bool = False  # comes from a tag, so it carries noise
    stale: bool = False  # that tag has fallen silent, and this is its last place
    z_m: float = 0.0  # of its underside, or of its tag if measured
    vx_mps: float = 0.0
    vy_mps: float = 0.0


@dataclass(frozen=True, slots=True, kw_only=True)
class Load:
    id: str
    lines: tuple[Line, ...]
    length_m: float
    width_m: float
    place: Place | None
    height_m: float | None = None
    # Names of the layout's areas. The engine adds those that follow from the place.
    areas: frozenset[str] = frozenset()  # it is in these
    possible_areas: frozenset[str] = frozenset()  # and may be in these others


@dataclass(frozen=True, slots=True, kw_only=True)
class Area:
    name: str
    kind: str  # storage, staging, trailer, control_area, section or cabinet
    outline_m: tuple[tuple[float, float], ...] = ()  # empty if it is known by name only
    storey: int = 1  # 1 is at grade, -1 the first below


@dataclass(frozen=True, slots=True, kw_only=True)
class Partition:
    """A noncombustible wall that stands on the floor."""

    x1_m: float
    y1_m: float
    x2_m: float
    y2_m: float
    height_m: float


@dataclass(frozen=True, slots=True, kw_only=True)
class Layout:
    areas: tuple[Area, ...] = ()
    partitions: tuple[Partition, ...] = ()
    sprinklered: bool = False


NO_LAYOUT = Layout()


@dataclass(frozen=True, slots=True, kw_only=True)
class Finding:
    rule: str
    kind: str  # separation, quantity, unknown, ...
    status: Status
    subject: tuple[str, ...]  # with `rule`, what makes it the same finding from moment to moment
    pallets: tuple[str, ...]  # sorted
    measured: Decimal | None  # in `unit`
    limit: Decimal | None
    unit: str
    message: str
    remedy: str
    citation: str
    delay_s: float | None = None  # how long it must last to alarm; None for the warehouse's delay

    @property
    def key(self) -> FindingKey:
        return (self.rule, *self.subject)


@dataclass(frozen=True, slots=True, kw_only=True)
class Share:
    """What one load adds to a total, in a unit of the rule's choosing."""

    certain: Decimal = Decimal(0)
    doubtful: Decimal = Decimal(0)  # a known amount that may or may not count
    unmeasured: bool = False  # it holds more, of unknown amount


@dataclass(frozen=True, slots=True, kw_only=True)
class Total:
    certain: Decimal
    doubtful: Decimal
    shares: Mapping[str, Share]  # by load id


@dataclass(frozen=True, slots=True, kw_only=True)
class Gauge:
    rule: str
    name: str
    measured: Decimal  # in `unit`
    limit: Decimal
    unit: str
    uncounted: int  # loads that may add to `measured`


@dataclass(frozen=True, slots=True)
class RuleSpec:
    """One rule as data: a plugin and its settings."""

    key: str
    name: str
    plugin: str
    settings: Mapping[str, Any]
    citation: str


class Rule(Plugin, ABC):
    """Judges loads singly, in pairs or by totals: override the methods that apply.

    A rule keeps no state. The engine calls a method again only when its arguments have changed,
    and what it returns replaces what it returned before. No two calls may share a subject, and
    the empty subject is the engine's own.
    """

    opposed: Collection[tuple[str, str]] = ()  # the pairs of roles that `judge_pair` is to see
    reach_m: float = 0.0  # the widest gap, less both 95 % radii, that can give a finding
    lookahead_s: float = 0.0  # it also sees pairs whose velocities bring them within reach so soon

    def __init__(self, spec: RuleSpec, units: UnitSystem, layout: Layout = NO_LAYOUT) -> None:
        self.spec = spec
        self.layout = layout
        self.units = units
        self.settings = self.parse_settings(spec.settings)

    @abstractmethod
    def roles(self, lines: tuple[Line, ...]) -> Collection[str]:
        """The parts that a load of these lines plays. With none, the rule never sees the load."""

    def judge_load(self, load: Load) -> Iterable[Finding]:
        return ()

    def judge_pair(self, first: Load, second: Load) -> Iterable[Finding]:
        """Two placed loads of opposed roles that may be within reach, in order of id."""
        return ()

    def shares(self, load: Load) -> Mapping[str, Share]:
        """What the load adds to each group that it belongs to."""
        return {}

    def judge_total(self, group: str, total: Total) -> Iterable[Finding]:
        return ()

    def gauges(self, totals: Mapping[str, Total]) -> Iterable[Gauge]:
        """`totals` lacks the groups that are empty."""
        return ()

    def finding(
        self,
        *,
        kind: str,
        status: Status,
        subject: tuple[str, ...],
        pallets: Iterable[str],
        message: str,
        remedy: str,
        measured: Decimal | None = None,
        limit: Decimal | None = None,
        unit: str = "",
        delay_s: float | None = None,
    ) -> Finding:
        return Finding(
            rule=self.spec.key,
            kind=kind,
            status=status,
            subject=subject,
            pallets=tuple(sorted(pallets)),
            measured=measured,
            limit=limit,
            unit=unit,
            message=message,
            remedy=remedy,
            citation=self.spec.citation,
            delay_s=delay_s,
        )


rules: Registry[Rule] = Registry("palletwatch.rules", Rule)
