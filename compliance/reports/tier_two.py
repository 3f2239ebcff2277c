"""The amounts that a Tier II report asks for."""

from datetime import date
from decimal import ROUND_FLOOR, Decimal
from typing import Any
from zoneinfo import ZoneInfo

from django import forms
from django.utils import timezone

from compliance.reports.document import Block, Cell, Document, Paragraph, Table
from compliance.reports.report import Report, ReportForm, midnight
from compliance.tier_two.figures import Figures, Year, figures_for, range_code
from warehouse.history import first_time
from warehouse.models import Warehouse

MAX_NAMED_PALLETS = 10

_COLUMNS = [
    *("CAS", "Threshold (lb)", "Reportable", "Maximum (lb)", "Maximum code"),
    *("Average daily (lb)", "Average code", "Days on site", "Note"),
]
_VERDICTS = {True: "Yes", False: "No", None: "Cannot tell"}


class YearForm(ReportForm):
    year = forms.TypedChoiceField(coerce=int)

    def prepare(self) -> None:
        zone = ZoneInfo(self.warehouse.time_zone)
        first = first_time(self.warehouse.pk).astimezone(zone).year
        last = timezone.localdate(timezone=zone).year
        field: Any = self.fields["year"]
        field.choices = [(year, year) for year in range(last, min(first, last) - 1, -1)]
        self.initial["year"] = max(first, last - 1)


def build(warehouse: Warehouse, asked: dict[str, Any]) -> Document:
    year = asked["year"]
    found = figures_for(warehouse, year)
    start, end = (midnight(date(each, 1, 1), warehouse) for each in (year, year + 1))
    first, now = first_time(warehouse.pk), timezone.now()
    has_unknown_loads = any(pk is None for pk, _ in found.unweighed)
    holders = {
        pk
        for each in found.figures
        if not each.chemical.is_product and each.is_reportable is not False
        for pk in each.chemical.shares
    }
    warnings = []
    if first > start:
        day = first.astimezone(ZoneInfo(warehouse.time_zone)).date()
        warnings.append(f"The record begins on {day}: what was held before then is not counted.")
    if end > now:
        warnings.append(f"{year} is not over: these are its figures so far.")
    if found.unweighed:
        warnings.append("Some stock cannot be weighed. It is listed last, and may add to these.")

    def rows(*, of_products: bool) -> list[list[Cell]]:
        chosen = (each for each in found.figures if each.chemical.is_product == of_products)
        return [_row(each, has_unknown_loads, holders) for each in chosen]

    blocks: list[Block] = [
        *([Paragraph(" ".join(warnings), "warning")] if warnings else []),
        Paragraph(
            f"For the report that is due on 1 March {year + 1} (40 CFR 370.45). Thresholds hold for"
            " the whole facility, so add what is not on this warehouse's pallets, such as tanks and"
            " forklift batteries. A day's amount is the most held at one time on that day, and the"
            " average is over the days on site. Codes are those of 370.43."
        ),
        Table(
            "Substances, added up over all products",
            ["Substance", *_COLUMNS],
            rows(of_products=False),
            empty="No product that was held has components entered. Add them under Stock.",
            note="By share of weight (370.14). Shares of 1 % or less are left out; for a"
            " carcinogen, 0.1 % or less.",
        ),
        Table(
            "Products, each weighed whole",
            ["Product", *_COLUMNS],
            rows(of_products=True),
            empty="No hazardous product was recorded in this year.",
            note="The same stock as above. Report a mixture whole or by its substances, not both.",
        ),
        _unweighed(found),
    ]
    return Document(f"Tier II figures for {year}", blocks, (start, min(end, now)), wide=True)


def _row(figures: Figures, has_unknown_loads: bool, holders: set[int]) -> list[Cell]:
    """`holders` are the materials with a substance that is reportable, or may be."""
    chemical, verdict = figures.chemical, figures.is_reportable
    if has_unknown_loads and not verdict:
        verdict = None
    by_substance = verdict is False and chemical.is_product and holders & chemical.shares.keys()
    words = "See its substances" if by_substance else _VERDICTS[verdict]
    notes = []
    if chemical.planning_quantity_lb:
        notes.append(
            f"Extremely hazardous; planning quantity {chemical.planning_quantity_lb:,} lb."
        )
    if figures.is_partial:
        notes.append("At least this much." if figures.maximum_lb else "None could be weighed.")
    if chemical.lacks_components and not verdict:
        notes.append("No components entered: a lower threshold may apply.")
    amounts: list[Cell] = [None] * 4
    if figures.maximum_lb:
        amounts = [*_amount(figures.maximum_lb), *_amount(figures.average_lb)]
    return [
        *(chemical.name, chemical.cas, chemical.threshold_lb, words),
        *(*amounts, len(figures.daily_lb), " ".join(notes)),
    ]


def _amount(amount_lb: Decimal) -> list[Cell]:
    """Rounded down, so that it never seems to reach a threshold or a range that it missed."""
    shown_lb = amount_lb.quantize(Decimal("0.1"), ROUND_FLOOR)
    return [shown_lb or amount_lb, range_code(amount_lb)]


def _unweighed(found: Year) -> Table:
    rows: list[list[Cell]] = []
    for (pk, why), codes in found.unweighed.items():
        named = ", ".join(sorted(codes)[:MAX_NAMED_PALLETS])
        more = " and others" if len(codes) > MAX_NAMED_PALLETS else ""
        rows.append([found.materials[pk].name if pk else "Unknown", why, len(codes), named + more])
    return Table(
        "What cannot be weighed",
        ["Material", "Why", "Pallets", "Which"],
        rows,
        empty="Everything that was recorded could be weighed.",
    )


REPORT = Report(
    slug="tier-two",
    title="Tier II figures",
    intro="A year's maximum and average daily amounts, range codes and days on site, for EPCRA.",
    build=build,
    form=YearForm,
    schedulable=False,
)
