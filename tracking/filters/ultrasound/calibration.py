"""Fogel's three observation models, fitted by regression to the error of measured ranges.

With distance d and angle t from the beacon's axis, the error's mean and variance are each

    SL, symmetric linear     a d + c
    AL, asymmetric linear    a d + b t + c
    AP, asymmetric polar     a d cos t + b d sin t + c

The paper fits the range itself, which AP cannot follow under a level ceiling.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from tracking.contract import Floats, Records
from tracking.filters.base import MAX_DISTANCE_M

Form = Literal["SL", "AL", "AP"]
FORMS: tuple[Form, ...] = ("SL", "AL", "AP")

LEAST_SAMPLES = 12
LEAST_SIGMA_M = 0.003
FLOOR_SHARE = 0.25  # of the mean variance: a straight line through variances can go negative
GROSS_SIGMAS = 6.0
USUAL_SLOPE = 0.05  # holds a coefficient near zero where the samples say nothing of it
FOLDS = 5


@dataclass(frozen=True)
class RangeModel:
    form: Form
    mean: tuple[float, ...]  # a, b and c
    variance: tuple[float, ...]
    floor_m2: float
    samples: int = 0  # how many it was fitted to, echoes left out

    def predict(self, distance_m: ArrayLike, angle_deg: ArrayLike) -> tuple[Floats, Floats]:
        """The mean and the standard deviation of measured minus true range, in metres."""
        terms = _terms(self.form, distance_m, angle_deg)
        return terms @ self.mean, np.sqrt(np.maximum(terms @ self.variance, self.floor_m2))


UNCALIBRATED = RangeModel("SL", (0.0, 0.0, 0.0), (2e-4, 0.0, 4e-4), 4e-4)


@dataclass(frozen=True)
class Score:
    """How one form did on samples that it was not fitted to, echoes left out."""

    form: Form
    rms_m: float
    within95: float  # the share inside the model's own 95 % band
    log_likelihood: float  # per sample; higher is better


def fit(samples: Records, form: Form = "AL") -> RangeModel:
    """From CALIBRATION rows. Too few angles give SL, and too few samples `UNCALIBRATED`."""
    if form not in FORMS:
        raise ValueError(f"There is no model {form!r}. Choose from {', '.join(FORMS)}.")
    usable = _usable(samples, form)
    if len(usable) < LEAST_SAMPLES:
        return UNCALIBRATED if form == "SL" else fit(samples, "SL")
    terms = _terms(form, usable["distance_m"], usable["angle_deg"])
    errors_m = usable["range_m"] - usable["distance_m"]
    residuals_m = errors_m - np.median(errors_m)
    for _ in range(4):
        direct = _direct(residuals_m)
        ridge = (residuals_m[direct].std() / USUAL_SLOPE) ** 2 + 1e-6
        mean = _regress(terms[direct], errors_m[direct], ridge)
        residuals_m = errors_m - terms @ mean
    count = int(direct.sum())
    squares_m2 = residuals_m[direct] ** 2 * count / (count - 3)
    floor_m2 = max(LEAST_SIGMA_M**2, FLOOR_SHARE * float(squares_m2.mean()))
    return RangeModel(form, mean, _regress(terms[direct], squares_m2, ridge), floor_m2, count)


def compare(samples: Records) -> list[Score]:
    """Five-fold scores, best first, of the forms that the samples allow. Empty if too few."""
    forms, usable = FORMS, _usable(samples, "AP")
    if len(usable) < 2 * LEAST_SAMPLES:
        forms, usable = FORMS[:1], _usable(samples, "SL")
    if len(usable) < 2 * LEAST_SAMPLES:
        return []
    folds = np.random.default_rng(0).permutation(len(usable)) % FOLDS
    residuals_m, sigmas_m = np.empty((2, len(forms), len(usable)))
    for row, form in enumerate(forms):
        for fold in range(FOLDS):
            out = folds == fold
            held, model = usable[out], fit(usable[~out], form)
            mean_m, sigmas_m[row, out] = model.predict(held["distance_m"], held["angle_deg"])
            residuals_m[row, out] = held["range_m"] - held["distance_m"] - mean_m
    direct = np.any([_direct(each) for each in residuals_m], axis=0)  # the same for every form
    scores = [
        Score(
            form,
            float(np.sqrt(np.mean(r_m**2))),
            float(np.mean(np.abs(r_m) <= 1.96 * s_m)),
            float(np.mean(-0.5 * (r_m / s_m) ** 2 - np.log(s_m * np.sqrt(2 * np.pi)))),
        )
        for form, r_m, s_m in zip(forms, residuals_m[:, direct], sigmas_m[:, direct], strict=True)
    ]
    return sorted(scores, key=lambda score: -score.log_likelihood)


def _usable(samples: Records, form: Form) -> Records:
    distance_m, range_m = samples["distance_m"], samples["range_m"]
    sound = (distance_m > 0) & (range_m >= 0) & (np.maximum(distance_m, range_m) <= MAX_DISTANCE_M)
    return samples[sound if form == "SL" else sound & (np.abs(samples["angle_deg"]) <= 180)]


def _terms(form: Form, distance_m: ArrayLike, angle_deg: ArrayLike) -> Floats:
    d, t = np.broadcast_arrays(np.asarray(distance_m, float), np.abs(np.radians(angle_deg)))
    if form == "AP":
        return np.stack([d * np.cos(t), d * np.sin(t), np.ones_like(d)], axis=-1)
    return np.stack([d, t if form == "AL" else np.zeros_like(d), np.ones_like(d)], axis=-1)


def _direct(residuals_m: Floats) -> NDArray[np.bool_]:
    sigma_m = max(1.4826 * float(np.median(np.abs(residuals_m))), LEAST_SIGMA_M)
    return np.abs(residuals_m) <= GROSS_SIGMAS * sigma_m


def _regress(terms: Floats, values: Floats, ridge: float) -> tuple[float, ...]:
    """Least squares, with a ridge on the two slopes alone."""
    rows = np.vstack([terms, np.sqrt(ridge) * np.eye(2, 3)])
    return tuple(np.linalg.lstsq(rows, np.append(values, [0, 0]), rcond=None)[0].tolist())
