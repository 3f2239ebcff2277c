"""A tag is still, moves smoothly, or turns sharply; the beacons' clocks run on meanwhile."""

import math

from tracking.contract import Floats
from tracking.filters.compiling import step
from tracking.filters.doppler.state import (
    ACCELERATION,
    MEAN,
    PHASES,
    SHARP,
    SHIFT,
    SMOOTH,
    STILL,
    VELOCITY,
)

# Changes per second, from the row's mode to the column's.
SWITCH_RATES = ((0.0, 0.0, 0.02), (0.1, 0.0, 0.15), (0.0, 2.0, 0.0))
JERK_M2_S5, JERK_GROWTH_PER_S = 0.12, 0.8  # a tag that accelerates hard also changes that fast
SMOOTH_M2_S3, SHARP_M2_S3 = 0.002, 6.0
SHARP_JERK_M2_S5 = 3.0
VERTICAL_SHARE, SHARP_VERTICAL_SHARE = 0.12, 0.02
ACCELERATION_MEMORY_S = 2.0
PHASE_WANDER_M2_S, PERIOD_WANDER_M2_S3 = 1e-8, 1e-12
LONGEST_STEP_S = 5.0


@step
def switch_chance(old: int, new: int, dt_s: float) -> float:
    rates, dt_s = SWITCH_RATES[old], min(dt_s, 0.25)
    return 1 - (rates[0] + rates[1] + rates[2]) * dt_s if old == new else rates[new] * dt_s


@step
def coast(h: Floats, dt_s: float) -> None:
    """x = F x and P = F P F', with the noise of the clocks."""
    size, move_s = h.shape[1], min(dt_s, LONGEST_STEP_S)
    fade = math.exp(-move_s / ACCELERATION_MEMORY_S)
    for row in range(size + 1):
        for axis in range(3):
            gain = h[row, ACCELERATION + axis] * move_s
            h[row, SHIFT + axis] += (h[row, VELOCITY + axis] + gain / 2) * move_s
            h[row, VELOCITY + axis] += gain
            h[row, ACCELERATION + axis] *= fade
        for phase in range(PHASES, size, 2):
            h[row, phase] += h[row, phase + 1] * dt_s
    for axis in range(3):
        for column in range(size):
            gain = h[ACCELERATION + axis, column] * move_s
            h[SHIFT + axis, column] += (h[VELOCITY + axis, column] + gain / 2) * move_s
            h[VELOCITY + axis, column] += gain
            h[ACCELERATION + axis, column] *= fade
    for phase in range(PHASES, size, 2):
        for column in range(size):
            h[phase, column] += h[phase + 1, column] * dt_s
        h[phase, phase] += PHASE_WANDER_M2_S * dt_s + PERIOD_WANDER_M2_S3 * dt_s**3 / 3
        h[phase + 1, phase + 1] += PERIOD_WANDER_M2_S3 * dt_s


@step
def disturb(h: Floats, mode: int, dt_s: float) -> None:
    if mode == STILL:
        return
    dt_s = min(dt_s, LONGEST_STEP_S)
    level = h[MEAN, ACCELERATION] ** 2 + h[MEAN, ACCELERATION + 1] ** 2
    for axis in range(3):
        share = 1.0 if axis < 2 else VERTICAL_SHARE if mode == SMOOTH else SHARP_VERTICAL_SHARE
        q = share * dt_s * (SHARP_M2_S3 if mode == SHARP else SMOOTH_M2_S3)
        jerk = share * dt_s * (JERK_M2_S5 if mode == SMOOTH else SHARP_JERK_M2_S5)
        jerk += dt_s * JERK_GROWTH_PER_S * (h[MEAN, ACCELERATION + 2] ** 2 if axis == 2 else level)
        x, v, a = SHIFT + axis, VELOCITY + axis, ACCELERATION + axis
        h[x, x] += q * dt_s**2 / 3
        h[x, v] += q * dt_s / 2
        h[v, x] += q * dt_s / 2
        h[v, v] += q + jerk * dt_s**2 / 3
        h[v, a] += jerk * dt_s / 2
        h[a, v] += jerk * dt_s / 2
        h[a, a] += jerk


@step
def halt_misfit(h: Floats) -> float:
    """How many variances the velocity and acceleration are from zero."""
    total = 0.0
    for i in range(VELOCITY, ACCELERATION + 3):
        total += h[MEAN, i] ** 2 / (h[i, i] + 1e-4)
    return total


@step
def halt(h: Floats) -> None:
    for i in range(VELOCITY, ACCELERATION + 3):
        h[MEAN, i] = 0.0
        for j in range(h.shape[1]):
            h[i, j] = h[j, i] = 0.0
