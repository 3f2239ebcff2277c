"""Interacting multiple models: one extended Kalman filter for each way of moving."""

import math

from tracking.contract import Floats, Records
from tracking.filters.base import Track
from tracking.filters.compiling import step
from tracking.filters.range_ekf import motion, observation
from tracking.filters.range_ekf.multilateration import MISFIT, squared_residual
from tracking.filters.range_ekf.state import MODES, STANDING, STATES, Tuning, X, Y, Z

NEGLIGIBLE_WEIGHT = 0.01
SLOW_S = 2.0
VAGUE_M2 = 1.0  # a prediction this uncertain is no place to linearise at
USUAL_SPEED_MPS = 1.0


@step
def blend(track: Track, shares: Floats, n: int, x: Floats, P: Floats) -> float:
    """Make `x`, `P` the moments of the modes mixed in `shares`, and return the shares' sum."""
    mean, covariance = track["mean"], track["covariance"]
    total = 0.0
    for mode in range(MODES):
        total += shares[mode]
    for i in range(n):
        x[i] = 0.0
        for mode in range(MODES):
            x[i] += shares[mode] / total * mean[mode, i]
        for j in range(i + 1):
            P[i, j] = 0.0
    for mode in range(MODES):
        share = shares[mode] / total
        if share > 0:
            for i in range(n):
                for j in range(i + 1):
                    spread = (mean[mode, i] - x[i]) * (mean[mode, j] - x[j])
                    P[i, j] += share * (covariance[mode, i * (i + 1) // 2 + j] + spread)
                    P[j, i] = P[i, j]
    return total


@step
def predict(
    track: Track,
    n: int,
    dt_s: float,
    tuning: Tuning,
    weights: Floats,
    xs: Floats,
    Ps: Floats,
    shares: Floats,
) -> None:
    for mode in range(MODES):
        for before in range(MODES):
            switch = motion.switch_probability(before, mode, max(dt_s, 1e-6), tuning)
            shares[before] = track["weight"][before] * switch
        weights[mode] = blend(track, shares, n, xs[mode], Ps[mode])
        motion.predict(xs[mode], Ps[mode], n, mode, dt_s, track["scale_spread"], tuning)


@step
def is_vague(P: Floats) -> bool:
    return P[X, X] + P[Y, Y] > VAGUE_M2


@step
def correct(
    x: Floats,
    P: Floats,
    n: int,
    mode: int,
    ranges: Records,
    count: int,
    noise_m2: float,
    guided: bool,
    guide: Floats,
    tuning: Tuning,
    PH: Floats,
) -> tuple[float, float]:
    """Update one mode with the new ranges; return their likelihood and a surprise, 0 on average.

    If `guided`, linearise at `guide` and leave out the ranges that disagree with it.
    """
    likelihood, surprise = 1.0, 0.0
    about = guide if guided else x
    for k in range(count):
        seen = ranges[k]
        if not seen["new"]:
            continue
        if guided and squared_residual(guide, seen) > MISFIT:
            likelihood *= tuning.gross_density_per_m
            continue
        innovation, HPH, curvature_m2 = observation.linearise(x, P, n, about, seen, PH)
        moved_m = 0.0 if mode == STANDING else USUAL_SPEED_MPS * seen["age_s"]
        S = HPH + noise_m2 + moved_m * moved_m + (0.0 if guided else curvature_m2)
        density, a, b = observation.weigh(innovation, S, guided, tuning)
        for i in range(n):
            x[i] += PH[i] * a
            for j in range(n):
                P[i, j] -= PH[i] * PH[j] * b
        likelihood *= density
        surprise += noise_m2 / S * (min(innovation * innovation / S, 4.0) - 0.92)
    x[Z] = min(x[Z], tuning.highest_m)
    return likelihood, surprise


@step
def keep(track: Track, n: int, dt_s: float, weights: Floats, xs: Floats, Ps: Floats) -> None:
    """Store the modes in the track. `weights` sum to 1.

    A slow tag's unlikely modes are dropped, which cuts a standing pallet's state to a third. A fast
    tag needs them all, since the evidence that it has set off builds up over many epochs.
    """
    least = NEGLIGIBLE_WEIGHT if dt_s >= SLOW_S else 0.0
    mean, covariance = track["mean"], track["covariance"]
    for mode in range(MODES):
        alive = weights[mode] > least
        track["weight"][mode] = weights[mode] if alive else 0.0
        for i in range(STATES):
            used = alive and i < n
            mean[mode, i] = xs[mode, i] if used else 0.0
            for j in range(i + 1):
                covariance[mode, i * (i + 1) // 2 + j] = Ps[mode, i, j] if used else 0.0


@step
def radius95_m(P: Floats) -> float:
    """Exact for a circle and for a line, and close for the ellipses between."""
    middle = (P[X, X] + P[Y, Y]) / 2
    half = math.hypot((P[X, X] - P[Y, Y]) / 2, P[X, Y])
    major, minor = middle + half, max(middle - half, 0.0)
    return math.sqrt(3.84 * major + 2.15 * minor * math.sqrt(minor / major))
