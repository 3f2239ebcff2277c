"""Solving the draft's beacons from the ranges measured between them."""

from typing import Any

from django import forms
from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect

from tracking.layout import drafts
from tracking.layout.document import Installation, Layout, parse_layout
from tracking.pages.beacon_survey_preview import preview
from tracking.planning import self_survey
from tracking.planning.self_survey_sheet import MAX_BYTES, MAX_RANGES, read_ranges
from warehouse.errors import InputError
from warehouse.jobs.running import start
from warehouse.models import Job, Role
from warehouse.pages.fields import LengthField
from warehouse.pages.jobs import describe
from warehouse.pages.visit import Visit, require, submit

USUAL_SIGMA_M = 0.02
_FUNCTION = f"{self_survey.__name__}.{self_survey.run.__name__}"


class SurveyForm(forms.Form):
    known = forms.MultipleChoiceField(
        label="Beacons whose coordinates are known",
        widget=forms.CheckboxSelectMultiple,
        error_messages={"required": "Tick at least two, and better three that are not in a line."},
    )
    pasted = forms.CharField(
        label="Ranges",
        required=False,
        strip=False,
        max_length=MAX_BYTES,
        widget=forms.Textarea({"rows": 7, "placeholder": "from,to,range\nA1,A2,12.43\nA1,A3,9.08"}),
        help_text=f"With the header from, to, range. At most {MAX_RANGES:,} rows.",
    )
    file = forms.FileField(label="Or a file (CSV or xlsx)", required=False)
    unit = forms.ChoiceField(
        label="Unit of numbers that have none", choices=[("m", "metres"), ("ft", "feet")]
    )

    def __init__(self, visit: Visit, installation: Installation, initial: dict[str, Any]) -> None:
        fixed = [each.name for each in installation.beacons if each.fixed]
        usual = {"known": fixed, "unit": visit.units.length_unit, "sigma_m": USUAL_SIGMA_M}
        super().__init__(visit.posted, visit.request.FILES or None, initial=usual | initial)
        known: Any = self.fields["known"]
        known.choices = [(each.name, each.name) for each in installation.beacons]
        self.fields["sigma_m"] = LengthField(
            visit.units,
            "Accuracy of a range",
            stored_m=USUAL_SIGMA_M,
            limits_m=(0.001, 0.5),
            help_text="One standard deviation, with the doubt about where each end is.",
        )


def chosen_installation(visit: Visit, layout: Layout) -> tuple[Installation | None, dict[str, Any]]:
    """The one that the address names, or the first with beacons; and the context of its tabs."""
    filled = {str(i): each for i, each in enumerate(layout.installations) if each.beacons}
    key = visit.request.GET.get("installation", "")
    key = key if key in filled or (key and visit.posted) else next(iter(filled), "")
    tabs = {"tabs": [(i, each.name) for i, each in filled.items()], "chosen": key}
    return filled.get(key), tabs


def show(visit: Visit) -> HttpResponse:
    require(visit.has(Role.ADMINISTRATOR))
    draft = drafts.open_draft(visit.warehouse)
    installation, context = chosen_installation(visit, draft.layout)
    job = _job(visit)
    if job and visit.posted and "apply" in visit.posted:
        try:
            messages.success(visit.request, _apply(visit, draft, job))
            return redirect(visit.url("layout-editor"))
        except InputError as error:
            messages.error(visit.request, str(error))
            return redirect(visit.request.get_full_path())
    if installation:
        form = SurveyForm(visit, installation, job.parameters["form"] if job else {})
        jobs: list[Job] = []
        if submit(form, lambda: jobs.append(_start(visit, installation, form.cleaned_data))):
            query = f"installation={context['chosen']}&job={jobs[0].pk}"
            return redirect(f"{visit.url('layout-survey')}?{query}")
        context["form"] = form
    if job and not visit.posted:
        context["job"] = describe(visit, job)
        if job.state == Job.State.DONE:
            context["preview"] = preview(job.parameters, job.result, visit.units)
    return visit.render("tracking/beacon_survey.html", title="Survey the beacons", **context)


def _job(visit: Visit) -> Job | None:
    if not (key := visit.request.GET.get("job", "")):
        return None
    if not key.isdecimal() or len(key) > 18:
        raise Http404
    return get_object_or_404(visit.warehouse.jobs, pk=int(key), function=_FUNCTION)


def _start(visit: Visit, installation: Installation, data: dict[str, Any]) -> Job:
    upload, pasted = data["file"], data["pasted"].strip()
    if bool(upload) == bool(pasted):
        raise InputError("Either paste the ranges or choose a file.")
    source = upload.read(MAX_BYTES + 1) if upload else data["pasted"].encode()
    names = [each.name for each in installation.beacons]
    name = upload.name if upload else "The pasted text"
    ranges, notes = read_ranges(source, name, names, data["unit"])
    beacons = [
        self_survey.Beacon(each.name, each.x_m, each.y_m, each.z_m, each.name in data["known"])
        for each in installation.beacons
    ]
    self_survey.check(beacons, ranges)
    parameters = {
        "installation": installation.name,
        "beacons": beacons,
        "ranges": ranges,
        "sigma_m": data["sigma_m"],
        "notes": notes,
        "form": {key: data[key] for key in ("known", "pasted", "unit", "sigma_m")},
    }
    title = f"Survey of {installation.name}"
    return start(visit.warehouse, visit.rights.user, title, self_survey.run, parameters)


def _apply(visit: Visit, draft: drafts.Draft, job: Job) -> str:
    """Other edits to the draft are kept, so long as the survey's own inputs still hold."""
    if job.state != Job.State.DONE or not job.result:
        raise InputError("This survey has no result to apply.")
    surveyed = (job.parameters["installation"], [each[:4] for each in job.parameters["beacons"]])
    for installation in draft.layout.installations:
        places = [[each.name, each.x_m, each.y_m, each.z_m] for each in installation.beacons]
        if (installation.name, places) == surveyed:
            break
    else:
        raise InputError("The draft's beacons have changed since this was solved. Solve it again.")
    placed = 0
    for beacon, outcome in zip(installation.beacons, job.result["outcomes"], strict=True):
        if outcome["place_m"]:
            beacon.x_m, beacon.y_m = (round(each, 3) for each in outcome["place_m"])
            placed += 1
    layout = parse_layout(draft.layout.model_dump(mode="json"))
    drafts.save_draft(visit.warehouse, visit.rights.user, layout, draft.revision)
    return f"Beacons moved to their surveyed places: {placed}. Publish the draft to use them."
