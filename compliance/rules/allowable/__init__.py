"""The fire code's maximum allowable quantities per control area."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from decimal import Decimal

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
    UnitSystem,
)
from compliance.rules.allowable import wording
from compliance.rules.allowable.counting import FAMILIES, Counter, FamilyStock, Stock
from compliance.rules.allowable.pools import SI_PER_UNIT, Pool, Pools
from compliance.rules.allowable.refinements import might_fit
from compliance.rules.allowable.settings import AllowableSettings
from compliance.rules.allowable.table import CELLS, COMBINED, Cell, most_control_areas
from compliance.rules.figures import rounded, rounded_apart

_CLASS_I = CELLS["flammable IA", "liquid"], CELLS["flammable IB and IC", "liquid"]


class AllowableRule(Rule):
    label = "Maximum allowable quantities (IFC)"
    Settings = AllowableSettings
    settings: AllowableSettings

    def __init__(self, spec: RuleSpec, units: UnitSystem, layout: Layout = NO_LAYOUT) -> None:
        super().__init__(spec, units, layout)
        self._pools = Pools(self.settings, layout)
        self._counter = Counter(self._pools, layout)

    def roles(self, lines: tuple[Line, ...]) -> Collection[str]:
        return ("counted",) if any(line.hazards for line in lines) else ()

    def shares(self, load: Load) -> Mapping[str, Share]:
        return self._counter.shares(load)

    def judge_total(self, group: str, total: Total) -> Iterator[Finding]:
        kind, _, name = group.partition("|")
        if group in self._pools.by_key:
            yield from self._judge_pool(self._pools.by_key[group], total)
        elif kind == "family":
            yield from self._judge_family(group, total)
        elif kind == "storey":
            yield self._too_many_areas(int(name), total)
        else:
            status, problem, remedy = wording.QUESTIONS[kind]
            yield self.finding(
                kind="unknown",
                status=status,
                subject=(kind, name),
                pallets=total.shares,
                message=f"{self.spec.name}: {name} {problem}.",
                remedy=remedy,
            )

    def gauges(self, totals: Mapping[str, Total]) -> Iterator[Gauge]:
        pools = [self._pools.by_key[key] for key in totals if key in self._pools.by_key]
        for pool in sorted(pools, key=lambda pool: (pool.area, pool.cell.name, pool.key)):
            total = totals[pool.key]
            if not self._repeats_another(pool, total):
                yield Gauge(
                    rule=self.spec.key,
                    name=self._title(pool),
                    measured=_measured(pool, total),
                    limit=rounded(pool.limit, 9),
                    unit=pool.cell.unit,
                    uncounted=len(wording.uncounted(total)),
                )

    def _judge_pool(self, pool: Pool, total: Total) -> Iterator[Finding]:
        limit_si = pool.limit_si
        if total.certain > limit_si:
            status = Status.VIOLATION
        elif total.certain + total.doubtful > limit_si or any(
            share.unmeasured for share in total.shares.values()
        ):
            status = Status.POSSIBLE
        elif total.certain and total.certain * 100 >= limit_si * self.settings.warning_percent:
            status = Status.WARNING
        else:
            return
        if not self._repeats_another(pool, total):
            message, remedy = wording.explain(pool, total, status, self.units)
            yield self.finding(
                kind="quantity",
                status=status,
                subject=(pool.key,),
                pallets=total.shares,
                measured=_measured(pool, total),
                limit=rounded(pool.limit, 9),
                unit=pool.cell.unit,
                message=f"{self._title(pool)}: {message}",
                remedy=remedy,
            )

    def _repeats_another(self, pool: Pool, total: Total) -> bool:
        """Whether the same stock is held to a limit at least as low in another pool."""
        stocks = (share for share in total.shares.values() if isinstance(share, Stock))
        if pool.scope == "total" and not any(stock.enclosed for stock in stocks):
            return True
        return pool.cell.row == COMBINED and any(
            other.scope == pool.scope
            and other.limit <= pool.limit
            and all(isinstance(s, Stock) and cell in s.rows for s in total.shares.values())
            for cell in _CLASS_I
            for other in self._pools.of(pool.area, cell)
        )

    def _judge_family(self, group: str, total: Total) -> Iterator[Finding]:
        if not total.doubtful:
            return
        _, family, area = group.split("|", 2)
        cells = FAMILIES[family]
        held: dict[Cell | str, Decimal] = defaultdict(Decimal)
        for share in total.shares.values():
            for owner, amount in share.parts if isinstance(share, FamilyStock) else ():
                held[owner] += amount
        if any(self._pools.allowance(area, cell) for cell in cells):
            return  # refined, it may qualify; its pools stay "possible" meanwhile
        room = [
            max(Decimal(0), self._pools.of(area, cell)[0].limit_si - held.pop(cell, 0))
            for cell in cells
        ]
        if might_fit([rounded(amount, 15) for amount in held.values()], room):
            return
        unit = cells[0].unit
        measured, most = (rounded(si / SI_PER_UNIT[unit], 9) for si in (total.doubtful, max(room)))
        yield self.finding(
            kind="quantity",
            status=Status.VIOLATION,
            subject=(group,),
            pallets=total.shares,
            measured=measured,
            limit=most,
            unit=unit,
            message=(
                f"{self._where(area)}{family}: {rounded(measured, 2):,f} {unit} of unknown class "
                f"exceeds a limit however it is classed; the most lenient class has room for "
                f"{rounded(most, 2):,f} {unit}."
            ),
            remedy="Refine the hazard class to learn the limit, and remove the excess.",
        )

    def _too_many_areas(self, storey: int, total: Total) -> Finding:
        areas = [a for a in self.layout.areas if a.kind == "control_area" and a.storey == storey]
        most = most_control_areas(storey)
        return self.finding(
            kind="layout",
            # A sheet does not say on which storey, or in which building, an area is.
            status=Status.POSSIBLE if areas[0].outline_m else Status.WARNING,
            subject=("storey", str(storey)),
            pallets=total.shares,
            measured=Decimal(len(areas)),
            limit=Decimal(most),
            unit="areas",
            message=(
                f"{self.spec.name}: {len(areas)} control areas are counted on storey {storey}; "
                f"Table 5003.8.3.2 allows {most} in one building."
            ),
            remedy="Check each area's storey, or count some of them as one.",
        )

    def _title(self, pool: Pool) -> str:
        scope = {"all": "", "open": ", outside cabinets", "total": ", cabinets included"}
        allowance = ", warehouse allowance" if pool.cell.is_allowance else ""
        return f"{self._where(pool.area)}{pool.cell.name}{scope[pool.scope]}{allowance}"

    def _where(self, area: str) -> str:
        return f"{area or ('In no control area' if self._pools.storeys else 'Whole building')}, "


def _measured(pool: Pool, total: Total) -> Decimal:
    return rounded_apart(total.certain / SI_PER_UNIT[pool.cell.unit], pool.limit, 9)[0]
