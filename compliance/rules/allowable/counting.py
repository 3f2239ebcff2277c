"""What a load adds to each pool, and what has to be asked about its materials."""

from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal

from compliance.contract import Layout, Line, Load, Share
from compliance.rules.allowable.pools import Pools, qualifies
from compliance.rules.allowable.rows import Placing, amount_si, form_of, placing
from compliance.rules.allowable.table import CELLS, Cell, most_control_areas
from compliance.rules.compartments import Compartments

_ZERO = Decimal(0)
_MEMBER = Share()
# The coarse classes whose every refinement has a limit, apart from the capped "flammable".
FAMILIES = {
    f"{family}, {form}": tuple(
        cell for (row, its), cell in CELLS.items() if row.startswith(f"{family} ") and its == form
    )
    for family, form in [("oxidizer", "solid"), ("oxidizer", "liquid"), ("combustible", "liquid")]
}
_FAMILY_OF = {cell: family for family, cells in FAMILIES.items() for cell in cells}


@dataclass(frozen=True, slots=True, kw_only=True)
class Stock(Share):
    enclosed: bool = False  # it may be in a cabinet
    rows: frozenset[Cell] = frozenset()  # those under which all of it surely counts


@dataclass(frozen=True, slots=True, kw_only=True)
class FamilyStock(Share):
    parts: tuple[tuple[Cell | str, Decimal], ...]  # by cell, or by material if that is coarse


class Counter:
    """A group's key is a pool's, or begins with family, storey or a question's name."""

    def __init__(self, pools: Pools, layout: Layout) -> None:
        self._pools = pools
        self._areas = Compartments(layout, ("control_area",), with_rest=True)
        storeys = list(pools.storeys.values())
        self._crowded = {
            area: storey
            for area, storey in pools.storeys.items()
            if 0 < most_control_areas(storey) < storeys.count(storey)
        }
        self._with_families = not layout.sprinklered  # or else one refinement has no limit

    def shares(self, load: Load) -> dict[str, Share]:
        shares: dict[str, Share] = {}
        areas = self._areas.of(load)
        for line in load.lines:
            if not line.hazards:
                continue
            placed = placing(line.hazards, form_of(line))
            for question in _questions(line, placed):
                shares[f"{question}|{line.material}"] = _MEMBER
            for area, surely_there in areas:
                self._count(shares, load, line, placed, area, surely_there)
        return shares

    def _count(
        self,
        shares: dict[str, Share],
        load: Load,
        line: Line,
        placed: Placing,
        area: str,
        surely_there: bool,
    ) -> None:
        cabinets = self._pools.cabinets
        inside = not cabinets.isdisjoint(load.areas)
        enclosed = inside or not cabinets.isdisjoint(load.possible_areas)
        if placed.cells and surely_there and area in self._crowded:
            shares[f"storey|{self._crowded[area]}"] = _MEMBER
        for cell, sure in self._cells(load, line, placed, area):
            amount = amount_si(line, cell)
            if amount is None and line.state is None:
                continue  # the question about its state stands for these
            for pool in self._pools.of(area, cell):
                if pool.scope == "open" and inside:
                    continue
                certain = sure and surely_there and not (pool.scope == "open" and enclosed)
                _add(shares, pool.key, amount, certain, enclosed, placed.rows)
        if self._with_families and surely_there and not enclosed:
            self._count_family(shares, line, placed, area)

    def _cells(self, load: Load, line: Line, placed: Placing, area: str) -> list[tuple[Cell, bool]]:
        cells = []
        for cell, sure in placed.cells:
            allowance = self._pools.allowance(area, cell)
            qualified = qualifies(line, load) if allowance else False
            if allowance:
                cells.append((allowance, sure))
            if not qualified:
                cells.append((cell, sure and qualified is False))
        return cells

    def _count_family(
        self, shares: dict[str, Share], line: Line, placed: Placing, area: str
    ) -> None:
        parts: list[tuple[Cell, Cell | str]] = [(cell, cell) for cell in placed.rows]
        parts += [(options[0], line.material) for options in placed.choices]
        for cell, owner in parts:
            if cell in _FAMILY_OF and (amount := amount_si(line, cell)):
                key = f"family|{_FAMILY_OF[cell]}|{area}"
                old = shares.get(key)
                shares[key] = FamilyStock(
                    doubtful=(old.doubtful if old else _ZERO)
                    + (_ZERO if owner is cell else amount),
                    parts=(*(old.parts if isinstance(old, FamilyStock) else ()), (owner, amount)),
                )


def _add(
    shares: dict[str, Share],
    key: str,
    amount: Decimal | None,
    sure: bool,
    enclosed: bool,
    rows: frozenset[Cell],
) -> None:
    certain, doubtful = (amount or _ZERO, _ZERO) if sure else (_ZERO, amount or _ZERO)
    unmeasured = amount is None
    if isinstance(old := shares.get(key), Stock):
        certain, doubtful = certain + old.certain, doubtful + old.doubtful
        unmeasured = unmeasured or old.unmeasured
        rows &= old.rows
    shares[key] = Stock(
        certain=certain, doubtful=doubtful, unmeasured=unmeasured, enclosed=enclosed, rows=rows
    )


def _questions(line: Line, placed: Placing) -> Iterator[str]:
    if placed.coarse:
        yield "refine"
    if placed.misfits:
        yield "misfit"
    elif line.state is None and not all(sure for _, sure in placed.cells):
        yield "state"
    elif line.has_quantity and any(amount_si(line, cell) is None for cell, _ in placed.cells):
        yield "measure"
