"""The page on which an administrator chooses between the draft and an edit made outside it."""

from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect

from tracking.layout import drafts
from tracking.layout.merging import Clash, Values, digest, same
from tracking.layout.problems import noun
from warehouse.models import Role
from warehouse.pages.display import shown
from warehouse.pages.visit import Visit, require, submit
from warehouse.units import UnitSystem

MAX_ASKED = 200  # a form may post 1,000 fields; the rest share one question
SIDES = [("draft", "Keep the draft's"), ("published", "Take the published")]


class ChoicesForm(forms.Form):
    """A clash's key changes with either side, so one that changed meanwhile is asked again."""

    def __init__(self, data: Any, clashes: list[Clash], units: UnitSystem) -> None:
        super().__init__(data)
        self._clashes = clashes
        self._rest = digest([clash.key for clash in clashes[MAX_ASKED:]])
        for clash in clashes[:MAX_ASKED]:
            sides = [(clash.drafted, clash.published), (clash.published, clash.drafted)]
            choices = [
                (value, f"{words}: {_difference(*pair, units)}")
                for (value, words), pair in zip(SIDES, sides, strict=True)
            ]
            self.fields[clash.key] = _question(clash.label, choices)
        if rest := clashes[MAX_ASKED:]:
            self.fields[self._rest] = _question(f"The other {len(rest):,}", SIDES)

    @property
    def keep(self) -> dict[str, bool]:
        chosen = self.cleaned_data
        return {
            each.key: chosen.get(each.key, chosen.get(self._rest)) == "draft"
            for each in self._clashes
        }


def settle(visit: Visit) -> HttpResponse:
    require(visit.has(Role.ADMINISTRATOR))
    hall, back = visit.warehouse, visit.url("layout-editor")
    draft = drafts.open_draft(hall)
    if not (clashes := drafts.review(hall, draft).clashes):
        messages.info(visit.request, "The draft has no conflicts.")
        return redirect(back)
    form = ChoicesForm(visit.posted, clashes, visit.units)

    def choose() -> None:
        drafts.catch_up(hall, visit.rights.user, draft.revision, form.keep)

    if submit(form, choose):
        messages.success(visit.request, "The draft has your choices. It is not yet published.")
        return redirect(back)
    return visit.render(
        "pages/form.html",
        title="Settle conflicts",
        intro="These were changed both in the draft and outside it. The rest of the draft is kept.",
        form=form,
        button="Update the draft",
        back=back,
    )


def _question(label: str, choices: list[tuple[str, str]]) -> forms.ChoiceField:
    return forms.ChoiceField(label=label, choices=choices, widget=forms.RadioSelect)


def _difference(values: Values | None, other: Values | None, units: UnitSystem) -> str:
    if values is None:
        return "deleted"
    names = (
        [name for name, value in values.items() if name not in ("id", "name") and value != ""]
        if other is None
        else [name for name in values if name != "id" and not same(values[name], other[name])]
    )
    return ", ".join(_described(name, values[name], units) for name in names)


def _described(name: str, value: Any, units: UnitSystem) -> str:
    if name == "beacons":
        return f"{len(value):,} beacons"
    label = noun(name.removesuffix("_m").removesuffix("_deg"))
    return f"{label} {noun(value) if name == 'kind' else shown(value, units, name)}"
