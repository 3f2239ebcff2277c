"""How close fixes came to the truth, horizontally. Each second of each tag weighs the same."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from tracking.contract import Floats, Records
from warehouse.errors import InputError


@dataclass(frozen=True)
class Score:
    mean_m: float
    rmse_m: float
    p95_m: float
    inside: float  # the share of true positions within the fix's radius
    answered: float  # the share of seconds with readings that got a fix


def score(fixes: Records, readings: Records, truth: Mapping[int, Floats]) -> Score:
    """`truth` holds each tag's rows of time, x and y. Nothing outside their span is scored."""
    errors, radii, weights = [], [], []
    heard = answered = 0
    for tag, path in truth.items():
        own = _during(fixes, tag, path)
        x_m, y_m = (np.interp(own["time_s"], path[:, 0], path[:, axis]) for axis in (1, 2))
        seconds, which, counts = np.unique(
            own["time_s"] // 1, return_inverse=True, return_counts=True
        )
        errors.append(np.hypot(own["x_m"] - x_m, own["y_m"] - y_m))
        radii.append(own["radius95_m"])
        weights.append(1 / counts[which])
        seconds_heard = np.unique(_during(readings, tag, path)["time_s"] // 1)
        heard += len(seconds_heard)
        answered += int(np.isin(seconds_heard, seconds).sum())
    if not answered:
        raise InputError(
            "There is nothing to score: no position shares a tag and time with the truth."
        )
    error_m, weight = np.concatenate(errors), np.concatenate(weights)
    return Score(
        mean_m=float(np.average(error_m, weights=weight)),
        rmse_m=float(np.sqrt(np.average(error_m**2, weights=weight))),
        p95_m=float(np.quantile(error_m, 0.95, weights=weight, method="inverted_cdf")),
        inside=float(np.average(error_m <= np.concatenate(radii), weights=weight)),
        answered=answered / heard,
    )


def _during(records: Records, tag: int, path: Floats) -> Records:
    own = records[records["tag"] == tag]
    return own[(own["time_s"] >= path[0, 0]) & (own["time_s"] <= path[-1, 0])]
