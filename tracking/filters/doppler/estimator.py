"""The bank of Kalman filters: each chirp forks the hypotheses, which are merged and trimmed.

A bank is (starts, FORKS, hypothesis), heaviest fork first; `counts` says how many each start has.
"""

import math

import numpy as np
from numpy.typing import NDArray

from tracking.contract import Floats
from tracking.filters.base import ZERO
from tracking.filters.compiling import kernel, step
from tracking.filters.doppler.motion import coast, disturb, halt, halt_misfit, switch_chance
from tracking.filters.doppler.observation import correct, lateness_m, project
from tracking.filters.doppler.state import (
    ANCHOR,
    FORKS,
    LOG_WEIGHT,
    MEAN,
    MISFIT,
    MODE,
    NOTES,
    PERIOD,
    PHASES,
    SHIFT,
    STILL,
    VELOCITY,
)

Counts = NDArray[np.int64]

POOL = 24  # room for one start's forks before trimming; two more hypotheses serve as scratch
GATE_SIGMAS, WIDEST_SIGMA_M = 5.0, 0.8
HEARD_ODDS, STRAYS_PER_M = 6.0, 0.03  # that a due chirp is heard; echoes per metre of sound
TRIM_LOG = 9.0
COLLISION_S = 0.004  # forks that disagree about so recent a chirp may yet be told apart
MISFIT_SMOOTHING = 0.03
TEMPERING = 0.4  # linearisation errors repeat, so the evidence between starts is overstated

# The columns of an estimate, after x, y and z.
VX, VY, VARIANCE, BEACONS_HEARD, ESTIMATE_SIZE = 3, 4, 5, 6, 7


@kernel
def follow(
    bank: Floats,
    counts: Counts,
    slots: Floats,
    clocks_s: Floats,
    last_s: float,
    sound_mps: float,
    jitter_m: float,
    pool: Floats,
    estimates: Floats,
) -> None:
    """Take in chirps that arrived after `last_s`, and write an estimate for each."""
    for i in range(len(clocks_s)):
        now_s = clocks_s[i]
        for start in range(len(counts)):
            forks, made = bank[start], ZERO
            for k in range(counts[start]):
                made = _fork(
                    forks[k], slots, now_s, now_s - last_s, sound_mps, jitter_m, pool, made
                )
            counts[start] = _reduce(pool, made, forks, now_s)
        _estimate(bank, counts, slots, now_s, estimates[i])
        last_s = now_s


@step
def _fork(
    parent: Floats,
    slots: Floats,
    now_s: float,
    dt_s: float,
    sound_mps: float,
    jitter_m: float,
    pool: Floats,
    made: int,
) -> int:
    """For each way of moving: a fork for each beacon that fits the chirp, and one for none."""
    h, work, old = pool[POOL], pool[POOL + 1], int(parent[NOTES, MODE])
    coast(parent, dt_s)
    for mode in range(ZERO, 3):
        chance = switch_chance(old, mode, dt_s)
        halts = mode == STILL and old != STILL
        if halts:
            misfit = halt_misfit(parent)
            chance *= 10 * math.exp(-misfit / 2) if misfit < 12 else 0.0
        if chance <= 0:
            continue
        _copy(parent, h)
        if halts:
            halt(h)
        disturb(h, mode, dt_s)
        h[NOTES, MODE] = mode
        h[NOTES, LOG_WEIGHT] += math.log(chance)
        for index in range(len(slots)):
            slot, phase = slots[index], PHASES + 2 * index
            late_m = lateness_m(h, slot, index, now_s, sound_mps)
            is_due = now_s - h[NOTES, phase] > slot[PERIOD] / 2
            if not (is_due and abs(late_m) < GATE_SIGMAS * WIDEST_SIGMA_M):
                continue
            variance_m2 = project(h, slot, index, jitter_m, work)
            misfit = late_m**2 / variance_m2
            if not (0 < variance_m2 < WIDEST_SIGMA_M**2 and misfit < GATE_SIGMAS**2):
                continue
            odds = HEARD_ODDS / STRAYS_PER_M / math.sqrt(2 * math.pi * variance_m2)
            child, made = _place(pool, made, h, math.log(odds) - misfit / 2)
            if child >= 0:
                correct(pool[child], work[1], late_m, variance_m2)
                pool[child, NOTES, phase] = now_s
                pool[child, NOTES, MISFIT] += MISFIT_SMOOTHING * (misfit - h[NOTES, MISFIT])
        _, made = _place(pool, made, h, 0.0)
    return made


@step
def _place(pool: Floats, made: int, h: Floats, log_gain: float) -> tuple[int, int]:
    """Copy a fork to the pool, unless it is too light. Gives its index or -1, and the count."""
    log_weight, lightest = h[NOTES, LOG_WEIGHT] + log_gain, 0
    for k in range(made):
        if pool[k, NOTES, LOG_WEIGHT] > log_weight + TRIM_LOG:
            return -1, made
        if pool[k, NOTES, LOG_WEIGHT] < pool[lightest, NOTES, LOG_WEIGHT]:
            lightest = k
    if made == POOL and pool[lightest, NOTES, LOG_WEIGHT] > log_weight:
        return -1, made
    at = lightest if made == POOL else made
    _copy(h, pool[at])
    pool[at, NOTES, LOG_WEIGHT] = log_weight
    return at, min(made + 1, POOL)


