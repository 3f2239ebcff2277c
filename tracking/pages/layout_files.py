"""Export and import of the site file, and of beacons as CSV."""

from collections.abc import Callable
from io import BytesIO
from typing import Any

from django import forms
from django.contrib import messages
from django.http import FileResponse, HttpResponse
from django.shortcuts import redirect
from django.utils.text import slugify

from tracking.layout import beacon_file, drafts, site_file, site_import
from tracking.layout.document import Layout
from tracking.models import LayoutDraft
from warehouse.audit.context import attributed
from warehouse.errors import InputError
from warehouse.importing.job import MAX_BYTES as MAX_SHEET_BYTES
from warehouse.models import Role
from warehouse.pages.visit import Visit, require, submit


class SiteFileForm(forms.Form):
    file = forms.FileField(
        label="Site file", help_text=f"JSON, up to {site_file.MAX_BYTES // 10**6} MB."
    )

    def clean_file(self) -> site_file.Site:
        """Read here, since the change runs in a transaction and a plan takes seconds to draw."""
        try:
            return site_file.read_site(self.cleaned_data["file"].read(site_file.MAX_BYTES + 1))
        except InputError as error:
            raise forms.ValidationError(str(error)) from error


class ReplaceDraftForm(SiteFileForm):
    with_settings = forms.BooleanField(
        label="Also take its settings and vehicles",
        required=False,
        help_text="Units, time zone, sprinklers and alarm delays have no draft, so apply at once.",
    )
    replace = forms.IntegerField(required=False, min_value=0, max_value=2**31 - 1)  # a revision


class NewWarehouseForm(SiteFileForm):
    name = forms.CharField(
        max_length=100, required=False, help_text="Empty to use the name in the file."
    )


class BeaconsForm(forms.Form):
    file = forms.FileField(
        label="Beacon sheet", help_text=f"CSV or xlsx, up to {MAX_SHEET_BYTES // 10**6} MB."
    )
    installation = forms.ChoiceField(label="Installation, where a row names none", required=False)
    length_unit = forms.ChoiceField(
        label="Unit, where the sheet gives none",
        choices=[("m", "Metres, as palletwatch plan writes"), ("ft", "Feet")],
    )
    remove_others = forms.BooleanField(
        label="Remove beacons that the sheet does not list",
        required=False,
        help_text="Only from the installations that it has rows for.",
    )

    def offer(self, layout: Layout) -> None:
        field: Any = self.fields["installation"]
        field.choices = [("", "Choose…"), *((each.name,) * 2 for each in layout.installations)]
        if len(layout.installations) < 2:
            field.widget = forms.HiddenInput()


def show(visit: Visit) -> HttpResponse:
    require(visit.has(Role.ADMINISTRATOR))
    draft = drafts.open_draft(visit.warehouse)
    site, beacons = _form(visit, ReplaceDraftForm, "site"), _form(visit, BeaconsForm, "beacons")
    beacons.offer(draft.layout)
    with attributed(route="import"):
        if submit(site, lambda: _import_site(visit, draft, site.cleaned_data)) or submit(
            beacons, lambda: _import_beacons(visit, draft, beacons.cleaned_data)
        ):
            return redirect(visit.url("layout-editor"))
    return visit.render(
        "tracking/layout_files.html",
        title="Import and export the layout",
        site_form=site,
        beacons_form=beacons,
        draft=LayoutDraft.objects.filter(warehouse=visit.warehouse).first()
        if draft.revision
        else None,
    )


def export_site(visit: Visit) -> Any:
    return _download(visit, "site.json", lambda each: site_file.write_site(visit.warehouse, each))


def export_beacons(visit: Visit) -> Any:
    return _download(
        visit, "beacons.csv", lambda each: beacon_file.write_beacons(each, visit.units)
    )


def new_warehouse(visit: Visit) -> HttpResponse:
    require(visit.rights.administers_site)
    form = NewWarehouseForm(visit.posted, visit.request.FILES or None)
    made: list[Any] = []

    def create() -> None:
        given = form.cleaned_data
        made.extend(site_import.create_warehouse(visit.rights.user, given["file"], given["name"]))

    with attributed(route="import"):
        is_done = submit(form, create)
    if not is_done:
        return visit.render(
            "pages/form.html",
            title="Add a warehouse from a site file",
            intro="It gets the file's layout, plan, settings and vehicles.",
            form=form,
            button="Add",
        )
    warehouse, obstacle = made
    messages.success(
        visit.request,
        f"Added {warehouse}. It has the default storage rules, and no stock, people or "
        "connections: a site file holds none of those.",
    )
    if obstacle:
        messages.warning(visit.request, f"Its layout is still a draft. {obstacle}")
    return redirect("layout-editor", warehouse.pk)


def _form(visit: Visit, kind: type[forms.Form], prefix: str) -> Any:
    if visit.request.POST.get("import") == prefix:
        return kind(visit.posted, visit.request.FILES, prefix=prefix)
    return kind(prefix=prefix)


def _import_site(visit: Visit, draft: drafts.Draft, given: dict[str, Any]) -> None:
    if draft.revision and given["replace"] != draft.revision:
        state = "has changed since you looked" if given["replace"] else "would be lost"
        raise InputError(f"The draft {state}. Tick “Replace the draft” and choose the file again.")
    site_import.replace_draft(visit.warehouse, visit.rights.user, given["file"], draft.revision)
    rest = "Its settings and vehicles were left out."
    if given["with_settings"]:
        with attributed(reason="From a site file"):
            site_import.apply_settings(visit.warehouse, given["file"])
        rest = "Its settings and vehicles apply now."
    text = f"The file's layout is now the draft. Look it over, then publish it. {rest}"
    messages.success(visit.request, text)


def _import_beacons(visit: Visit, draft: drafts.Draft, given: dict[str, Any]) -> None:
    file = given["file"]
    choices = beacon_file.Choices(**{key: given[key] for key in given if key != "file"})
    data = file.read(MAX_SHEET_BYTES + 1)
    layout, notes = beacon_file.merge_beacons(
        draft.layout, data, file.name, choices, visit.warehouse, visit.rights
    )
    if layout != draft.layout:
        based_on = drafts.fingerprint(draft.base)
        drafts.save_draft(visit.warehouse, visit.rights.user, layout, draft.revision, based_on)
        notes.append("This is in the draft until you publish it.")
    messages.success(visit.request, " ".join(notes))


def _download(visit: Visit, ending: str, write: Callable[[Layout], bytes]) -> Any:
    require(visit.has(Role.ADMINISTRATOR))
    warehouse, of_draft = visit.warehouse, visit.request.GET.get("of") == "draft"
    try:
        data = write(
            drafts.open_draft(warehouse).layout if of_draft else drafts.published(warehouse)
        )
    except InputError as error:
        messages.error(visit.request, str(error))
        return redirect(visit.url("layout-files"))
    stem = slugify(warehouse.name, allow_unicode=True) or "warehouse"
    name = f"{stem}{'-draft' * of_draft}-{ending}"
    kind = "text/csv; charset=utf-8" if ending.endswith("csv") else "application/json"
    return FileResponse(BytesIO(data), as_attachment=True, filename=name, content_type=kind)
