"""How likely a range is from each particle: the fitted model, with tails for gross errors."""

import math

import numpy as np

from tracking.filters.base import Track
from tracking.filters.compiling import step
from tracking.filters.ultrasound.obstacles import bounds, mark_sight
from tracking.filters.ultrasound.state import Scratch, Setup, Singles, X, Y, Z, f32

SL, AL, AP = range(3)
# Likelihoods, against 1 for a perfect fit. An echo is always too long.
TOO_SHORT, TOO_LONG = 1e-4, 1e-3
BLOCKED_PEAK, BLOCKED_TOO_LONG = 0.1, 0.05
GAIN = 30.0  # keeps a product of MOST_HEARD factors within float32
DRIFT_MPS = 1.5  # how fast a remembered range goes stale


@step(fastmath=True, forceinline=True)
def expected(form: int, model: Singles, flat2: float, rise: float) -> tuple[float, float]:
    """The range's mean and variance, from the squared floor distance and the height between."""
    distance = np.sqrt(flat2 + rise * rise)
    first, second = distance, f32(0)
    if form == AP:
        first, second = rise, np.sqrt(flat2)
    elif form == AL:
        flat = np.sqrt(flat2)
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
    range_m, variance = expected(setup.form, setup.model, f32(dx * dx + dy * dy), rise)
    return track["range_m"][slot] - range_m, math.sqrt(variance) * math.exp(track["log_noise"])


@step(fastmath=True)
def weigh(
    track: Track, setup: Setup, scratch: Scratch, count: int, ranges: int, blur_m: float
) -> None:
    """Weights from the newest `ranges`: Student's t with three degrees of freedom, on a floor."""
    weights, clear, form, model = scratch.weights, scratch.clear, setup.form, setup.model
    xs, ys, zs = scratch.cloud[X], scratch.cloud[Y], scratch.cloud[Z]
    box = bounds(scratch.cloud, count if len(setup.obstacles_m) else 1)
    noise = f32(math.exp(2 * track["log_noise"]))
    for i in range(count):
        weights[i] = clear[i] = 1
    for slot in range(ranges):
        beacon_m, range_m = setup.beacons_m[int(track["beacon"][slot])], f32(track["range_m"][slot])
        if len(setup.obstacles_m):
            mark_sight(track, setup.obstacles_m, beacon_m, box, scratch, count)
        x, y = f32(beacon_m[0] - track["origin_x_m"]), f32(beacon_m[1] - track["origin_y_m"])
        z, blur = f32(beacon_m[2]), f32(blur_m**2 + (DRIFT_MPS * track["age_s"][slot]) ** 2)
        usual = expected(form, model, f32(0.25) * range_m * range_m, f32(0.866) * range_m)[1]
        peak = f32(GAIN) * np.sqrt(usual * noise + blur)
        for i in range(count):
            dx, dy = xs[i] - x, ys[i] - y
            mean, variance = expected(form, model, dx * dx + dy * dy, abs(zs[i] - z))
            variance, excess = variance * noise + blur, range_m - mean
            tail = variance + excess * excess * f32(1 / 3)
            density = min(peak * variance * np.sqrt(variance) / (tail * tail), f32(10 * GAIN))
            sees = clear[i] > f32(0)
            too_long = f32(GAIN * TOO_LONG) if sees else f32(GAIN * BLOCKED_TOO_LONG)
            floor = too_long if excess > f32(0) else f32(GAIN * TOO_SHORT)
            weights[i] *= density * (f32(1) if sees else f32(BLOCKED_PEAK)) + floor
