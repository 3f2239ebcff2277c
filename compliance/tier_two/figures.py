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
from compliance.tier_two.holdings import Holdings, edits_between
from warehouse.history import Moment
from warehouse.models import Material, Warehouse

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
    doubted: dict[tuple[int | None, str], set[int]] = defaultdict(set)  # pallet ids
    codes: dict[int, str] = {}
    for day, held, lasted in _states(warehouse, year, found.materials):
        for pk in held.changed:
            for figures in by_material.get(pk, ()):
                _observe(figures, day, held)
        for pallet_id, weight in held.new_doubts.values():
            if weight.material_id in by_material:
                doubted[weight.material_id, weight.doubt].add(pallet_id)
        if lasted and held.newly_empty:
            doubted[None, "No contents entered"] |= held.newly_empty
            held.newly_empty.clear()
        held.changed.clear()
        held.new_doubts.clear()
        codes = held.codes
    found.unweighed = {key: {codes[pk] for pk in ids} for key, ids in doubted.items()}
    found.figures = [figures for figures in every if figures.daily_lb]
    found.figures.sort(key=lambda each: (-each.maximum_lb, each.chemical.name))
    return found


def _observe(figures: Figures, day: date, held: Holdings) -> None:
    total_lb, is_partial = Decimal(), False
    for pk, share in figures.chemical.shares.items():
        weighed_lb = held.weighed_lb[pk]
        total_lb += weighed_lb * (share or 0)
        is_partial |= bool(held.unweighed_lines[pk] or (weighed_lb and share is None))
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
    held, edits = Holdings(start, materials), edits_between(start, end)
    edit = next(edits, None)
    while day.year == year and (begins := midnight(day)) <= now:
        while edit and edit.time <= begins:
            held.apply(edit)
            edit = next(edits, None)
        held.changed.update(held.weighed_lb)
        yield day, held, True
        ends = midnight(day + timedelta(days=1))
        while edit and edit.time < ends:
            held.apply(edit)
            done, edit = edit, next(edits, None)
            lasted = edit is None or edit.time - done.time >= _ONE_STEP
            if lasted or not (edit and done.route == edit.route == "import"):
                yield day, held, lasted
        day += timedelta(days=1)