@step
def _reduce(pool: Floats, made: int, forks: Floats, now_s: float) -> int:
    """Move the pool's forks back, heaviest first, merging the alike and trimming the light."""
    kept, floor = 0, -math.inf
    for _ in range(made):
        best = 0
        for k in range(made):
            if pool[k, NOTES, LOG_WEIGHT] > pool[best, NOTES, LOG_WEIGHT]:
                best = k
        h = pool[best]
        if h[NOTES, LOG_WEIGHT] < floor:
            break
        floor = max(floor, h[NOTES, LOG_WEIGHT] - TRIM_LOG)
        twin = 0
        while twin < kept and not _alike(forks[twin], h, now_s):
            twin += 1
        if twin < kept:
            _merge(forks[twin], h)
        elif kept < FORKS:
            _copy(h, forks[kept])
            kept += 1
        h[NOTES, LOG_WEIGHT] = -math.inf
    for k in range(kept):  # rounding upsets the symmetry, and only one triangle is saved
        for i in range(forks.shape[2]):
            for j in range(i):
                forks[k, i, j] = forks[k, j, i]
    return kept


@step
def _alike(a: Floats, b: Floats, now_s: float) -> bool:
    if a[NOTES, MODE] != b[NOTES, MODE]:
        return False
    for phase in range(PHASES, a.shape[1], 2):
        a_s, b_s = a[NOTES, phase], b[NOTES, phase]
        if a_s != b_s and now_s - max(a_s, b_s) < COLLISION_S:
            return False
    for i in range(a.shape[1]):
        if (a[MEAN, i] - b[MEAN, i]) ** 2 > 4 * (a[i, i] + b[i, i]) + 1e-12:
            return False
    return True


@step
def _merge(heavy: Floats, light: Floats) -> None:
    """Match the pair's mean and covariance."""
    ratio = math.exp(light[NOTES, LOG_WEIGHT] - heavy[NOTES, LOG_WEIGHT])
    heavy[NOTES, LOG_WEIGHT] += math.log1p(ratio)
    # A still tag is kept exactly still, or the periods would be learnt less well.
    if heavy[NOTES, MODE] == STILL or ratio < 1e-3:
        return
    size, share = heavy.shape[1], ratio / (1 + ratio)
    for i in range(size):
        light[size, i] -= heavy[size, i]
        heavy[size, i] += share * light[size, i]
    for i in range(size):
        apart = light[size, i]
        for j in range(size):
            heavy[i, j] += share * (
                light[i, j] - heavy[i, j] + apart * light[size, j] * (1 - share)
            )


@step
def _copy(source: Floats, target: Floats) -> None:
    for i in range(source.shape[0]):
        for j in range(source.shape[1]):
            target[i, j] = source[i, j]


@step
def _estimate(bank: Floats, counts: Counts, slots: Floats, now_s: float, out: Floats) -> None:
    """The weighted mean, and the horizontal variance about it."""
    leader = 0
    for start in range(len(counts)):
        if bank[start, 0, NOTES, LOG_WEIGHT] > bank[leader, 0, NOTES, LOG_WEIGHT]:
            leader = start
    best, total = bank[leader, 0], 0.0
    for i in range(ESTIMATE_SIZE):
        out[i] = 0.0
    for start in range(len(counts)):
        own = bank[start, 0, NOTES, LOG_WEIGHT]
        lead = TEMPERING * (own - best[NOTES, LOG_WEIGHT])
        for k in range(counts[start]):
            h = bank[start, k]
            weight = math.exp(lead + h[NOTES, LOG_WEIGHT] - own)
            total += weight
            for axis in range(3):
                s, a = SHIFT + axis, ANCHOR + axis
                apart_m = h[MEAN, s] + h[MEAN, a] - best[MEAN, s] - best[MEAN, a]
                out[axis] += weight * apart_m
                if axis < 2:
                    out[VX + axis] += weight * h[MEAN, VELOCITY + axis]
                    out[VARIANCE] += weight * (apart_m**2 + h[s, s] + 2 * h[s, a] + h[a, a])
    for i in range(VARIANCE + 1):
        out[i] /= total
    out[VARIANCE] = max(out[VARIANCE] - out[0] ** 2 - out[1] ** 2, 0.0)
    out[VARIANCE] *= max(best[NOTES, MISFIT], 1.0)
    for axis in range(3):
        out[axis] += best[MEAN, SHIFT + axis] + best[MEAN, ANCHOR + axis]
    lately = 0
    for index in range(len(slots)):
        periods = (now_s - best[NOTES, PHASES + 2 * index]) / slots[index, PERIOD]
        out[BEACONS_HEARD] += periods < 2.2
        lately += periods < 10
    if out[BEACONS_HEARD] < 0.7 * lately:  # so many dropping out at once suggests a false track
        out[BEACONS_HEARD] = 0
