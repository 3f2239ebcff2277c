"""Pages for Fogel's study: asking for one, following it, and reading what it found."""

from collections.abc import Mapping
from typing import Any

from django.db.models import QuerySet
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils.html import format_html

from tracking.contract import Kind
from tracking.pages.study_form import StudyForm
from tracking.pages.study_plots import ceiling_plot, spacing_plot, zone_plot
from tracking.planning.study import run_study
from tracking.planning.study_hardware import why_not
from tracking.planning.study_result import (
    Result,
    advice,
    as_csv,
    error_text,
    read_result,
    zone_text,
)
from warehouse.jobs import running
from warehouse.models import Job, Role
from warehouse.pages.display import Computed, panel
from warehouse.pages.jobs import describe
from warehouse.pages.visit import View, Visit, require, submit
from warehouse.plugins import Registry
from warehouse.units import UnitSystem, length_text

FUNCTION = f"{run_study.__module__}.{run_study.__name__}"
MOST_LISTED = 50


def start_page(drivers: Registry[Any]) -> View:
    """The drivers are handed in, since tracking may not import hardware."""

    def view(visit: Visit) -> HttpResponse:
        studies, form, started = _studies(visit), StudyForm(visit, drivers.loaded), []

        def start() -> None:
            study = form.study()
            title, user = f"Study of {study.hardware.label}", visit.rights.user
            started.append(
                running.start(visit.warehouse, user, title, run_study, study.parameters())
            )

        if submit(form, start):
            return redirect(visit.url("study-result", started[0].pk))
        return visit.render(
            "study/start.html",
            title="Ceiling and spacing study",
            form=form,
            hardware=[
                (each.label, why_not(each.sensor) or _figures(vars(each.sensor), visit.units))
                for each in drivers.loaded.values()
            ],
            earlier=panel(
                "Earlier studies", studies, _columns(visit), visit.units, most=MOST_LISTED
            ),
        )

    return view


def show(visit: Visit, pk: int) -> HttpResponse:
    job, units = get_object_or_404(_studies(visit), pk=pk), visit.units
    asked = job.parameters
    facts = [
        ("Sensor", _figures(asked["hardware"], units)),
        ("Mean error allowed", error_text(asked["target_m"], units)),
        ("Height of the tags", length_text(asked["tag_height_m"], units)),
    ]
    context = {}
    if job.state == Job.State.DONE:
        result = read_result(job.result or {})
        facts.append(("Filter", result.filter))
        context = _findings(result, units)
    elif job.state in Job.UNFINISHED:
        context = {"progress": describe(visit, job)}
    return visit.render("study/result.html", title=job.title, study=job, facts=facts, **context)


def download(visit: Visit, pk: int) -> HttpResponse:
    job = get_object_or_404(_studies(visit), pk=pk)
    if job.state != Job.State.DONE:
        raise Http404
    return HttpResponse(
        as_csv(read_result(job.result or {}), visit.units),
        content_type="text/csv; charset=utf-8",
        headers={"Content-Disposition": f'attachment; filename="study-{job.pk}.csv"'},
    )


def _studies(visit: Visit) -> QuerySet[Job]:
    require(visit.has(Role.ADMINISTRATOR))
    return visit.warehouse.jobs.filter(function=FUNCTION)


def _columns(visit: Visit) -> list[Any]:
    def link(job: Job) -> str:
        return format_html('<a href="{}">{}</a>', visit.url("study-result", job.pk), job.title)

    def widest(job: Job) -> str:
        if job.state != Job.State.DONE:
            return job.get_state_display()
        result = read_result(job.result or {})
        band = result.band(result.own)
        return length_text(band[-1].spacing_m, visit.units) if band else "None"

    return [
        Computed("Study", link),
        Computed("Started", lambda job: job.created_at),
        Computed("Ceiling", lambda job: length_text(job.parameters["own_ceiling_m"], visit.units)),
        Computed("Target", lambda job: error_text(job.parameters["target_m"], visit.units)),
        Computed("Widest spacing", widest),
    ]


def _figures(sensor: Mapping[str, Any], units: UnitSystem) -> str:
    sigma = sensor["sigma"]
    others = {Kind.RSSI: f"{sigma:g} dB", Kind.CHIRP: f"{sigma * 1e6:g} µs"}
    noise = others.get(sensor["kind"]) or error_text(sigma, units)
    words = f"Noise {noise}, reach {length_text(sensor['reach_m'], units)}"
    if sensor["opening_deg"] < 360:
        words += f", opening {sensor['opening_deg']:g}°"
    if "nearest" in sensor and sensor["kind"] == Kind.RANGE and not sensor["is_ultrasound"]:
        words += f", {sensor['nearest']} ranges per round"
    if sensor["kind"] == Kind.CHIRP:
        words += ". Studied on the move: a receiver must travel to be placed"
    return words


def _findings(result: Result, units: UnitSystem) -> dict[str, Any]:
    band = result.band(result.own)
    column = result.own.index(band[-1]) if band else len(result.own) // 2
    rows = []
    for row in result.rows:
        met = result.band(row)
        ends = [length_text(cell.spacing_m, units) for cell in met[:1] + met[1:][-1:]]
        rows.append((length_text(row[0].ceiling_m, units), " to ".join(ends) or "None"))
    return {
        "advice": advice(result, units),
        "is_met": bool(band),
        "zone": zone_text(result, units),
        "zone_plot": zone_plot(result, units),
        "ceiling": length_text(result.own[0].ceiling_m, units),
        "spacing_plot": spacing_plot(result, units),
        "spacing": length_text(result.own[column].spacing_m, units),
        "ceiling_plot": ceiling_plot(result, column, units),
        "rows": rows,
    }
