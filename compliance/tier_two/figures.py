"""A year's maximum and average daily amounts, and what follows from them."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import UTC, date, datetime, time, timedelta
from decimal import Decimal
from zoneinfo import ZoneInfo

from django.utils import timezone

from compliance.tier_two.chemicals import Chemical, chemicals_of, last_known_materials
from compliance.tier_two.holdings import Holdings
from warehouse.history import Moment
from warehouse.history.moments import edit_actions
from warehouse.models import AuditEntry, Material, Pallet, PalletLine, Warehouse

# 370.43: the least amount of each range code, from 01.
RANGE_STARTS_LB = (
    *(0, 100, 500, 1_000, 5_000, 10_000, 25_000),
    *(50_000, 75_000, 100_000, 500_000, 1_000_000, 10_000_000),
)
# A pallet is saved before its lines, and an import is saved row by row.
_ONE_STEP = timedelta(seconds=2)


def range_code(amount_lb: Decimal) -> str:
    return f"{bisect_right(RANGE_STARTS_LB, amount_lb):02}"


@dataclass
class Figures:
    chemical: Chemical
    daily_lb: dict[date, Decimal] = field(default_factory=dict)  # the peak of each day on site
    is_partial: bool = False  # some of it could not be weighed, so the amounts are lower bounds

    @property
    def maximum_lb(self) -> Decimal:
        return max(self.daily_lb.values())

    @property
    def average_lb(self) -> Decimal:
        return sum(self.daily_lb.values(), Decimal()) / len(self.daily_lb)

    @property
    def is_reportable(self) -> bool | None:
        """None if what is missing could take it to a threshold."""
        if self.maximum_lb >= self.chemical.threshold_lb:
            return True
        return None if self.is_partial or self.chemical.lacks_components else False


@dataclass
class Year:
    materials: dict[int, Material]
    figures: list[Figures] = field(default_factory=list)
    # The codes of pallets, by material id and reason. No id: their contents were not entered.
    unweighed: dict[tuple[int | None, str], set[str]] = field(default_factory=dict)


def figures_for(warehouse: Warehouse, year: int) -> Year:
    found = Year(last_known_materials())
    every = [Figures(chemical) for chemical in chemicals_of(found.materials)]
    by_material = defaultdict(list)
    for figures in every:
        for pk in figures.chemical.shares:
            by_material[pk].append(figures)
    for day, held, lasted in _states(warehouse, year, found.materials):
        for pk in held.changed & by_material.keys():
            for figures in by_material[pk]:
                _observe(figures, day, held)
            for pallet_id, why in held.unweighed[pk].values():
                found.unweighed.setdefault((pk, why), set()).add(held.codes[pallet_id])
        if lasted and held.empty:
            codes = found.unweighed.setdefault((None, "No contents entered"), set())
            codes.update(held.codes[pk] for pk in held.empty)
        held.changed.clear()
    found.figures = [figures for figures in every if figures.daily_lb]
    found.figures.sort(key=lambda each: (-each.maximum_lb, each.chemical.name))
    return found


def _observe(figures: Figures, day: date, held: Holdings) -> None:
    total_lb, is_partial = Decimal(), False
    for pk, share in figures.chemical.shares.items():
        weighed_lb = held.weighed_lb[pk]
        total_lb += weighed_lb * (share or 0)
        is_partial |= bool(held.unweighed[pk] or (weighed_lb and share is None))
    if total_lb or is_partial:
        figures.daily_lb[day] = max(total_lb, figures.daily_lb.get(day, total_lb))
        figures.is_partial |= is_partial


def _states(
    warehouse: Warehouse, year: int, materials: dict[int, Material]
) -> Iterator[tuple[date, Holdings, bool]]:
    """The holdings at each local midnight and after each edit, and whether they lasted."""
    zone, now = ZoneInfo(warehouse.time_zone), timezone.now()

    def midnight(day: date) -> datetime:
        return datetime.combine(day, time(), zone).astimezone(UTC)

    day = date(year, 1, 1)
    start = Moment(warehouse.pk, midnight(day))
    end = Moment(warehouse.pk, min(now, midnight(date(year + 1, 1, 1))))
    held = Holdings(start, materials)
    entries = AuditEntry.objects.filter(
        warehouse_id=warehouse.pk,
        action__in=[*edit_actions(Pallet), *edit_actions(PalletLine)],
        sequence__range=(start.sequence + 1, end.sequence),
    )
    edits = entries.order_by("sequence").iterator()
    entry = next(edits, None)
    while day.year == year and midnight(day) <= now:
        while entry and entry.time <= midnight(day):
            held.apply(entry)
            entry = next(edits, None)
        held.changed.update(held.weighed_lb, held.unweighed)
        yield day, held, True
        while entry and entry.time < midnight(day + timedelta(days=1)):
            held.apply(entry)
            done, entry = entry, next(edits, None)
            lasted = entry is None or entry.time - done.time >= _ONE_STEP
            if lasted or not (entry and done.route == entry.route == "import"):
                yield day, held, lasted
        day += timedelta(days=1)
