"""Upload, preview, confirm: one flow for every importer."""

import codecs
from collections.abc import Sequence
from contextlib import suppress
from datetime import timedelta
from typing import Any

from django import forms
from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import redirect
from django.urls import NoReverseMatch, reverse
from django.utils import timezone
from django.utils.html import format_html
from django.utils.text import capfirst

from warehouse.audit.context import attributed
from warehouse.errors import InputError
from warehouse.importing import Answers, Importer, Job, Plan, Units
from warehouse.importing.job import MAX_BYTES, MAX_ROWS
from warehouse.importing.plan import Problem
from warehouse.models import PendingImport, Role
from warehouse.pages.forms import ReasonForm
from warehouse.pages.visit import View, Visit, require
from warehouse.sheets.draft import Draft
from warehouse.sheets.measures import BARE_LENGTH, BARE_QUANTITY
from warehouse.units import LENGTH_UNITS, MASS_UNITS, VOLUME_UNITS

_KEPT = timedelta(days=1)
_CHANGES_SHOWN = 200
_SAMPLE_ROWS = 3
_ASK = ("", "Refuse them")
_LABELS = {"cas": "CAS number", "un_number": "UN number", "h_codes": "H-codes"}


class UploadForm(forms.Form):
    file = forms.FileField(
        help_text=f"CSV, TSV or xlsx, of up to {MAX_ROWS:,} rows and {MAX_BYTES // 10**6} MB."
    )


class ReadingForm(ReasonForm):
    sheet = forms.ChoiceField(required=False)
    decimal_mark = forms.ChoiceField(
        label="1,500 means",
        required=False,
        choices=[
            ("", "What other numbers show"),
            (".", "Fifteen hundred"),
            (",", "One and a half"),
        ],
    )
    quantity_unit = forms.ChoiceField(
        label="Quantities with no unit",
        required=False,
        choices=[_ASK, *((unit, unit) for unit in (*VOLUME_UNITS, *MASS_UNITS))],
    )
    length_unit = forms.ChoiceField(
        label="Lengths with no unit",
        required=False,
        choices=[_ASK, *((unit, unit) for unit in LENGTH_UNITS)],
    )
    repair = forms.BooleanField(label="Repair the cells that became dates", required=False)

    def __init__(self, data: Any, importer: type[Importer], draft: Draft) -> None:
        super().__init__(data)
        self._columns = importer.columns
        sheets = [("", "Choose one"), *((name, name) for name in draft.sheets)]
        self.fields["sheet"] = forms.ChoiceField(required=False, choices=sheets)
        asked = {
            "sheet": len(draft.sheets) > 1,
            "quantity_unit": "quantity" in importer.columns,
            "length_unit": "x" in importer.columns,
        }
        self.fields = {name: each for name, each in self.fields.items() if asked.get(name, True)}
        headings = [(at, heading[:60]) for at, heading in enumerate(draft.headings) if heading]
        for column in importer.columns:
            self.fields[f"column_{column}"] = forms.TypedChoiceField(
                label=_LABELS.get(column, capfirst(column.replace("_", " "))),
                required=False,
                coerce=int,
                empty_value=None,
                choices=[("", "Choose one" if column in importer.required else "—"), *headings],
            )

    def answers(self) -> Answers:
        self.is_valid()
        given = self.cleaned_data
        positions = {column: given.get(f"column_{column}") for column in self._columns}
        return Answers(
            positions={column: at for column, at in positions.items() if at is not None},
            decimal_mark=given.get("decimal_mark", ""),
            units=Units(given.get("quantity_unit", ""), given.get("length_unit", "")),
            repair=given["repair"],
        )


def import_page(importers: Sequence[type[Importer]]) -> View:
    def show(visit: Visit) -> HttpResponse:
        kind = visit.request.GET.get("kind", importers[0].kind)
        importer = next((each for each in importers if each.kind == kind), None)
        if importer is None:
            raise Http404
        require(visit.has(importer.role))
        if "template" in visit.request.GET:
            return _template(visit, importer)
        is_answer = "upload" in visit.request.POST
        form = UploadForm(None if is_answer else visit.posted, visit.request.FILES or None)
        try:
            if is_answer:
                return _preview(visit, importer, _pending(visit))
            if form.is_valid():
                return _preview(visit, importer, _received(visit, form.cleaned_data["file"]))
        except InputError as error:
            messages.error(visit.request, str(error))
        return visit.render(
            "warehouse/import.html",
            title="Import a sheet",
            importer={"kind": importer.kind, "intro": importer.intro},
            example=_example(visit, importer),
            kinds=[each.kind for each in importers if visit.has(each.role)],
            form=form,
            button="Preview",
            working="Checking the sheet",
        )

    return show


