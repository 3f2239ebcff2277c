"""The driver's page, and the address that it asks and reports to."""

from datetime import timedelta

from django import forms
from django.db import transaction
from django.http import HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404
from django.utils import timezone

from hardware.screening import MAX_AGE_S, MAX_LABEL_CHARS, MAX_NAME_CHARS
from palletwatch.driving import entries
from palletwatch.driving.outlook import outlook
from warehouse.errors import InputError
from warehouse.models import Role, Vehicle
from warehouse.pages.visit import Visit, require


class EntryForm(forms.Form):
    text = forms.CharField(max_length=MAX_LABEL_CHARS)
    id = forms.CharField(max_length=MAX_NAME_CHARS)
    age_s = forms.FloatField(min_value=0, max_value=MAX_AGE_S)  # a tablet's clock may be wrong


def choose(visit: Visit) -> HttpResponse:
    require(visit.has(Role.DRIVER))
    vehicles = visit.warehouse.vehicles.all()
    return visit.render("driving/choose.html", title="Which forklift?", vehicles=vehicles)


def show(visit: Visit, pk: int) -> HttpResponse:
    vehicle = _vehicle(visit, pk)
    return visit.render("driving/drive.html", title=vehicle.name, vehicle=vehicle)


def forks(visit: Visit, pk: int) -> HttpResponse:
    """A GET tells how things stand, and a POST takes one tap or scan."""
    vehicle = _vehicle(visit, pk)
    slots = forms.ModelChoiceField(visit.warehouse.slots.all(), required=False)
    try:
        slot = slots.clean(visit.request.GET.get("slot"))
    except forms.ValidationError:  # deleted since it was scanned
        slot = None
    if visit.posted is None:
        return JsonResponse(outlook(vehicle, slot), headers={"Cache-Control": "no-store"})
    form = EntryForm(visit.posted)
    if not form.is_valid():
        why = " ".join(str(error) for errors in form.errors.values() for error in errors)
        return JsonResponse({"refusal": why}, status=422)
    text, entry_id, age_s = (form.cleaned_data[name] for name in ("text", "id", "age_s"))
    time = timezone.now() - timedelta(seconds=age_s)
    try:
        with transaction.atomic():
            slot = entries.enter(vehicle, text, time=time, entry_id=entry_id, slot=slot)
    except InputError as error:
        return JsonResponse({"refusal": str(error)}, status=422)
    return JsonResponse({"slot": slot and slot.pk})


def _vehicle(visit: Visit, pk: int) -> Vehicle:
    vehicle = get_object_or_404(visit.warehouse.vehicles, pk=pk)
    require(visit.has(Role.DRIVER))
    return vehicle
