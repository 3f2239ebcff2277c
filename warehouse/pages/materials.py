"""Pages for the shared catalogue."""

from typing import Any

from django import forms
from django.utils.html import format_html

from warehouse import ghs
from warehouse.models import HazardClass, Material, PalletLine, SafetyDataSheet
from warehouse.pages.display import Computed, badge, panel, url_of
from warehouse.pages.flash_point import FlashPointForm
from warehouse.pages.lists import choice_filter
from warehouse.pages.model_pages import ModelPages


def _classes() -> list[tuple[str, str]]:
    return list(HazardClass.objects.values_list("code", "name"))


def hazards_of(material: Material) -> list[str]:
    mark = [badge("Model-labelled", "warning")] if material.model_labelled else []
    if material.hazards:
        return [*(badge(code, "dark") for code in material.hazards), *mark]
    return ["Not hazardous" if material.harmless else badge("Unknown", "warning"), *mark]


class MaterialForm(FlashPointForm):
    hazards = forms.MultipleChoiceField(
        choices=_classes,
        required=False,
        widget=forms.CheckboxSelectMultiple,
        help_text="Tick all that apply. For a corrosive, say whether it is an acid or a base.",
    )


def _holders(visit: Any, material: Material) -> list[Any]:
    lines = visit.rights.visible(PalletLine).filter(material=material, pallet__departed_at=None)
    warehouse = Computed("Warehouse", lambda line: line.pallet.warehouse)
    total = Computed("Total", lambda line: line.total)
    lines = lines.select_related("pallet__warehouse")
    return [panel("In stock", lines, ["pallet", warehouse, total, "unit"], visit.units)]


def _data_sheet(material: Material) -> str:
    name = SafetyDataSheet.objects.filter(material=material).values_list("file_name").first()
    return format_html('<a href="{}">{}</a>', url_of(material, "sheet"), *name) if name else ""


def _to_confirm(rows: Any, _: str, value: str) -> Any:
    if value == "unknown":
        return rows.filter(hazards=[], harmless=False)
    return rows.filter(model_labelled=True)


_TO_CONFIRM = [("unknown", "Unknown"), ("labelled", "Model-labelled")]
_FACTS = [
    "cas",
    "un_number",
    "packing_group",
    "density_kg_per_l",
    "transport_classes",
    "storage_class",
    "h_codes",
]
_HAZARDS = Computed("Hazards", hazards_of)

materials = ModelPages(
    model=Material,
    intro="Shared by every warehouse. An edit is judged at once wherever the material is.",
    empty="There are no materials yet. Importing an inventory adds those that it names.",
    form=MaterialForm,
    fields=["name", "state", *_FACTS, "harmless", "hazards"],
    columns=[_HAZARDS, "state", "cas", "un_number"],
    details=[
        _HAZARDS,
        "state",
        *_FACTS,
        Computed("H-codes suggest", lambda each: ghs.suggestion(each.h_codes)),
        Computed("Safety data sheet", _data_sheet),
    ],
    search=["name", "cas", "un_number", "hazards"],
    filters={
        "state": choice_filter("state", "State", Material.State.choices),
        "confirm": choice_filter("pk", "To confirm", _TO_CONFIRM, method=_to_confirm),
    },
    sections=_holders,
)
hazard_classes = ModelPages(
    model=HazardClass,
    intro="What materials are, and what rules are about. Shared by every warehouse.",
    fields=["name", "code", "parent"],
    columns=["code", "parent"],
    search=["name", "code"],
    related=["parent"],
)
