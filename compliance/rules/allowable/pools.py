"""A pool is the stock that one limit holds for: one cell of the table in one control area."""

from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal

from compliance.contract import Layout, Line, Load
from compliance.rules.allowable.settings import CELL_OF, AllowableSettings
from compliance.rules.allowable.table import ALLOWANCES, UNLIMITED, Cell, storey_share
from warehouse.errors import InputError
from warehouse.units import MASS_UNITS, VOLUME_UNITS

SI_PER_UNIT = MASS_UNITS | VOLUME_UNITS
_HIGHEST_M = 8 * 0.3048 + 1e-8
_BURNING = {"flammable", "combustible", "pyrophoric"}


@dataclass(frozen=True, slots=True, eq=False)
class Pool:
    key: str
    area: str  # empty for what is in no control area
    cell: Cell
    limit: Decimal  # in the cell's unit
    scope: str  # all; or, where cabinets raise the limit, open and total
    basis: str

    @property
    def limit_si(self) -> Decimal:
        return self.limit * SI_PER_UNIT[self.cell.unit]


class Pools:
    def __init__(self, settings: AllowableSettings, layout: Layout) -> None:
        self.by_key: dict[str, Pool] = {}
        self.storeys = {a.name: a.storey for a in layout.areas if a.kind == "control_area"}
        self.cabinets = frozenset(area.name for area in layout.areas if area.kind == "cabinet")
        self._sprinklered = layout.sprinklered
        self._use_allowance = settings.warehouse_allowance
        self._permits = {(each.area, CELL_OF[each.cell]): each.limit for each in settings.permits}
        self._known: dict[tuple[str, Cell], list[Pool]] = {}
        # A permit may be the stricter figure, so one that lost its area must not just lapse.
        if lost := {area for area, _ in self._permits} - {"", *self.storeys}:
            raise InputError(f"A permit limit names {min(lost)!r}, which is no control area.")

    def of(self, area: str, cell: Cell) -> list[Pool]:
        if (area, cell) not in self._known:
            pools = [pool for pool in self._build(area, cell) if pool.limit != UNLIMITED]
            self._known[area, cell] = pools
            self.by_key.update((pool.key, pool) for pool in pools)
        return self._known[area, cell]

    def allowance(self, area: str, cell: Cell) -> Cell | None:
        if self._use_allowance and self._permit(area, cell) is None:
            return ALLOWANCES.get(cell)
        return None

    def _permit(self, area: str, cell: Cell) -> Decimal | None:
        return self._permits.get((area, cell), self._permits.get(("", cell)))

    def _build(self, area: str, cell: Cell) -> Iterator[Pool]:
        key = f"{cell.name}{', allowance' if cell.is_allowance else ''}|{area}"
        if (permit := self._permit(area, cell)) is not None:
            yield Pool(key, area, cell, permit, "all", "by permit")
            return
        storey = self.storeys.get(area, 1)
        open_limit, total_limit = (
            cell.limit(sprinklered=self._sprinklered, enclosed=enclosed, storey=storey)
            for enclosed in (False, True)
        )
        basis = self._basis(cell, storey)
        if not self.cabinets or open_limit == total_limit:
            yield Pool(key, area, cell, open_limit, "all", basis)
            return
        yield Pool(key, area, cell, open_limit, "open", basis)
        doubled = ", doubled for cabinets" if "C" in cell.factors else ""
        yield Pool(f"with cabinets|{key}", area, cell, total_limit, "total", basis + doubled)

    def _basis(self, cell: Cell, storey: int) -> str:
        table = "Table 5003.11.1" if cell.is_allowance else "the table"
        parts = [f"{cell.amount:,} {cell.unit} in {table}"]
        if "R" in cell.factors:
            parts.append("only with sprinklers")
        if "E" in cell.factors:
            parts.append("only in exhausted cabinets")
        if "S" in cell.factors and self._sprinklered:
            parts.append("doubled for sprinklers")
        if storey != 1:
            parts.append(f"{float(storey_share(storey)) * 100:g} % on storey {storey}")
        return ", ".join(parts)


def qualifies(line: Line, load: Load) -> bool | None:
    """For the warehouse allowance. None if its containers or its height are unknown."""
    if not _BURNING.isdisjoint(line.hazards or ()):
        return False
    small = None
    if line.container_l is not None:
        small = line.container_l <= 10 * VOLUME_UNITS["gal"]
    elif line.container_kg is not None:
        small = line.container_kg <= 100 * MASS_UNITS["lb"]
    low = is_low(load)
    return False if False in (small, low) else small and low


def is_low(load: Load) -> bool | None:
    """All that the rule reads of a place; `compliance.engine.positions` relies on that."""
    low = None
    if load.place and load.height_m is not None:
        low = load.place.z_m + load.height_m <= _HIGHEST_M
        if not low and load.place.measured and load.height_m <= _HIGHEST_M:
            low = None  # the tag may be on top of the load
    return low
