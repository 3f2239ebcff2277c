"""Quantities against their limits, as the rules last counted them."""

from collections import defaultdict
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from django import forms

from compliance.models import JudgeState
from compliance.reports import document as doc
from compliance.reports.doubts import doubts
from compliance.reports.render.words import words
from compliance.reports.report import Report, ReportForm
from compliance.reports.stock import Holding, holdings, pallet_count, total_words
from warehouse.models import HazardClass, Warehouse

NEAR_SHARE = Decimal("0.8")
MOST_BARS = 25


@dataclass(frozen=True)
class _Reading:
    name: str
    citation: str
    measured: Decimal
    limit: Decimal
    unit: str
    uncounted: int

    @property
    def percent(self) -> Decimal | None:
        return 100 * self.measured / self.limit if self.limit else None

    @property
    def verdict(self) -> tuple[int, str, doc.Tone]:
        """The gravest sorts first."""
        if self.measured > self.limit:
            return 0, "Over the limit", "danger"
        if self.uncounted:
            return 1, "Not known", "warning"
        if self.measured and self.measured >= NEAR_SHARE * self.limit:
            return 2, "Near the limit", "warning"
        return 3, "Within", "plain"


class LimitsForm(ReportForm):
    containing = forms.CharField(label="Area or class contains", required=False, max_length=100)


def build(warehouse: Warehouse, chosen: dict[str, Any]) -> doc.Document:
    state = JudgeState.objects.filter(warehouse=warehouse).first() or JudgeState()
    citations = {str(pk): text for pk, text in warehouse.rules.values_list("pk", "citation")}
    wanted = chosen["containing"].casefold()
    readings = [
        _Reading(
            gauge["name"],
            citations.get(gauge["rule"], ""),
            Decimal(gauge["measured"]),
            Decimal(gauge["limit"]),
            gauge["unit"],
            gauge["uncounted"],
        )
        for gauge in state.gauges
        if wanted in gauge["name"].casefold()
    ]
    readings.sort(key=lambda each: (each.verdict, -(each.percent or 0), each.name))
    stock = holdings(warehouse)
    blocks: list[doc.Block] = [*doubts(stock)]
    if wanted:
        text = f"Only limits and stock whose names contain “{chosen['containing']}”."
        blocks.append(doc.Paragraph(text, "warning"))
    over = sum(each.measured > each.limit for each in readings)
    facts = [("Limits", len(readings)), ("Exceeded", over), ("Counted at", state.judged_at)]
    scope = "These are the limits of the rules that are switched on. Other stock is held to none."
    blocks += [doc.Facts(facts), doc.Paragraph(scope, "muted")]
    if readings:
        title = "Share of each limit (the line), drawn up to twice it" + (
            f", for the first {MOST_BARS}" * (len(readings) > MOST_BARS)
        )
        blocks.append(doc.Chart(title, [_bar(each) for each in readings[:MOST_BARS]], limit=100))
    columns = ["Limit on", "Counted", "Limit", "Unit", "Percent", "Loads not counted"]
    rows = [
        (
            r.name,
            r.measured,
            r.limit,
            r.unit,
            r.percent and round(r.percent, 1),
            r.uncounted,
            r.verdict[1],
            r.citation,
        )
        for r in readings
    ]
    empty = "No quantity limit is being counted. Add one under Storage rules."
    note = "A load that is not counted has an unknown class, amount or place, and may add more."
    blocks += [
        doc.Table("Limits", [*columns, "Verdict", "Citation"], rows, empty, note),
        _by_area(stock, wanted),
    ]
    return doc.Document(REPORT.title, blocks, wide=True)


def _bar(reading: _Reading) -> doc.Bar:
    least = "at least " if reading.uncounted else ""
    text = f"{least}{words(reading.measured)} of {words(reading.limit)} {reading.unit}"
    percent = reading.percent if reading.limit else 200 * bool(reading.measured)
    return doc.Bar(reading.name, min(float(percent or 0), 200), text, reading.verdict[2])


def _by_area(stock: list[Holding], wanted: str) -> doc.Table:
    names = dict(HazardClass.objects.values_list("code", "name"))
    groups = defaultdict(list)
    for holding in stock:
        for code in holding.hazards or ["Not classified"]:
            groups[holding.spot.control_area, names.get(code, code)].append(holding)
    rows = [
        (area, hazard, total_words(own), pallet_count(own))
        for (area, hazard), own in sorted(groups.items())
        if wanted in f"{area} {hazard}".casefold()
    ]
    columns = ["Control area", "Hazard class", "Amount", "Pallets"]
    note = "A material with several hazards stands under each."
    return doc.Table("Stock by control area", columns, rows, "None is recorded.", note)


REPORT = Report(
    slug="quantities",
    title="Quantities against limits",
    intro="How much of each limit is used, and what each control area holds, now.",
    form=LimitsForm,
    build=build,
)
