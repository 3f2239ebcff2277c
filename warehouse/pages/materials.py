"""Pages for the shared catalogue."""

from typing import Any

from django import forms

from warehouse.models import HazardClass, Material, PalletLine
from warehouse.pages.display import Computed, badge, panel
from warehouse.pages.forms import EditForm
from warehouse.pages.lists import choice_filter
from warehouse.pages.model_pages import ModelPages


def _classes() -> list[tuple[str, str]]:
    return list(HazardClass.objects.values_list("code", "name"))


def hazards_of(material: Material) -> list[str]:
    if material.hazards:
        return [badge(code, "dark") for code in material.hazards]
    return ["Not hazardous" if material.harmless else badge("Unknown", "warning")]


class MaterialForm(EditForm):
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


_HAZARDS = Computed("Hazards", hazards_of)

materials = ModelPages(
    model=Material,
    intro="Shared by every warehouse. An edit is judged at once wherever the material is.",
    form=MaterialForm,
    fields=["name", "state", "cas", "un_number", "density_kg_per_l", "harmless", "hazards"],
    columns=[_HAZARDS, "state", "cas", "un_number"],
    details=[_HAZARDS, "state", "cas", "un_number", "density_kg_per_l"],
    search=["name", "cas", "un_number", "hazards"],
    filters={"state": choice_filter("state", "State", Material.State.choices)},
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