def _example(visit: Visit, importer: type[Importer]) -> str:
    return importer.template.format(length=visit.units.length_unit)


def _template(visit: Visit, importer: type[Importer]) -> HttpResponse:
    return HttpResponse(
        codecs.BOM_UTF8 + _example(visit, importer).encode(),
        content_type="text/csv; charset=utf-8",
        headers={"Content-Disposition": f'attachment; filename="{importer.kind}.csv"'},
    )


def _received(visit: Visit, file: Any) -> PendingImport:
    return PendingImport(user=visit.rights.user, name=file.name, content=file.read(MAX_BYTES + 1))


def _pending(visit: Visit) -> PendingImport:
    with suppress(ValueError, PendingImport.DoesNotExist):
        return PendingImport.objects.get(user=visit.rights.user, pk=int(visit.posted["upload"]))
    raise InputError("That file was imported already, or is no longer kept. Upload it again.")


def _preview(visit: Visit, importer: type[Importer], upload: PendingImport) -> HttpResponse:
    data = visit.posted.dict()
    content, sheet = bytes(upload.content), data.get("sheet", "")
    job = Job(importer, visit.warehouse, visit.rights, content, upload.name, sheet)
    draft = job.draft
    is_first = not upload.pk or data.get("mapped_sheet") != draft.sheet
    if not upload.pk:
        PendingImport.objects.filter(user=upload.user).delete()
        PendingImport.objects.filter(uploaded_at__lt=timezone.now() - _KEPT).delete()
        upload.save()
        data["sheet"] = "" if draft.needs_sheet else draft.sheet
        data["length_unit"] = "m" if visit.units.length_unit == "m" else ""
    if is_first:
        data |= {f"column_{column}": draft.guess.get(column, "") for column in importer.columns}
    form = ReadingForm(data, importer, draft)
    answers = form.answers()
    if "confirm" in data and form.is_valid():
        with attributed(reason=form.cleaned_data["reason"]):
            plan = job.run(answers, data["confirm"])
        if not plan.problems:
            upload.delete()
            return _done(visit, importer, plan)
    else:
        plan = job.preview(answers)
    changes = plan.changes
    return visit.render(
        "warehouse/import_preview.html",
        title=f"Import {importer.kind} from {upload.name}",
        upload=upload,
        draft=draft,
        sample=[row[: len(draft.headings)] for row in draft.rows[:_SAMPLE_ROWS]],
        form=form,
        plan=plan,
        problems=_gathered(plan.problems),
        changes=changes[:_CHANGES_SHOWN],
        more=len(changes[_CHANGES_SHOWN:]),
    )


def _gathered(problems: list[Problem]) -> list[Problem]:
    """What one answer on the page would settle is one problem, and so hides no other."""
    gathered = []
    for words, name in ((BARE_LENGTH, "length_unit"), (BARE_QUANTITY, "quantity_unit")):
        bare = [each for each in problems if words in each.cause]
        if len(bare) > 1:
            problems = [each for each in problems if words not in each.cause]
            cause = (
                f"{len(bare):,} numbers have no unit, the first in row {bare[0].row}. Choose it"
                f" above, under “{ReadingForm.base_fields[name].label}”, and update the preview."
            )
            headings = ", ".join(dict.fromkeys(each.heading for each in bare))
            gathered.append(Problem(0, headings, cause))
    return gathered + problems


def _done(visit: Visit, importer: type[Importer], plan: Plan) -> HttpResponse:
    messages.success(visit.request, plan.summary)
    for note in plan.all_notes:
        messages.warning(visit.request, note[:500])
    if importer.role == Role.OFFICER:  # stock and materials, which the rules judge
        onward = 'Next, <a href="{}">see what is wrong</a> or <a href="{}">go on setting up</a>.'
        messages.info(
            visit.request, format_html(onward, visit.url("alarm-list"), visit.url("checklist"))
        )
    try:
        return redirect(visit.url(importer.list_page))
    except NoReverseMatch:  # a shared list lies under no warehouse
        return redirect(reverse(importer.list_page))
