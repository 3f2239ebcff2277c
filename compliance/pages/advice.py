"""Slots to move a pallet to, and the button that records the move."""

from django import forms
from django.contrib import messages
from django.db.models import F, OuterRef, Subquery
from django.http import HttpResponse
from django.middleware.csrf import get_token
from django.shortcuts import get_object_or_404, redirect
from django.utils.html import format_html

from compliance.advice import Inquiry, Offer, inquire
from compliance.models import Alarm
from warehouse import whereabouts
from warehouse.errors import InputError
from warehouse.locks import Lock, hold
from warehouse.models import Pallet, PastWhereabouts, Role, Slot, Source
from warehouse.pages.display import Panel, link, shown, url_of
from warehouse.pages.visit import Visit, require, submit

ALARM_PALLETS = 3
OFFERS_EACH = 3


def slots_panel(visit: Visit, alarm: Alarm) -> Panel | None:
    """For the pallets that moved last. None if the alarm is over or names no stored pallet."""
    if alarm.cleared_at:
        return None
    codes = set(alarm.pallets)
    latest = visit.warehouse.pallets.filter(departed_at=None, code__in=alarm.pallets[-10_000:])
    latest = latest.alias(moved=_last_move())
    pallets = list(latest.order_by(F("moved").desc(nulls_last=True))[:ALARM_PALLETS])
    rows: list[list[str]] = []
    for pallet in pallets:
        name = format_html(
            '{} <a class="small ms-2" href="{}">Map</a>', link(pallet), url_of(pallet, "where")
        )
        try:
            with inquire(visit.warehouse.pk, pallet, to_clear=True) as inquiry:
                offers = inquiry.nearest(OFFERS_EACH)
                why_none = "" if offers else why_no_slot(inquiry)
        except InputError as error:  # it has just left
            offers, why_none = [], str(error)
        rows += [[name, *offer_cells(visit, offer, pallet, alarm)] for offer in offers]
        if why_none:
            rows.append([name, why_none, "", ""])
    heading = "Nearest free compliant slots"
    if len(codes) > ALARM_PALLETS:
        heading += f" (for the {len(pallets)} of {len(codes):,} pallets that moved last)"
    return Panel(heading, ["Pallet", "Slot", "Distance", "Move"], rows) if rows else None


def why_no_slot(inquiry: Inquiry) -> str:
    if inquiry.everywhere:
        first = inquiry.everywhere[0]
        return f"No move within the warehouse can help. {first.message} {first.remedy}"
    if not inquiry.bays.all:
        return "This warehouse has no slots. Add racks or slots, or look for floor on the map."
    return "No free slot complies. Look for open floor on the map, or move other pallets."


def offer_cells(
    visit: Visit, offer: Offer, pallet: Pallet | None, alarm: Alarm | None = None
) -> list[str]:
    slot = format_html(
        '<a href="{}">{}</a> <span class="small">{}</span>',
        visit.url("slot-detail", offer.slot.pk),
        offer.slot.name,
        " ".join(note.message for note in offer.notes[:1]),
    )
    distance = shown(round(offer.distance_m, 3), visit.units, "distance_m")
    return [slot, distance, move_button(visit, pallet, offer.slot.pk, alarm)]


def move_button(visit: Visit, pallet: Pallet | None, slot_id: int, alarm: Alarm | None) -> str:
    if pallet is None or not visit.has(Role.OFFICER):
        return ""
    if _is_tagged(pallet):
        return "Its tag will report the move."
    return format_html(
        '<form method="post" action="{}">'
        '<input type="hidden" name="csrfmiddlewaretoken" value="{}">'
        '<input type="hidden" name="slot" value="{}"><input type="hidden" name="alarm" value="{}">'
        '<button class="btn btn-sm btn-primary text-nowrap">Record the move</button></form>',
        url_of(pallet, "put-away"),
        get_token(visit.request),
        slot_id,
        alarm.pk if alarm else "",
    )


def put_away(visit: Visit, pk: int) -> HttpResponse:
    pallet = get_object_or_404(visit.warehouse.pallets, pk=pk)
    require(visit.has(Role.OFFICER))
    if visit.posted is None:
        return redirect(url_of(pallet, "where"))
    form = forms.Form(visit.posted)
    form.fields["slot"] = forms.ModelChoiceField(visit.warehouse.slots.all())
    form.fields["alarm"] = forms.ModelChoiceField(visit.warehouse.alarms.all(), required=False)
    if submit(form, lambda: _move_if_compliant(pallet, form.cleaned_data["slot"])):
        messages.success(visit.request, f"Recorded {pallet} in {form.cleaned_data['slot']}.")
    else:
        why = " ".join(map(str, form.non_field_errors())) or "That slot or alarm does not exist."
        messages.error(visit.request, f"The move was not recorded. {why}")
    return redirect(url_of(form.cleaned_data.get("alarm") or pallet))


def _move_if_compliant(pallet: Pallet, slot: Slot) -> None:
    """The offer may be minutes old. The locks keep the answer true until the move commits."""
    hold(Lock.AUDIT)
    hold(Lock.WAREHOUSE, pallet.warehouse_id)
    with inquire(pallet.warehouse_id, pallet) as inquiry:
        verdict = inquiry.in_slot(slot.pk)
    if not verdict.allowed:
        raise InputError(verdict.obstacle or verdict.objections[0].message)
    whereabouts.put_in_slot(pallet, slot)


def _is_tagged(pallet: Pallet) -> bool:
    """A silent tag will report nothing."""
    where = getattr(pallet, "whereabouts", None)
    return bool(where and where.source == Source.TAG and not where.is_stale)


def _last_move() -> Subquery:
    """From the history, since a tag that stands still goes on reporting."""
    past = PastWhereabouts.objects.filter(pallet_id=OuterRef("pk"))
    return Subquery(past.values("observed_at")[:1])
