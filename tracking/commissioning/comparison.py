"""Every range model, and none, scored at distances that it was not fitted to."""

from dataclasses import dataclass

import numpy as np

from tracking.commissioning.bias import distance_groups, fit_line, spread_m
from tracking.contract import Floats, Records
from tracking.filters.ultrasound.calibration import FOLDS, FORMS, GROSS_SIGMAS, LEAST_SAMPLES, fit

NONE, LINE = "none", "line"
LABELS = {
    NONE: "No correction",
    LINE: "Bias and scale",
    "SL": "SL, symmetric linear",
    "AL": "AL, asymmetric linear",
    "AP": "AP, asymmetric polar",
}
LEAST_DISTANCES = 3
WORTHWHILE = 0.97  # a more complex model must bring the error down to this share


@dataclass(frozen=True)
class Score:
    model: str
    rms_m: float  # echoes left out, the same ones for every model
    median_m: float  # this and the next are of every sample's absolute error
    p95_m: float


def models_for(samples: Records) -> list[str]:
    """Those that the samples can support, simplest first."""
    angles_deg = np.abs(samples["angle_deg"][np.isfinite(samples["angle_deg"])])
    if len(angles_deg) >= 2 * LEAST_SAMPLES and np.ptp(angles_deg) > 0:
        return [NONE, LINE, *FORMS]
    return [NONE, LINE, "SL"] if len(samples) >= 2 * LEAST_SAMPLES else [NONE, LINE]


def expected_errors_m(model: str, learnt: Records, asked: Records) -> Floats:
    """A sample with no angle is given the usual one."""
    if model == NONE:
        return np.zeros(len(asked))
    if model == LINE:
        return fit_line(learnt).error_m(asked["distance_m"])
    known_deg = np.abs(learnt["angle_deg"][np.isfinite(learnt["angle_deg"])])
    usual_deg = float(np.median(known_deg)) if len(known_deg) else 0.0
    fitted = fit(learnt, next(form for form in FORMS if form == model))
    return fitted.predict(asked["distance_m"], np.nan_to_num(asked["angle_deg"], nan=usual_deg))[0]


def held_out_scores(samples: Records) -> list[Score]:
    """Simplest first; empty with too few distances.

    Samples from one spot share their error, so a distance is held out whole.
    """
    groups = distance_groups(samples)
    if groups.max() + 1 < LEAST_DISTANCES:
        return []
    models, folds = models_for(samples), groups % FOLDS
    residuals_m = np.tile(samples["range_m"] - samples["distance_m"], (len(models), 1))
    for fold in np.unique(folds):
        held = folds == fold
        for row, model in enumerate(models):
            residuals_m[row, held] -= expected_errors_m(model, samples[~held], samples[held])
    sizes_m = np.abs(residuals_m)
    direct = np.any([each <= GROSS_SIGMAS * spread_m(each) for each in sizes_m[1:]], axis=0)
    return [
        Score(model, float(np.sqrt(np.mean(each[direct] ** 2))), *np.percentile(each, [50, 95]))
        for model, each in zip(models, sizes_m, strict=True)
    ]


def best_model(scores: list[Score]) -> str:
    """The simplest that is about as good as any."""
    least_m = min(score.rms_m for score in scores)
    return next(score.model for score in scores if WORTHWHILE * score.rms_m <= least_m)
