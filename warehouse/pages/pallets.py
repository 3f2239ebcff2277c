"""Pages for pallets: contents, place and departure."""

from decimal import Decimal
from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect
from django.utils import timezone
from django.utils.html import format_html

from warehouse.models import Pallet, PalletLine
from warehouse.models.pallets import MAX_LINES
from warehouse.pages.choosing import OneOf
from warehouse.pages.display import Column, Computed, Panel, number, panel, url_of
from warehouse.pages.forms import EditForm, ReasonForm
from warehouse.pages.lists import choice_filter
from warehouse.pages.materials import hazards_of
from warehouse.pages.model_pages import ModelPages
from warehouse.pages.places import place_fields, place_of, put
from warehouse.pages.visit import Visit, submit


class LineForm(forms.ModelForm):
    class Meta:
        model = PalletLine
        fields = ["material", "container_count", "container_size", "quantity", "unit"]
        field_classes = {"material": OneOf}

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        for name, value in self.initial.items():
            if isinstance(value, Decimal):
                self.initial[name] = Decimal(f"{value.normalize():f}")


Lines = forms.inlineformset_factory(
    Pallet,
    PalletLine,
    LineForm,
    extra=2,
    max_num=MAX_LINES,
    absolute_max=MAX_LINES,
    can_delete_extra=False,
)


class PalletForm(EditForm):
    def __init__(self, data: Any, **options: Any) -> None:
        super().__init__(data, **options)
        self.lines = Lines(data, instance=self.instance)
        if not self.instance.pk:
            del self.fields["departed_at"]
            self.fields.update(place_fields(self.visit))

    def is_valid(self) -> bool:
        return super().is_valid() and self.lines.is_valid()

    def save(self, commit: bool = True) -> Pallet:
        pallet = super().save()
        self.lines.save()
        if "slot" in self.fields:
            put(pallet, self.cleaned_data, required=False)
        return pallet


def _amount(line: PalletLine) -> str:
    return "Unknown" if line.total is None else f"{number(line.total)} {line.unit}"


def _hazards(pallet: Pallet) -> list[str]:
    return sorted({each for line in pallet.lines.all() for each in hazards_of(line.material)})


def contents_panel(visit: Visit, pallet: Pallet) -> Panel:
    columns: list[Column] = [
        "material",
        Computed("Hazards", lambda line: hazards_of(line.material)),
        "container_count",
        Computed("Each", lambda x: x.container_size and f"{number(x.container_size)} {x.unit}"),
        Computed("Total", _amount),
    ]
    lines = pallet.lines.select_related("material")
    return panel("Contents", lines, columns, visit.units, most=MAX_LINES)


def _by_presence(rows: Any, _: str, value: str) -> Any:
    if value == "unplaced":
        return rows.filter(departed_at=None, whereabouts__x_m=None)
    return rows.filter(departed_at__isnull=value == "here")


_PRESENCE = [("here", "In the warehouse"), ("unplaced", "With no place"), ("gone", "Departed")]

pallets = ModelPages(
    model=Pallet,
    intro="Each load, with what it holds and where it is.",
    empty="There are no pallets, so nothing is being checked. Import a sheet, or add one by hand.",
    form=PalletForm,
    fields=["code", "departed_at", "length_m", "width_m", "height_m"],
    columns=[
        Computed("Contents", lambda p: [f"{x.material} ({_amount(x)})" for x in p.lines.all()]),
        Computed("Hazards", _hazards),
        Computed("Place", place_of, "whereabouts__slot__name"),
    ],
    search=["code", "lines__material__name", "lines__material__cas", "whereabouts__slot__name"],
    filters={"presence": choice_filter("pk", "Where", _PRESENCE, method=_by_presence)},
    related=[
        *("warehouse", "lines__material"),
        *("whereabouts__slot", "whereabouts__carrier", "whereabouts__warehouse"),
    ],
)


def move(visit: Visit, pk: int) -> HttpResponse:
    pallet = pallets.editable(visit, pk)
    form = ReasonForm(visit.posted)
    form.fields.update(place_fields(visit))
    if submit(form, lambda: put(pallet, form.cleaned_data, required=True)):
        messages.success(visit.request, f"Moved {pallet}.")
        return redirect(url_of(pallet))
    now = 'Its place now: {}. Give one new place, or first ask <a href="{}">where it may go</a>.'
    return visit.render(
        "pages/form.html",
        title=f"Move {pallet}",
        intro=format_html(now, place_of(pallet), url_of(pallet, "where")),
        form=form,
        button="Move",
        back=url_of(pallet),
    )


def depart(visit: Visit, pk: int) -> HttpResponse:
    pallet = pallets.editable(visit, pk)
    pallet.departed_at = pallet.departed_at or timezone.now()
    form = ReasonForm(visit.posted)
    if submit(form, pallet.save):
        messages.success(visit.request, f"{pallet} has left the warehouse.")
        return redirect(url_of(pallet))
    return visit.render(
        "pages/form.html",
        title=f"Has {pallet} left the warehouse?",
        intro="It will no longer be judged. Its history stays.",
        form=form,
        button="Mark as departed",
        back=url_of(pallet),
    )
