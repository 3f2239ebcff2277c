"""Pages for calibrations: what was fitted, how each model fares, and applying one."""

from typing import Any

import numpy as np
from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect

from tracking.commissioning import comparison
from tracking.commissioning.bias import LEAST_SPAN_M
from tracking.commissioning.comparison import LABELS, LINE, NONE
from tracking.commissioning.samples import applicable_models, apply_calibration, import_calibration
from tracking.models import Calibration
from tracking.pages.range_plots import polar_plot, residual_plot, small_unit
from tracking.pages.samples import STATE, SamplePages, confirmation
from tracking.sites import is_left_to_filter
from warehouse.pages.display import Computed, shown, url_of
from warehouse.pages.forms import ReasonForm
from warehouse.pages.visit import Visit, submit


def _in_use(calibration: Calibration) -> str:
    """The installation's filter and its settings may have changed since it was applied."""
    installation = calibration.installation
    if not calibration.applied:
        return ""
    if is_left_to_filter(calibration, installation):
        return str(installation.settings.get("model", calibration.model))
    return LINE


def _report(visit: Visit, calibration: Calibration) -> dict[str, Any]:
    samples, units = calibration.records(), visit.units
    scores, (unit, per_m) = comparison.held_out_scores(samples), small_unit(units)
    offered = [NONE, *applicable_models(calibration)]
    best = comparison.best_model([s for s in scores if s.model in offered]) if scores else ""
    plotted = visit.request.GET.get("model", "")
    if plotted not in comparison.models_for(samples):
        plotted = _in_use(calibration) or best or LINE
    expected_m = comparison.expected_errors_m(plotted, samples, samples)
    distances_m = samples["distance_m"]
    span = (shown(float(each), units, "_m") for each in (distances_m.min(), distances_m.max()))
    return {
        "fitted": [
            ("True distances", " to ".join(span)),
            ("Bias", f"{calibration.bias_m * per_m:+.1f} {unit}"),
            ("Scale", f"{calibration.scale:.4f} ({(calibration.scale - 1) * 100:+.2f} %)"),
        ],
        "is_narrow": np.ptp(distances_m) < LEAST_SPAN_M,
        "scores": [
            (
                each.model,
                LABELS[each.model],
                [f"{m * per_m:.1f} {unit}" for m in (each.rms_m, each.median_m, each.p95_m)],
            )
            for each in scores
        ],
        "best": best,
        "offered": offered,
        "plotted": plotted,
        "plotted_label": LABELS[plotted],
        "residuals": residual_plot(samples, expected_m, units),
        "polar": polar_plot(samples, expected_m, units),
    }


_MODEL = Computed("Model in use", lambda each: LABELS.get(_in_use(each)))

calibrations = SamplePages(
    model=Calibration,
    intro="Ranges measured over known distances, from which the hardware's errors are corrected.",
    empty="There are none, and tracking works without. If ranges read long or short, choose "
    "“Collect on the floor”, or upload measurements with “Add calibration”.",
    fields=["name"],
    columns=[STATE, "installation", _MODEL, "count"],
    related=["installation"],
    file_help="CSV or a workbook with the columns true, measured and, if known, angle.",
    importer=import_calibration,
    report=_report,
)


def apply(visit: Visit, pk: int) -> HttpResponse:
    calibration = calibrations.editable(visit, pk)
    form = ReasonForm(visit.posted)
    form.fields["model"] = forms.ChoiceField(
        choices=[(model, LABELS[model]) for model in applicable_models(calibration)],
        initial=visit.request.GET.get("model"),
        help_text="SL, AL and AP need an installation with the ultrasound filter.",
    )

    def change() -> None:
        former = apply_calibration(calibration, form.cleaned_data["model"])
        instead = f", in place of {former}" if former else ""
        messages.success(visit.request, f"{calibration} is applied{instead}.")

    if submit(form, change):
        return redirect(url_of(calibration))
    return confirmation(visit, calibration, form, "Apply")
