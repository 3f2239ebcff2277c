"""The motion model: a tag stands, cruises or manoeuvres, and switches between these at random."""

import math
from typing import Any

from tracking.contract import Floats
from tracking.filters.compiling import step
from tracking.filters.range_ekf.state import (
    BIAS,
    CRUISING,
    OFFSET,
    SCALE,
    STANDING,
    VX,
    VY,
    Tuning,
    X,
    Y,
    Z,
)

LONGEST_COAST_S = 60.0  # by then a moving tag could be anywhere


@step
def switch_probability(before: int, after: int, dt_s: float, tuning: Tuning) -> float:
    rate = tuning.starts_per_s if before == STANDING else tuning.stops_per_s
    crosses = -0.5 * math.expm1(-2 * rate * dt_s)
    if before == STANDING:
        return 1 - crosses if after == STANDING else crosses / 2
    if after == STANDING:
        return crosses
    changes = -0.5 * math.expm1(-2 * tuning.changes_per_s * dt_s)
    return (1 - crosses) * (1 - changes if before == after else changes)


@step
def predict(
    x: Floats, P: Floats, n: int, mode: int, dt_s: float, scale_spread: float, tuning: Tuning
) -> None:
    """Move the first `n` states of mean `x` and covariance `P` on by `dt_s`, in place."""
    travelled_m = 0.0
    if mode == STANDING:
        for axis in (VX, VY):
            _fade(x, P, n, axis, 0.0, 0.0, 0.0)
        for axis in (X, Y, Z):
            P[axis, axis] += tuning.creep_m2ps * min(dt_s, LONGEST_COAST_S)
    else:
        q = tuning.cruising_m2ps3 if mode == CRUISING else tuning.manoeuvring_m2ps3
        coast_s = min(dt_s, LONGEST_COAST_S)
        _coast(x, P, n, coast_s, q, tuning.velocity_memory_s)
        kept = math.exp(-dt_s / tuning.height_memory_s)
        _fade(x, P, n, Z, kept, tuning.height_m, tuning.height_spread_m)
        travelled_m = coast_s * math.sqrt(x[VX] ** 2 + x[VY] ** 2 + q * coast_s)

    kept = math.exp(-dt_s / tuning.calibration_memory_s)
    _fade(x, P, n, OFFSET, kept, 0.0, tuning.offset_spread_m)
    _fade(x, P, n, SCALE, kept, 0.0, scale_spread)
    kept = math.exp(-dt_s / tuning.bias_memory_s - travelled_m / tuning.bias_memory_m)
    for i in range(BIAS, n):
        if P[i, i] > 0:
            _fade(x, P, n, i, kept, 0.0, tuning.bias_spread_m)


@step
def _coast(x: Floats, P: Floats, n: int, dt_s: float, q: float, memory_s: float) -> None:
    """Nearly constant velocity: P = F P F' + Q, with a velocity that fades over `memory_s`."""
    kept = math.exp(-dt_s / memory_s)
    reach_s = memory_s * (1 - kept)
    for p, v in ((X, VX), (Y, VY)):
        x[p] += reach_s * x[v]
        x[v] *= kept
        for j in range(n):
            P[p, j] += reach_s * P[v, j]
            P[v, j] *= kept
        for j in range(n):
            P[j, p] += reach_s * P[j, v]
            P[j, v] *= kept
        P[p, p] += q * reach_s * dt_s * dt_s / 3
        P[p, v] += q * reach_s * reach_s / 2
        P[v, p] += q * reach_s * reach_s / 2
        P[v, v] += q * reach_s


@step
def _fade(x: Floats, P: Floats, n: int, i: Any, kept: float, usual: float, spread: float) -> None:
    """A Gauss-Markov step: state `i` drifts back towards `usual`, give or take `spread`."""
    x[i] = usual + kept * (x[i] - usual)
    for j in range(n):
        P[i, j] *= kept
        P[j, i] *= kept
    P[i, i] += (1 - kept * kept) * spread * spread
