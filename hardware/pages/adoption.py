"""Pages for the devices that are heard but unknown."""

from typing import Any

from django.contrib import messages
from django.forms import modelform_factory
from django.http import HttpResponse
from django.middleware.csrf import get_token
from django.shortcuts import get_object_or_404, redirect
from django.utils.html import format_html

from hardware import strangers
from hardware.models import Stranger
from hardware.pages.devices import tabbed
from tracking.models import Beacon, Tag
from warehouse.models import Role
from warehouse.pages.display import Column, Computed
from warehouse.pages.forms import EditForm
from warehouse.pages.lists import choice_filter, listing
from warehouse.pages.visit import Visit, require, submit

_BUTTONS = (
    '<form method="post" action="{}" class="text-nowrap">'
    '<input type="hidden" name="csrfmiddlewaretoken" value="{}">{} {}</form>'
)
_ADOPT_NOW = '<button class="btn btn-sm btn-primary" aria-label="Adopt {}">Adopt</button>'
_ADOPT_AT = '<a class="btn btn-sm btn-primary" aria-label="Adopt {}" href="{}">Adopt…</a>'
_IGNORE = (
    '<button class="btn btn-sm btn-link" aria-label="Ignore {}" formaction="{}">Ignore</button>'
)


def show_list(visit: Visit) -> HttpResponse:
    def buttons(row: Stranger) -> str:
        adopt_url, ignore_url = (visit.url(f"stranger-{to}", row.pk) for to in ("adopt", "ignore"))
        return format_html(
            _BUTTONS,
            adopt_url,
            get_token(visit.request),
            format_html(_ADOPT_NOW if row.kind == row.Kind.TAG else _ADOPT_AT, row, adopt_url),
            "" if row.ignored else format_html(_IGNORE, row, ignore_url),
        )

    rows = strangers.listed(visit.warehouse).select_related("installation")
    wants_ignored = bool(visit.request.GET.get("ignored"))
    columns: list[Column] = ["name", "kind", "installation", "first_heard_at", "heard_at"]
    if visit.has(Role.ADMINISTRATOR):
        columns.append(Computed("Action", buttons, exported=False))
    filters = {"kind": choice_filter("kind", "Kind", Stranger.Kind.choices)}
    return tabbed(
        visit,
        "Unknown devices",
        intro="Heard, but not on record. Their readings are refused until they are adopted.",
        empty="No unknown device has been heard. Switch one on near a working connection.",
        other=("", "Back to the list") if wants_ignored else ("?ignored=1", "Ignored devices"),
        **listing(visit, rows.filter(ignored=wants_ignored), columns, ["name"], filters),
    )


def adopt(visit: Visit, pk: int) -> HttpResponse:
    stranger = _editable(visit, pk)
    device: Tag | Beacon
    if stranger.kind == Stranger.Kind.TAG:
        device, fields = Tag(warehouse=visit.warehouse, name=stranger.name), []
    else:
        device = Beacon(installation=stranger.installation, name=stranger.name)
        fields = ["x_m", "y_m", "z_m", "technology"]
    form_class: Any = modelform_factory(type(device), EditForm, fields=fields)
    form = form_class(visit.posted, instance=device, visit=visit)
    back = visit.url("stranger-list")
    if submit(form, lambda: (form.save(), stranger.delete())):
        messages.success(visit.request, _adopted(visit, device))
        return redirect(back)
    title = f"Adopt {stranger.kind} {device}"
    return visit.render("pages/form.html", title=title, form=form, button="Adopt", back=back)


def ignore(visit: Visit, pk: int) -> HttpResponse:
    stranger = _editable(visit, pk)
    if visit.posted is not None:
        Stranger.objects.filter(pk=pk).update(ignored=True)
        messages.success(visit.request, f"Ignoring {stranger}.")
    return redirect(visit.url("stranger-list"))


def _adopted(visit: Visit, device: Tag | Beacon) -> str:
    if isinstance(device, Beacon):
        return f"Adopted beacon {device}."
    scan = f"{visit.url('tagbinding-scan')}?tag={device.pk}"
    return format_html('Adopted tag {}. Next, <a href="{}">bind it to a pallet</a>.', device, scan)


def _editable(visit: Visit, pk: int) -> Stranger:
    stranger = get_object_or_404(Stranger, pk=pk, installation__warehouse=visit.warehouse)
    require(visit.has(Role.ADMINISTRATOR))
    return stranger
