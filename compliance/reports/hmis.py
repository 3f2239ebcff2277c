"""The hazardous materials inventory statement, with the fields of IFC 5001.5.2."""

from collections import defaultdict
from decimal import Decimal
from typing import Any

from django import forms

from compliance.reports import document as doc
from compliance.reports.doubts import doubts
from compliance.reports.render.words import words
from compliance.reports.report import Report, ReportForm
from compliance.reports.stock import holdings, pallet_count
from warehouse.hazards import might_be, with_parents
from warehouse.models import Component, HazardClass, Warehouse

_COLUMNS = [
    *("Product name", "Component", "CAS number", "Location", "Container size"),
    *("Hazard classification", "Amount in storage", "Unit"),
    *("In closed-system use", "In open-system use"),
]
_NOTE = (
    "The fields of IFC 5001.5.2. Palletwatch follows stored pallets only: add any amounts in use"
    " before filing. A pallet's location is the zones that hold its centre."
)


class StockForm(ReportForm):
    hazard = forms.ChoiceField(label="Hazard class", required=False)

    def prepare(self) -> None:
        field: Any = self.fields["hazard"]
        field.choices = [("", "All"), *HazardClass.objects.values_list("code", "name")]


def build(warehouse: Warehouse, chosen: dict[str, Any]) -> doc.Document:
    names = dict(HazardClass.objects.values_list("code", "name"))
    stock, blocks = holdings(warehouse), list[doc.Block]()
    if hazard := chosen["hazard"]:
        lineages = HazardClass.lineages()
        stock = [
            holding
            for holding in stock
            if not holding.hazards
            or any(hazard in lineages.get(code, ()) for code in holding.hazards)
            or might_be(with_parents(holding.hazards), hazard)
        ]
        text = f"This is not the whole statement: only what is, or may be, {names[hazard]}."
        blocks.append(doc.Paragraph(text, "warning"))
    parts = defaultdict(list)
    for part in Component.objects.order_by("-weight_percent", "name"):
        parts[part.material_id].append(part)
    groups = defaultdict(list)
    for holding in stock:
        groups[holding.name, holding.spot.location, holding.container, holding.unit].append(holding)

    rows: list[list[doc.Cell]] = []
    for (name, location, container, unit), own in sorted(groups.items()):
        material = own[0].material
        listed = parts[material.pk] if material else []
        cas = material.cas if material else ""
        rows.append(
            [
                name,
                "; ".join(f"{p.name}, {words(p.weight_percent)} %" for p in listed) or "Not listed",
                "; ".join(p.cas or "none" for p in listed) or cas or "Not recorded",
                location,
                container,
                "; ".join(names.get(code, code) for code in own[0].hazards) or "Not classified",
                sum((each.amount or 0 for each in own), Decimal()) if unit else "Unknown",
                unit,
                *["Not recorded"] * 2,
            ]
        )
    products = len({holding.name for holding in stock})
    blocks += [
        *doubts(stock),
        doc.Facts([("Products", products), ("Pallets", pallet_count(stock))]),
        doc.Table("Inventory", _COLUMNS, rows, "No hazardous material is recorded.", _NOTE),
    ]
    return doc.Document("Hazardous materials inventory statement", blocks, wide=True)


REPORT = Report(
    slug="hmis",
    title="Inventory statement (HMIS)",
    intro="Each hazardous product by location and container size, for a permit application.",
    form=StockForm,
    build=build,
)
