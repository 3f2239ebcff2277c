"""Binding a tag to a pallet with a scanner that types: one box, two scans, either order."""

from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect
from django.utils.html import format_html

from tracking.commissioning.binding import bind, identify
from tracking.models import Tag, TagBinding
from warehouse.audit.context import attributed
from warehouse.models import Pallet
from warehouse.pages.visit import Visit, require, submit

MAX_CODE_CHARS = 500


class ScanForm(forms.Form):
    code = forms.CharField(max_length=MAX_CODE_CHARS, error_messages={"required": "Scan a code."})


def scan(visit: Visit) -> HttpResponse:
    """The first scan is kept in the address, so two phones never mix theirs."""
    require(visit.has(TagBinding.edit_role))
    form, held = ScanForm(visit.posted), _held(visit)
    next_url = visit.url("tagbinding-scan")

    def take() -> None:
        nonlocal next_url
        found = identify(visit.warehouse, form.cleaned_data["code"], held)
        match found, held:
            case (Tag() as tag, Pallet() as pallet) | (Pallet() as pallet, Tag() as tag):
                _bind_and_tell(visit, tag, pallet)
            case _:
                if held and held != found:
                    messages.info(visit.request, f"{found} takes the place of {held}.")
                next_url += f"?{found._meta.model_name}={found.pk}"

    if submit(form, take):
        return redirect(next_url)
    return visit.render(
        "tracking/scan.html",
        title="Scan to bind",
        errors=[error for errors in form.errors.values() for error in errors],
        tag=held if isinstance(held, Tag) else None,
        pallet=held if isinstance(held, Pallet) else None,
        has_tags=visit.warehouse.tags.exists(),
        has_pallets=visit.warehouse.pallets.filter(departed_at=None).exists(),
    )


def _held(visit: Visit) -> Tag | Pallet | None:
    for name, rows in (("tag", visit.warehouse.tags), ("pallet", visit.warehouse.pallets)):
        pk = visit.request.GET.get(name, "")
        if pk.isdecimal() and len(pk) < 18:
            return rows.filter(pk=int(pk)).first()
    return None


def _bind_and_tell(visit: Visit, tag: Tag, pallet: Pallet) -> None:
    with attributed(reason="Scanned"):
        outcome = bind(tag, pallet)
    if not outcome.is_new:
        messages.info(visit.request, f"Tag {tag} was already on pallet {pallet}. Nothing changed.")
        return
    done = 'Tag {} is now on pallet {}. Scan the next, or <a href="{}">open the live map</a>.'
    messages.success(visit.request, format_html(done, tag, pallet, visit.url("live-map")))
    for ended in outcome.ended:
        if ended.tag == tag:
            holder = f"pallet {ended.pallet}" if ended.pallet else f"vehicle {ended.vehicle}"
            messages.warning(visit.request, f"It came off {holder}, which now has no tag.")
        else:
            messages.warning(visit.request, f"It replaces tag {ended.tag}, which is now free.")
