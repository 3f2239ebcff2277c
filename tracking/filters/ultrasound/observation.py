"""How likely a range is from each particle: the fitted model, with tails for gross errors."""

import math
from typing import Any

import numpy as np

from tracking.filters.base import Track
from tracking.filters.compiling import step
from tracking.filters.ultrasound.obstacles import Box, bounds, mark_sight
from tracking.filters.ultrasound.state import Scratch, Setup, X, Y, Z, f32

SL, AL, AP = range(3)
# Likelihoods, against 1 for a perfect fit. An echo is always too long.
TOO_SHORT, TOO_LONG = 1e-4, 1e-3
BLOCKED_PEAK, BLOCKED_TOO_LONG = 0.1, 0.05
GAIN = 30.0  # keeps a product of MOST_HEARD factors within float32
BLOCK = 1024  # particles weighed together, so that they stay in the first-level cache
DRIFT_MPS = 1.5  # how fast a remembered range goes stale


@step(fastmath=True, forceinline=True)
def expected(
    form: int, model: Any, distance: float, flat: float, rise: float
) -> tuple[float, float]:
    """The range's mean and variance, from the sides of its triangle."""
    first, second = distance, f32(0)
    if form == AP:
        first, second = rise, flat
    elif form == AL:
        t = (flat - rise) / (flat + rise + f32(1e-6))  # the tangent of the angle less 45 degrees
        second = f32(math.pi / 4) + t * (f32(0.9954) + t * t * (f32(0.0793) * t * t - f32(0.2887)))
    mean = distance + model[0] * first + model[1] * second + model[2]
    return mean, max(model[3] * first + model[4] * second + model[5], model[6])


@step(fastmath=True)
def residual(track: Track, setup: Setup, scratch: Scratch, slot: int) -> tuple[float, float]:
    """How much too long a remembered range is for the cloud's mean, and its sigma."""
    beacon_m, mean = setup.beacons_m[int(track["beacon"][slot])], scratch.mean
    dx, dy = (
        track["origin_x_m"] + mean[X] - beacon_m[0],
        track["origin_y_m"] + mean[Y] - beacon_m[1],
    )
    rise = f32(abs(beacon_m[2] - mean[Z]))
    flat = f32(math.hypot(dx, dy))
    range_m, variance = expected(setup.form, setup.model, np.hypot(flat, rise), flat, rise)
    return track["range_m"][slot] - range_m, math.sqrt(variance) * math.exp(track["log_noise"])


@step(fastmath=True)
def weigh(
    track: Track, setup: Setup, scratch: Scratch, count: int, ranges: int, blur_m: float
) -> None:
    """Weights from the newest `ranges`: Student's t with three degrees of freedom, on a floor."""
    box = bounds(scratch.cloud, count if len(setup.obstacles_m) else 1)
    for start in range(0, count, BLOCK):
        _weigh_block(track, setup, scratch, box, start, min(BLOCK, count - start), ranges, blur_m)


@step(fastmath=True)
def _weigh_block(
    track: Track,
    setup: Setup,
    scratch: Scratch,
    box: Box,
    start: int,
    count: int,
    ranges: int,
    blur_m: float,
) -> None:
    weights, clear, form, model = scratch.weights[start:], scratch.clear, setup.form, setup.model
    xs, ys, zs = scratch.cloud[X, start:], scratch.cloud[Y, start:], scratch.cloud[Z, start:]
    excesses, variances = scratch.predicted[0], scratch.predicted[1]
    noise = f32(math.exp(2 * track["log_noise"]))
    for i in range(count):
        weights[i] = 1
    for slot in range(ranges):
        beacon_m, range_m = setup.beacons_m[int(track["beacon"][slot])], f32(track["range_m"][slot])
        if len(setup.obstacles_m):
            mark_sight(track, setup.obstacles_m, beacon_m, box, (xs, ys, zs), clear[:count])
        x, y = f32(beacon_m[0] - track["origin_x_m"]), f32(beacon_m[1] - track["origin_y_m"])
        z, blur = f32(beacon_m[2]), f32(blur_m**2 + (DRIFT_MPS * track["age_s"][slot]) ** 2)
        p, q, r, least = model[3] * noise, model[4] * noise, model[5] * noise, model[6] * noise
        scaled = (model[0], model[1], model[2], p, q, r + blur, least + blur)
        rise = min(abs(z - f32(track["height_m"])), range_m)
        flat = np.sqrt((range_m - rise) * (range_m + rise) + f32(1e-6))
        usual = expected(form, scaled, range_m, flat, rise)[1]
        # Short loops: the processor overlaps their square roots better than one long one's.
        for i in range(count):
            dx, dy = xs[i] - x, ys[i] - y
            flat2, dz = dx * dx + dy * dy, zs[i] - z
            distance, flat = np.sqrt(flat2 + dz * dz), np.sqrt(flat2)
            mean, variance = expected(form, scaled, distance, flat, abs(dz))
            excesses[i], variances[i] = range_m - mean, variance
        if len(setup.obstacles_m):
            for i in range(count):
                sees = clear[i] > f32(0)
                density = _density(excesses[i], variances[i], usual)
                too_long = f32(GAIN * TOO_LONG) if sees else f32(GAIN * BLOCKED_TOO_LONG)
                floor = too_long if excesses[i] > f32(0) else f32(GAIN * TOO_SHORT)
                weights[i] *= density * (f32(1) if sees else f32(BLOCKED_PEAK)) + floor
        else:
            for i in range(count):
                floor = f32(GAIN * TOO_LONG) if excesses[i] > f32(0) else f32(GAIN * TOO_SHORT)
                weights[i] *= _density(excesses[i], variances[i], usual) + floor


@step(fastmath=True, forceinline=True)
def _density(excess: float, variance: float, usual: float) -> float:
    """The root of variance x usual is taken as their mean: where a range fits, they are close."""
    tail = variance + excess * excess * f32(1 / 3)
    return min(f32(GAIN / 2) * variance * (variance + usual) / (tail * tail), f32(10 * GAIN))
