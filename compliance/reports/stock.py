"""The hazardous stock as it stands: what, how much and where."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import timedelta
from decimal import Decimal
from typing import NamedTuple

import numpy as np
import shapely
from django.utils import timezone

from compliance.reports.render.words import words
from warehouse.models import Material, PalletLine, Warehouse, Zone
from warehouse.models.whereabouts import MEASURED_SOURCES
from warehouse.units import MASS_UNITS, VOLUME_UNITS, UnitSystem

NOWHERE = "Place unknown"


class Spot(NamedTuple):
    """Zones are those that hold the load's centre."""

    point_m: tuple[float, float] | None = None
    control_area: str = NOWHERE
    location: str = NOWHERE
    silent: bool = False


class Holding(NamedTuple):
    pallet: str
    material: Material | None  # None for a pallet with no recorded contents
    container: str
    amount: Decimal | None  # in `unit`; None if unknown
    unit: str
    spot: Spot

    @property
    def name(self) -> str:
        return self.material.name if self.material else "Contents not recorded"

    @property
    def hazards(self) -> list[str]:
        """Empty if they are not known."""
        return self.material.hazards if self.material else []


def holdings(warehouse: Warehouse) -> list[Holding]:
    """Everything that is not known to be harmless."""
    spots, units = _spots(warehouse), warehouse.unit_system
    pallets = warehouse.pallets.filter(departed_at=None)
    lines = PalletLine.objects.filter(pallet__in=pallets, material__harmless=False)
    stored = list(lines.prefetch_related("material"))
    codes = dict(warehouse.pallets.values_list("pk", "code"))
    found = [
        Holding(
            codes.get(line.pallet_id, ""),
            line.material,
            f"{words(line.container_size)} {line.unit}" if line.container_size else "Not recorded",
            *_amount(line, units),
            spots.get(line.pallet_id, Spot()),
        )
        for line in stored
    ]
    return found + [
        Holding(code, None, "Not recorded", None, "", spots.get(pk, Spot()))
        for pk, code in pallets.filter(lines=None).values_list("pk", "code")
    ]


def total_words(some: Iterable[Holding]) -> str:
    """Weights and volumes stand side by side, so that nothing is guessed or counted twice."""
    totals: dict[str, Decimal] = defaultdict(Decimal)
    unknown = []
    for holding in some:
        if holding.amount is None:
            unknown = ["an unknown amount"]
        else:
            totals[holding.unit] += holding.amount
    known = [
        f"{words(round(amount) if amount >= 100 else amount)} {unit}"
        for unit, amount in sorted(totals.items())
    ]
    return " + ".join(known + unknown)


def pallet_count(some: Iterable[Holding]) -> int:
    return len({holding.pallet for holding in some})


def _amount(line: PalletLine, units: UnitSystem) -> tuple[Decimal | None, str]:
    """Solids by weight, and liquids and gases by volume, where a density allows it."""
    volume_l, mass_kg = line.volume_l_and_mass_kg()
    state = line.material.state
    by_weight = state == "solid" or (state != "liquid" and line.unit in MASS_UNITS)
    if mass_kg is not None and (by_weight or volume_l is None):
        return units.mass(mass_kg), units.mass_unit
    if volume_l is None:
        return None, ""
    unit = ("ft3" if units is UnitSystem.US else "m3") if state == "gas" else units.volume_unit
    return volume_l / VOLUME_UNITS[unit], unit


def _spots(warehouse: Warehouse) -> dict[int, Spot]:
    placed = warehouse.whereabouts.exclude(pallet=None).exclude(x_m=None)
    rows = list(placed.values_list("pallet", "x_m", "y_m", "source", "observed_at"))
    points_m = np.array([row[1:3] for row in rows], float).reshape(-1, 2)
    zones = defaultdict(list)
    for zone in warehouse.zones.all():
        for row in np.flatnonzero(shapely.intersects_xy(shapely.Polygon(zone.outline_m), points_m)):
            zones[int(row)].append(zone)
    heard_since = timezone.now() - timedelta(seconds=warehouse.stale_after_s)
    spots = {}
    for i, (pk, x_m, y_m, source, observed_at) in enumerate(rows):
        areas = [zone.name for zone in zones[i] if zone.kind == Zone.Kind.CONTROL_AREA]
        others = [zone.name for zone in zones[i] if zone.kind != Zone.Kind.CONTROL_AREA]
        spots[pk] = Spot(
            (float(x_m or 0), float(y_m or 0)),
            " or ".join(areas) or "No drawn control area",
            " / ".join(areas + others) or "Open floor",
            source in MEASURED_SOURCES and observed_at < heard_since,
        )
    return spots
