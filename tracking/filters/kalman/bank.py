"""Kalman filters that differ in their process noise, weighed by how well each has predicted."""

import math
from typing import Any

from tracking.contract import Floats
from tracking.filters.base import Track
from tracking.filters.compiling import step
from tracking.filters.kalman.motion import ACCELERATION_M2PS3

FILTERS = len(ACCELERATION_M2PS3)
MEMORY = 0.995  # of a score, for each round
LOWEST_SCORE = -9.0
START_SPEED_M2PS2 = 4.0

BANK_FIELDS: list[Any] = [
    ("score", "f8", FILTERS),  # log-likelihood, less the best
    ("mean", "f8", (FILTERS, 4)),
    ("covariance", "f8", (FILTERS, 4, 4)),
]

Place = tuple[float, float, float, float, float]  # x, y and their covariance: xx, xy, yy


@step
def start(track: Track, place: Place) -> None:
    for k in range(FILTERS):
        x, P = track["mean"][k], track["covariance"][k]
        for i in range(4):
            x[i] = 0.0
            for j in range(4):
                P[i, j] = 0.0
        x[0], x[1], P[0, 0], P[0, 1], P[1, 1] = place
        P[1, 0], P[2, 2], P[3, 3] = P[0, 1], START_SPEED_M2PS2, START_SPEED_M2PS2
        track["score"][k] = 0.0


@step
def correct(track: Track, place: Place, lag_s: float, PH: Floats) -> None:
    """Take a place whose ranges are `lag_s` old on average."""
    scores, best = track["score"], -math.inf
    # Whitening turns the two coordinates into independent scalar measurements.
    xx, slope = place[2], place[3] / place[2]
    yy = max(place[4] - slope * place[3], 1e-9)
    for k in range(FILTERS):
        x, P = track["mean"][k], track["covariance"][k]
        scores[k] *= MEMORY
        for hx, hy, variance in ((1.0, 0.0, xx), (-slope, 1.0, yy)):
            residual = hx * (place[0] - x[0] + lag_s * x[2]) + hy * (place[1] - x[1] + lag_s * x[3])
            for i in range(4):
                PH[i] = hx * (P[i, 0] - lag_s * P[i, 2]) + hy * (P[i, 1] - lag_s * P[i, 3])
            S = variance + hx * (PH[0] - lag_s * PH[2]) + hy * (PH[1] - lag_s * PH[3])
            for i in range(4):
                x[i] += PH[i] * residual / S
                for j in range(4):
                    P[i, j] -= PH[i] * PH[j] / S
            scores[k] -= 0.5 * (residual * residual / S + math.log(S))
        best = max(best, scores[k])
    leader = 0
    for k in range(FILTERS):
        scores[k] -= best
        if scores[k] == 0:
            leader = k
    for k in range(FILTERS):
        if scores[k] < LOWEST_SCORE:
            scores[k] = LOWEST_SCORE
            if k < leader:  # a stiff filter that was left behind would take long to catch up
                for i in range(4):
                    track["mean"][k, i] = track["mean"][leader, i]
                    for j in range(4):
                        track["covariance"][k, i, j] = track["covariance"][leader, i, j]


@step
def blend(track: Track, x: Floats) -> tuple[float, float, float, float]:
    """Put the weighted mean in `x`. Returns the place's xx, xy, yy and the velocity's variance."""
    total = xx = xy = yy = vv = 0.0
    for i in range(4):
        x[i] = 0.0
    for k in range(FILTERS):
        total += math.exp(track["score"][k])
    for k in range(FILTERS):
        for i in range(4):
            x[i] += math.exp(track["score"][k]) / total * track["mean"][k, i]
    for k in range(FILTERS):
        w, P = math.exp(track["score"][k]) / total, track["covariance"][k]
        dx, dy = track["mean"][k, 0] - x[0], track["mean"][k, 1] - x[1]
        xx, yy = xx + w * (P[0, 0] + dx * dx), yy + w * (P[1, 1] + dy * dy)
        xy, vv = xy + w * (P[0, 1] + dx * dy), vv + w * (P[2, 2] + P[3, 3]) / 2
    return xx, xy, yy, vv
