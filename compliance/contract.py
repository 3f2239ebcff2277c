"""The rule plugin contract: loads in, findings out."""

from dataclasses import dataclass
from decimal import Decimal
from enum import StrEnum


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


@dataclass(frozen=True, slots=True, kw_only=True)
class Place:
    x_m: float  # the load's centre
    y_m: float
    radius95_m: float = 0.0
    heading_deg: float | None = None  # of its length, anticlockwise from x; None if unknown
    measured: bool = False  # comes from a tag, so it carries noise
    stale: bool = False  # that tag has fallen silent, and this is its last place


@dataclass(frozen=True, slots=True, kw_only=True)
class Load:
    id: str
    lines: tuple[Line, ...]
    length_m: float
    width_m: float
    place: Place | None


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
