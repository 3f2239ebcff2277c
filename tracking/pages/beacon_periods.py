"""Assigning periods to the draft's chirping beacons."""

from collections import Counter
from collections.abc import Iterator
from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect

from tracking.filters.doppler.locking import LEAST_BEACONS
from tracking.filters.doppler.rooms import MAX_SLOTS
from tracking.layout import drafts
from tracking.layout.document import Installation
from tracking.pages.beacon_survey import chosen_installation
from tracking.planning import periods
from warehouse.models import Role
from warehouse.pages.fields import LengthField
from warehouse.pages.visit import Visit, require, submit

USUAL = periods.Choice()


class PeriodsForm(forms.Form):
    revision = forms.IntegerField(widget=forms.HiddenInput)
    first_ms = forms.FloatField(
        label="Shortest period (ms)",
        min_value=50,
        max_value=5000,
        initial=round(USUAL.first_s * 1e3),
    )
    step_ms = forms.FloatField(
        label="Step (ms)", min_value=1, max_value=500, initial=round(USUAL.step_s * 1e3)
    )
    count = forms.IntegerField(
        label="Number of periods", min_value=1, max_value=periods.MAX_PERIODS, initial=USUAL.count
    )

    def __init__(self, visit: Visit, draft: drafts.Draft) -> None:
        super().__init__(visit.posted, initial={"revision": draft.revision})
        reach_m = draft.layout.planning.reach_m or USUAL.reach_m
        self.fields["reach_m"] = LengthField(
            visit.units, "Heard up to", stored_m=reach_m, limits_m=(1, 200), initial=reach_m
        )


def chirpers(installation: Installation) -> list[periods.Chirper]:
    return [
        periods.Chirper(each.name, each.x_m, each.y_m, each.period_s, each.room)
        for each in installation.beacons
    ]


def show(visit: Visit) -> HttpResponse:
    require(visit.has(Role.ADMINISTRATOR))
    draft = drafts.open_draft(visit.warehouse)
    installation, context = chosen_installation(visit, draft.layout)
    if installation:
        form = PeriodsForm(visit, draft)
        is_applying = "apply" in visit.request.POST

        def work() -> None:
            data, beacons = form.cleaned_data, chirpers(installation)
            first_s, step_s = data["first_ms"] / 1e3, data["step_ms"] / 1e3
            choice = periods.Choice(first_s, step_s, data["count"], data["reach_m"])
            found = periods.assign(beacons, choice)
            if is_applying and not found.faults:
                for beacon, period_s in zip(installation.beacons, found.periods_s, strict=True):
                    beacon.period_s = period_s
                drafts.save_draft(
                    visit.warehouse, visit.rights.user, draft.layout, data["revision"]
                )
            context["preview"] = _preview(beacons, choice, found)

        if submit(form, work) and is_applying and not context["preview"]["faults"]:
            messages.success(visit.request, "The periods are in the draft. Publish it to use them.")
            return redirect(f"{visit.url('layout-sheet')}?of=draft")
        context |= {"form": form, "revision": draft.revision}
    return visit.render("tracking/beacon_periods.html", title="Assign chirp periods", **context)


def _preview(
    beacons: list[periods.Chirper], choice: periods.Choice, found: periods.Assignment
) -> dict[str, Any]:
    pairs = list(zip(beacons, found.periods_s, strict=True))
    faults = [
        f"The rooms {first!r} and {second!r} would have the same periods, so a tag could not tell "
        "them apart. Allow more periods."
        for first, second in found.twin_rooms
    ]
    if left := [beacon.name for beacon, period_s in pairs if period_s is None]:
        count = periods.enough(beacons, choice.reach_m)
        remedy = f"Allow {count} periods" if count > choice.count else "Clear the periods now set"
        faults.append(
            f"Too few periods: none is left for {', '.join(left)}. Beacons of one room within "
            f"twice their reach can be heard together, so they must differ. {remedy}, "
            "name the rooms that walls keep apart, or use fewer beacons."
        )
    return {
        "rows": [
            (each.name, each.room, milliseconds(each.period_s), milliseconds(new_s))
            for each, new_s in pairs
        ],
        "changed": sum(beacon.period_s != period_s for beacon, period_s in pairs),
        "faults": faults,
        "warnings": list(_warnings(beacons)),
    }


def _warnings(beacons: list[periods.Chirper]) -> Iterator[str]:
    for room, count in sorted(Counter(each.room for each in beacons).items()):
        has = f"The room {room!r} has" if room else "Outside named rooms there are"
        if count < LEAST_BEACONS:
            yield f"{has} only {count} of the {LEAST_BEACONS} beacons that a tag must hear."
        if count > MAX_SLOTS:
            yield (
                f"{has} {count} beacons. The filter follows {MAX_SLOTS} at a time, "
                "and may lose a tag that travels beyond them."
            )


def milliseconds(period_s: float | None) -> str:
    return "" if period_s is None else f"{period_s * 1e3:.7g}"
