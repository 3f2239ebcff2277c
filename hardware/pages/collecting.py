"""Stand a tag at a known point, and add what it measures to a survey or a calibration."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any
from urllib.parse import urlencode

from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect
from django.utils import timezone
from django.utils.text import capfirst

from hardware import recent
from hardware.contract import Kind
from tracking.commissioning.samples import Heard, Place, add_levels, add_ranges, discard_last
from tracking.models import Calibration, Installation, Survey
from warehouse.errors import InputError
from warehouse.floor_plan import FloorPlan
from warehouse.pages.choosing import OneOf
from warehouse.pages.display import url_of
from warehouse.pages.fields import LengthField
from warehouse.pages.visit import Visit, require, submit

MAX_SECONDS = 120
MOST_BEACONS_NAMED = 30
_KEPT = ("installation", "name", "tag", "z_m", "seconds")  # from one point to the next


class PointForm(forms.Form):
    def __init__(self, visit: Visit, with_height: bool, **options: Any) -> None:
        super().__init__(visit.posted, **options)
        self.warehouse, units = visit.warehouse, visit.units
        self.fields.update(
            installation=forms.ModelChoiceField(
                self.warehouse.installations.all(), empty_label=None
            ),
            name=forms.CharField(
                max_length=100,
                initial=f"{timezone.localdate()}",
                help_text="Points with one name go together.",
            ),
            tag=OneOf(self.warehouse.tags.all()),
            seconds=forms.IntegerField(min_value=1, max_value=MAX_SECONDS, initial=10),
            x_m=LengthField(units, "x"),
            y_m=LengthField(units, "y"),
            started_s=forms.FloatField(required=False, widget=forms.HiddenInput),
        )
        if with_height:
            self.fields["z_m"] = LengthField(units, "Height of the tag", limits_m=(0, 100))

    def clean(self) -> None:
        x_m, y_m = self.cleaned_data.get("x_m"), self.cleaned_data.get("y_m")
        if x_m is not None and y_m is not None and not self.warehouse.covers(x_m, y_m):
            raise forms.ValidationError("That point is outside the warehouse.")


class LastPointForm(forms.Form):
    count = forms.IntegerField(min_value=1)
    digest = forms.CharField()


@dataclass(frozen=True)
class Collector:
    model: type[Survey] | type[Calibration]
    kind: Kind
    noun: str
    intro: str
    add: Callable[[Installation, str, Place, Heard], Survey | Calibration]

    def show(self, visit: Visit) -> HttpResponse:
        """The first post starts the clock. The second takes what was heard since."""
        require(visit.has(self.model.edit_role))
        given = {key: visit.request.GET[key] for key in _KEPT if key in visit.request.GET}
        last = LastPointForm(visit.request.GET)
        if "discard" in visit.request.POST and last.is_valid():
            self._discard(visit, self._chosen(visit, given)[1], **last.cleaned_data)
            return redirect(f"{visit.request.path}?{urlencode(given)}")
        form = PointForm(visit, self.kind == Kind.RANGE, initial=given)
        started_s, added = None, {}
        if form.is_valid() and form.cleaned_data["started_s"] is None:
            started_s = time.time()
        elif submit(form, lambda: added.update(self._keep(visit, form))):
            kept = {key: form.data[key] for key in _KEPT if key in form.data}
            kept["tag"] = form.cleaned_data["tag"].pk  # it may have been typed by name
            return redirect(f"{visit.request.path}?{urlencode(kept | added)}")
        installation, so_far = self._chosen(visit, visit.posted or given)
        return visit.render(
            "hardware/collect.html",
            title=f"Collect {self.noun}",
            intro=self.intro,
            plural=capfirst(self.model._meta.verbose_name_plural),
            list_url=visit.url(f"{self.model._meta.model_name}-list"),
            form=form,
            started_s=started_s and repr(started_s),
            plan=_plan(visit, installation, so_far),
            result_url=so_far and url_of(so_far),
            may_discard=last.is_valid() and not visit.posted,
            is_ready=installation and visit.warehouse.tags.exists(),
        )

    def _keep(self, visit: Visit, form: PointForm) -> dict[str, object]:
        given = form.cleaned_data
        installation, tag, start_s = given["installation"], given["tag"], given["started_s"]
        heard = recent.heard(installation, tag, self.kind, start_s, start_s + given["seconds"])
        if not heard:
            raise InputError(
                f"No {self.noun} came from tag {tag} and a beacon of {installation} in that time. "
                "Check that the tag is on and that its connection is receiving."
            )
        place_m = given["x_m"], given["y_m"], given.get("z_m", installation.tag_height_m)
        samples = self.add(installation, given["name"], place_m, heard)
        beacons = len({beacon for beacon, _ in heard})
        messages.success(
            visit.request, f"Kept {len(heard):,} {self.noun}. Beacons heard: {beacons}."
        )
        return {"count": len(heard), "digest": samples.digest}

    def _discard(self, visit: Visit, samples: Any, count: int, digest: str) -> None:
        try:
            if samples:
                discard_last(samples, count, digest)
                messages.success(visit.request, "The last point is discarded.")
        except InputError as error:
            messages.error(visit.request, str(error))

    def _chosen(self, visit: Visit, given: Any) -> tuple[Installation | None, Any]:
        installations = {str(each.pk): each for each in visit.warehouse.installations.all()}
        installation = installations.get(given.get("installation"))
        installation = installation or next(iter(installations.values()), None)
        name = given.get("name", "").replace("\0", "").strip()
        sets = self.model.objects.filter(installation=installation, name__iexact=name)
        return installation, sets.first()


def _plan(visit: Visit, installation: Installation | None, so_far: object) -> str:
    plan = FloorPlan(visit.warehouse)
    beacons = list(installation.beacons.all()) if installation else []
    for beacon in beacons:
        plan.mark(beacon.x_m, beacon.y_m, beacon.name if len(beacons) <= MOST_BEACONS_NAMED else "")
    if isinstance(so_far, Survey):
        plan.dots(list({(x_m, y_m) for x_m, y_m, *_ in so_far.samples}))
    return plan.svg("The floor plan. Click where the tag stands.")


levels = Collector(
    Survey,
    Kind.RSSI,
    "signal levels",
    "Click where you stand, or type it. Hold the tag as it will be mounted, and stay there.",
    add_levels,
)
ranges = Collector(
    Calibration,
    Kind.RANGE,
    "ranges",
    "Stand the tag at a point that you have measured, and type it in. Use points near and far.",
    add_ranges,
)
