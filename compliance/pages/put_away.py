"""The map of where a pallet, or a delivery not yet received, may go."""

from typing import Any

from django import forms
from django.http import HttpResponse
from django.shortcuts import get_object_or_404

from compliance.advice import Inquiry, delivery, inquire
from compliance.advice.shading import SHADES, FloorGrid, ShadedPlan, shade_of
from compliance.contract import Load
from compliance.pages.advice import move_button, offer_cells, why_no_slot
from warehouse.errors import InputError
from warehouse.models import Pallet
from warehouse.pages.display import shown
from warehouse.pages.fields import LengthField
from warehouse.pages.forms import EditForm
from warehouse.pages.pallets import LineForm
from warehouse.pages.visit import Visit

MAX_DELIVERY_LINES = 20
OFFERS = 8
REASONS_SHOWN = 5
_DELIVERY = "(the delivery)"

Lines = forms.formset_factory(
    LineForm, extra=2, max_num=MAX_DELIVERY_LINES, absolute_max=MAX_DELIVERY_LINES
)


class SizeForm(EditForm):
    class Meta:
        model = Pallet
        fields = ["length_m", "width_m", "height_m"]


class SpotForm(forms.Form):
    """What was clicked on, or typed."""

    slot = forms.IntegerField(required=False)
    level = forms.IntegerField(required=False)

    def __init__(self, visit: Visit) -> None:
        super().__init__(visit.request.GET)
        for name in "x", "y":
            self.fields[name] = LengthField(visit.units, name, required=False)
        self.is_valid()


def for_pallet(visit: Visit, pk: int) -> HttpResponse:
    pallet = get_object_or_404(visit.warehouse.pallets, pk=pk)
    return _answer(visit, pallet, title=f"Where may {pallet} go?")


def for_delivery(visit: Visit) -> HttpResponse:
    query = visit.request.GET
    asked = query if "form-TOTAL_FORMS" in query else None
    pallet = Pallet(warehouse=visit.warehouse, code=_DELIVERY)
    size, lines = SizeForm(asked, instance=pallet, visit=visit), Lines(asked)
    page = {"title": "Where may a delivery go?", "size": size, "lines": lines}
    if asked and size.is_valid() and lines.is_valid():
        if contents := [line.instance for line in lines if line.has_changed()]:
            return _answer(visit, delivery(pallet, contents), **page)
        page["problem"] = "Choose at least one material."
    return visit.render("compliance/put_away.html", **page)


def _answer(visit: Visit, what: Pallet | Load, **page: Any) -> HttpResponse:
    pallet = what if isinstance(what, Pallet) else None
    spot = SpotForm(visit).cleaned_data
    only_why = "why" in visit.request.GET
    try:
        with inquire(visit.warehouse.pk, what) as inquiry:
            page |= _why(visit, inquiry, pallet, spot)
            if not only_why:
                page |= _map(visit, inquiry, pallet, spot)
    except InputError as error:
        page["problem"] = str(error)
    return visit.render(f"compliance/put_away{'_why' if only_why else ''}.html", **page)


def _why(
    visit: Visit, inquiry: Inquiry, pallet: Pallet | None, spot: dict[str, Any]
) -> dict[str, Any]:
    x_m, y_m, button = spot.get("x"), spot.get("y"), ""
    if slot_id := spot.get("slot"):
        verdict, name = inquiry.in_slot(slot_id), f"Slot {inquiry.bays.by_pk[slot_id].name}"
        button = move_button(visit, pallet, slot_id, None) if verdict.allowed else ""
    elif x_m is None or y_m is None:
        return {}
    elif not visit.warehouse.covers(x_m, y_m):
        return {"outside": True}
    else:
        grid = FloorGrid(visit.warehouse)
        x_m, y_m = grid.centre_at(x_m, y_m)
        verdict = inquiry.on_floor(x_m, y_m, grid.radius_m)
        name = f"Floor around {shown(x_m, visit.units, 'x_m')}, {shown(y_m, visit.units, 'y_m')}"
    findings = [*verdict.objections, *verdict.notes]
    return {
        "spot": name,
        "outcome": SHADES[shade_of(verdict)].label,
        "obstacle": verdict.obstacle,
        "reasons": findings[:REASONS_SHOWN],
        "more_reasons": len(findings[REASONS_SHOWN:]),
        "button": button,
    }


def _map(
    visit: Visit, inquiry: Inquiry, pallet: Pallet | None, spot: dict[str, Any]
) -> dict[str, Any]:
    levels = sorted({bay.level for bay in inquiry.bays.all}) or [1]
    level = spot["level"] if spot.get("level") in levels else levels[0]
    plan = ShadedPlan(visit.warehouse)
    counts = plan.shade(inquiry, level)
    if place := inquiry.load.place:
        plan.mark(place.x_m, place.y_m, inquiry.load.id)
    offers = inquiry.nearest(OFFERS)
    return {
        "plan": plan.svg("The floor, shaded by where the load may go"),
        "legend": [(name, shade.label, counts[name]) for name, shade in SHADES.items()],
        "levels": levels,
        "level": level,
        "offers": [offer_cells(visit, offer, pallet) for offer in offers],
        "is_placed": bool(place),
        "why_none": "" if offers else why_no_slot(inquiry),
        "unknown": inquiry.unknown_pallets,
        "unit": visit.units.length_unit,
    }
