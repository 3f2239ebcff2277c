"""Pages that confirm a material's classes, carry its data sheet, and add the starter catalogue."""

from io import BytesIO
from typing import Any

from django import forms
from django.contrib import messages
from django.http import FileResponse, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import URLPattern, path

from warehouse import catalogue, ghs
from warehouse.models import Material, SafetyDataSheet
from warehouse.models.files import MAX_PDF_BYTES
from warehouse.pages.display import url_of
from warehouse.pages.forms import ReasonForm
from warehouse.pages.materials import MaterialForm, materials
from warehouse.pages.visit import Visit, page, require, submit
from warehouse.starter import CHEMICALS


class ConfirmForm(ReasonForm):
    harmless = forms.BooleanField(label="Not hazardous", required=False)
    hazards = MaterialForm.base_fields["hazards"]


class DataSheetForm(ReasonForm):
    file = forms.FileField(help_text=f"A PDF of up to {MAX_PDF_BYTES // 10**6} MB.")


def confirm(visit: Visit, pk: int) -> HttpResponse:
    material = materials.editable(visit, pk)
    hints = ghs.hints(material.h_codes)
    suggested = [hint.cautious for hint in hints.values() if hint.classes]
    initial = {"hazards": material.hazards or suggested, "harmless": material.harmless}
    form = ConfirmForm(visit.posted, initial=initial)

    def save() -> None:
        given = form.cleaned_data
        catalogue.confirm_classes(material, given["hazards"], given["harmless"])

    if submit(form, save):
        messages.success(visit.request, f"Confirmed the classes of {material}.")
        return redirect(url_of(material))
    return visit.render(
        "warehouse/material_confirm.html",
        title=f"Confirm the classes of {material}",
        hints=hints,
        form=form,
        button="Confirm",
        back=url_of(material),
    )


def attach(visit: Visit, pk: int) -> HttpResponse:
    material = materials.editable(visit, pk)
    form = DataSheetForm(visit.posted, visit.request.FILES or None)

    def save() -> None:
        file = form.cleaned_data["file"]
        catalogue.attach_data_sheet(material, file.name, file.read(MAX_PDF_BYTES + 1))

    if submit(form, save):
        messages.success(visit.request, f"Attached the safety data sheet of {material}.")
        return redirect(url_of(material))
    return visit.render(
        "pages/form.html",
        title=f"Attach the safety data sheet of {material}",
        intro="It replaces any sheet that is attached now.",
        form=form,
        button="Attach",
        back=url_of(material),
    )


def download(visit: Visit, pk: int) -> Any:
    material = get_object_or_404(materials.rows(visit), pk=pk)
    sheet = SafetyDataSheet.objects.filter(material=material).first()
    if sheet is None:
        messages.warning(visit.request, f"{material} has no safety data sheet.")
        return redirect(url_of(material))
    name = sheet.file_name if sheet.file_name.lower().endswith(".pdf") else f"{sheet.file_name}.pdf"
    return FileResponse(
        BytesIO(sheet.content), as_attachment=True, filename=name, content_type="application/pdf"
    )


def add_starter(visit: Visit) -> HttpResponse:
    require(visit.rights.may_edit(Material()))
    form = ReasonForm(visit.posted)

    def add() -> None:
        added = catalogue.add_starter_materials()
        text = (
            f"Added {added} model-labelled materials. Confirm each against its safety data sheet."
        )
        messages.success(visit.request, text)

    if submit(form, add):
        return redirect("material-list")
    return visit.render(
        "pages/form.html",
        title="Add the starter catalogue",
        intro=f"{len(CHEMICALS)} common chemicals, model-labelled. Your own stay as they are.",
        form=form,
        button="Add",
    )


def urls() -> list[URLPattern]:
    return [
        path("materials/starter/", page(add_starter), name="material-starter"),
        path("materials/<int:pk>/confirm/", page(confirm), name="material-confirm"),
        path("materials/<int:pk>/attach/", page(attach), name="material-attach"),
        path("materials/<int:pk>/sheet/", page(download), name="material-sheet"),
    ]
