"""One page for the fire brigade: what is where, now."""

from collections import Counter, defaultdict
from typing import Any

from compliance.reports import document as doc
from compliance.reports.doubts import doubts
from compliance.reports.plans import building
from compliance.reports.render.figures import shorten
from compliance.reports.report import Report
from compliance.reports.stock import Holding, holdings, pallet_count, total_words
from warehouse.hazards import STANDARD_CLASSES
from warehouse.models import Warehouse

MOST_ROWS = 22  # of both tables together, which keeps the print large enough to read
MOST_PLACES = 3

_NAMES = {each.code: each.name for each in STANDARD_CLASSES}
_KEPT_APART = ("acid", "base", "highly toxic", "flammable gas", "oxidizing gas")
_FAMILY = {
    each.code: _NAMES[each.code if each.code in _KEPT_APART else each.parent or each.code]
    for each in STANDARD_CLASSES
}


def build(warehouse: Warehouse, _: dict[str, Any]) -> doc.Document:
    stock = holdings(warehouse)
    families, products = defaultdict(list), defaultdict(list)
    for holding in stock:
        products[holding.name].append(holding)
        for family in _families(holding):
            families[family].append(holding)
    marks = [
        doc.Mark(*holding.spot.point_m, group=family)
        for family, own in families.items()
        for holding in own
        if holding.spot.point_m
    ]
    blocks: list[doc.Block] = []
    if reactive := families.get(_NAMES["water-reactive"]):
        text = f"Reacts with water: {total_words(reactive)}. Where: {_where(reactive)}."
        blocks.append(doc.Paragraph(text, "danger"))
    sprinklers = "sprinklered throughout" if warehouse.sprinklered else "not fully sprinklered"
    blocks += [
        *doubts(stock),
        doc.Plan(
            f"Hazardous pallets: {pallet_count(stock):,}. The building is {sprinklers}.",
            building(warehouse),
            marks,
            warehouse.unit_system.length_unit,
        ),
        doc.Table(
            "By hazard",
            ["Hazard", "Amount", "Pallets", "Where (pallets)"],
            [
                (family, total_words(own), pallet_count(own), _where(own))
                for family, own in sorted(families.items())
            ],
            "No hazardous material is recorded.",
            "A material with several hazards stands under each.",
        ),
    ]
    if products:
        blocks.append(_products(list(products.values()), max(MOST_ROWS - len(families), 5)))
    return doc.Document(REPORT.title, blocks, one_page=True)


def _families(holding: Holding) -> list[str]:
    found = {_FAMILY.get(code, "Other hazard") for code in holding.hazards}
    return sorted(found) or ["Unknown hazard"]


def _products(groups: list[list[Holding]], most: int) -> doc.Table:
    groups.sort(key=lambda own: (-pallet_count(own), own[0].name))
    rows = [
        (
            shorten(own[0].name, 44),
            (own[0].material.un_number or None) if own[0].material else None,
            ", ".join(_families(own[0])),
            total_words(own),
            _where(own, 1),
        )
        for own in groups[:most]
    ]
    note = f"The {most} of {len(groups):,} on most pallets. The inventory statement has them all."
    columns = ["Product", "UN number", "Hazards", "Amount", "Where (pallets)"]
    return doc.Table("By product", columns, rows, note=note if len(groups) > most else "")


def _where(some: list[Holding], most: int = MOST_PLACES) -> str:
    pallets = {holding.pallet: holding.spot.location for holding in some}
    places = Counter(pallets.values()).most_common()
    named = ", ".join(f"{shorten(place, 44)} ({count:,})" for place, count in places[:most])
    return named + (f", elsewhere ({sum(n for _, n in places[most:]):,})" if places[most:] else "")


REPORT = Report(
    slug="fire-brigade",
    title="Sheet for the fire brigade",
    intro="One page with the floor plan: what is where, now.",
    build=build,
)
