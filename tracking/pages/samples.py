"""What the pages of surveys and of calibrations share: uploading, and withdrawing."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from django import forms
from django.contrib import messages
from django.db.models import QuerySet
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect

from tracking.commissioning.samples import set_applied
from tracking.models import Installation
from tracking.models.samples import MAX_SAMPLES
from tracking.recordings.columns import Upload
from warehouse.pages.display import Computed, badge, facts, url_of
from warehouse.pages.forms import ReasonForm
from warehouse.pages.model_pages import ModelPages
from warehouse.pages.trail import trail_panel
from warehouse.pages.visit import Visit, require, submit
from warehouse.units import LENGTH_UNITS

STATE = Computed(
    "State",
    lambda each: badge("Applied", "success") if each.applied else badge("Not applied", "secondary"),
    "applied",
)


class UploadForm(ReasonForm):
    def __init__(self, visit: Visit, file_help: str) -> None:
        super().__init__(visit.posted, visit.request.FILES or None)
        self.fields.update(
            installation=forms.ModelChoiceField(
                visit.warehouse.installations.all(), empty_label=None
            ),
            name=forms.CharField(
                max_length=100, required=False, help_text="If empty, the file's name."
            ),
            file=forms.FileField(help_text=f"{file_help} Up to {MAX_SAMPLES:,} rows."),
            unit=forms.ChoiceField(
                label="Unit of length",
                choices=[(unit, unit) for unit in LENGTH_UNITS],
                initial=visit.units.length_unit,
                help_text="For columns whose headings give none.",
            ),
        )


@dataclass(frozen=True, kw_only=True)
class SamplePages(ModelPages):
    file_help: str
    importer: Callable[[Installation, str, Upload, list[str]], Any]
    report: Callable[[Visit, Any], dict[str, Any]]  # for the detail page's template

    def rows(self, visit: Visit) -> QuerySet[Any]:
        return super().rows(visit).defer("samples")

    def add(self, visit: Visit) -> HttpResponse:
        require(visit.has(self.model.edit_role))
        form, made = UploadForm(visit, self.file_help), []

        def read() -> None:
            given, file = form.cleaned_data, form.cleaned_data["file"]
            notes: list[str] = []
            upload, name = Upload(file.name, file.read(), given["unit"]), given["name"] or file.name
            made.append(self.importer(given["installation"], name[:100], upload, notes))
            messages.success(visit.request, f"Read {made[0].count:,} samples.")
            for note in notes:
                messages.warning(visit.request, note)

        if submit(form, read):
            return redirect(url_of(made[0]))
        return visit.render(
            "pages/form.html",
            title=f"Upload a {self.noun}",
            intro="Nothing changes until you have seen the result and applied it.",
            form=form,
            button="Upload",
            back=self.url(visit, "list"),
        )

    def show(self, visit: Visit, pk: int) -> HttpResponse:
        thing = get_object_or_404(self.rows(visit), pk=pk)
        actions = ("edit", "delete", "apply", "withdraw", "collect")
        urls = {
            f"{action}_url": self.url(visit, action)
            if action == "collect"
            else url_of(thing, action)
            for action in actions
            if visit.rights.may_edit(thing)
        }
        return visit.render(
            self._templates("detail"),
            title=str(thing),
            object=thing,
            plural=self.plural.capitalize(),
            list_url=self.url(visit, "list"),
            summary=facts(thing, self.details or self.columns, visit.units),
            panels=[each for each in [trail_panel(visit, thing)] if each],
            **urls,
            **self.report(visit, thing),
        )

    def withdraw(self, visit: Visit, pk: int) -> HttpResponse:
        return self.switch(visit, pk, applied=False)

    def switch(self, visit: Visit, pk: int, applied: bool = True) -> HttpResponse:
        thing, form = self.editable(visit, pk), ReasonForm(visit.posted)
        if submit(form, lambda: set_applied(thing, applied)):
            messages.success(visit.request, f"{thing} is {'applied' if applied else 'withdrawn'}.")
            return redirect(url_of(thing))
        return confirmation(visit, thing, form, "Apply" if applied else "Withdraw")


def confirmation(visit: Visit, thing: Any, form: forms.Form, verb: str) -> HttpResponse:
    return visit.render(
        "pages/form.html",
        title=f"{verb} {thing}?",
        intro=f"From its next readings, {thing.installation} finds its tags afresh. "
        "The samples are kept, so this can be undone.",
        form=form,
        button=verb,
        back=url_of(thing),
    )
