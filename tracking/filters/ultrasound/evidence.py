"""The ranges lately heard: which of them fit, and how well they can place a tag.

Particles alone are overconfident. They average away errors that are constant, and by chance they
drop one of two mirror images. The beacons' geometry gives the radius a floor.
"""

import math

from tracking.contract import Records
from tracking.filters.base import RADIUS95_PER_SIGMA, Track
from tracking.filters.compiling import step
from tracking.filters.ultrasound.observation import DRIFT_MPS, residual
from tracking.filters.ultrasound.obstacles import is_hidden
from tracking.filters.ultrasound.state import (
    BLOCKED,
    FITS,
    MISFITS,
    MOST_HEARD,
    Scratch,
    Setup,
    X,
    Y,
    Z,
)

MEMORY_S = 4.0
MISFIT_SIGMAS = 5.0
NOISE_STEP, MOST_LOG_NOISE = 0.03, 2.5
MEDIAN_SIGMAS = 0.55  # of a residual; the fit itself takes up some of the noise
LINE_SIGMAS = 3.0  # beacons this near to one line cannot tell its sides apart


@step
def _copy(track: Track, source: int, slot: int) -> None:
    track["beacon"][slot], track["range_m"][slot] = (
        track["beacon"][source],
        track["range_m"][source],
    )
    track["age_s"][slot], track["verdict"][slot] = track["age_s"][source], track["verdict"][source]


@step
def remember(track: Track, epoch: Records, elapsed_s: float) -> int:
    """Put an epoch's shortest range to each beacon first, in order, and return how many."""
    heard, new = int(track["heard"]), 0
    for slot in range(heard):
        track["age_s"][slot] += elapsed_s
    while heard and track["age_s"][heard - 1] > MEMORY_S:
        heard -= 1
    for reading in epoch:
        old = 0
        while old < heard and track["beacon"][old] != reading["beacon"]:
            old += 1
        slot = 0
        while slot < new and track["range_m"][slot] <= reading["value"]:
            slot += 1
        if old < slot or slot == MOST_HEARD:
            continue
        heard, old = min(heard + (old == heard), MOST_HEARD), min(old, MOST_HEARD - 1)
        new += old >= new
        for later in range(old, slot, -1):
            _copy(track, later - 1, later)
        track["beacon"][slot], track["range_m"][slot] = reading["beacon"], reading["value"]
        track["age_s"][slot] = 0
    for slot in range(heard, MOST_HEARD):
        track["beacon"][slot] = track["range_m"][slot] = 0
        track["age_s"][slot] = track["verdict"][slot] = 0
    track["heard"] = heard
    return new


@step
def judge(track: Track, setup: Setup, scratch: Scratch, ranges: int) -> None:
    """Give each of the newest ranges its verdict."""
    spread_m = math.hypot(scratch.spread_m[X], scratch.spread_m[Y])
    for slot in range(ranges):
        excess_m, sigma_m = residual(track, setup, scratch, slot)
        beacon_m = setup.beacons_m[int(track["beacon"][slot])]
        slack_m = 2 * (spread_m + DRIFT_MPS * track["age_s"][slot])
        if abs(excess_m) <= math.hypot(MISFIT_SIGMAS * sigma_m, slack_m):
            track["verdict"][slot] = FITS
        elif excess_m > 0 and is_hidden(track, setup.obstacles_m, beacon_m, scratch.mean):
            track["verdict"][slot] = BLOCKED
        else:
            track["verdict"][slot] = MISFITS


@step
def tally(track: Track, verdict: float, ranges: int) -> int:
    found = 0
    for slot in range(ranges):
        found += track["verdict"][slot] == verdict
    return found


@step
def learn_noise(track: Track, setup: Setup, scratch: Scratch, ranges: int) -> None:
    """Follow the median residual, so that a sensor noisier than its model widens the radius."""
    change = 0.0
    for slot in range(ranges):
        if track["verdict"][slot] != BLOCKED:
            excess_m, sigma_m = residual(track, setup, scratch, slot)
            change += NOISE_STEP if abs(excess_m) > MEDIAN_SIGMAS * sigma_m else -NOISE_STEP / 2
    track["log_noise"] = min(
        max(track["log_noise"] + change, setup.least_log_noise), MOST_LOG_NOISE
    )


@step
def least_radius(track: Track, setup: Setup, scratch: Scratch) -> tuple[float, bool]:
    """The radius that the fitting ranges allow, and whether they rule out a mirror image."""
    x_m, y_m = track["origin_x_m"] + scratch.mean[X], track["origin_y_m"] + scratch.mean[Y]
    n = sx = sy = sxx = sxy = syy = gxx = gxy = gyy = sigmas_m = 0.0
    for slot in range(int(track["heard"])):
        if track["verdict"][slot] == FITS:
            beacon_m = setup.beacons_m[int(track["beacon"][slot])]
            dx, dy, dz = beacon_m[0] - x_m, beacon_m[1] - y_m, beacon_m[2] - scratch.mean[Z]
            sigma_m = residual(track, setup, scratch, slot)[1]
            n, sx, sy, sigmas_m = n + 1, sx + dx, sy + dy, sigmas_m + sigma_m
            sxx, sxy, syy = sxx + dx * dx, sxy + dx * dy, syy + dy * dy
            gain = 1 / ((dx * dx + dy * dy + dz * dz + 1e-6) * sigma_m**2)
            gxx, gxy, gyy = gxx + gain * dx * dx, gxy + gain * dx * dy, gyy + gain * dy * dy
    beacon_m = setup.beacons_m[int(track["beacon"][0])]
    anywhere_m = math.hypot(beacon_m[0] - x_m, beacon_m[1] - y_m) + track["range_m"][0]
    if n < 2:
        return anywhere_m, False
    sx, sy = sx / n, sy / n
    cxx, cxy, cyy = sxx / n - sx * sx, sxy / n - sx * sy, syy / n - sy * sy
    half, skew = (cxx + cyy) / 2, math.hypot((cxx - cyy) / 2, cxy)
    line_m2 = min(LINE_SIGMAS * sigmas_m / n, 0.3) ** 2
    if half + skew < line_m2:
        return anywhere_m, False
    variance_m2 = (gxx + gyy) / max(gxx * gyy - gxy * gxy, 1e-9) / 2
    radius_m = min(RADIUS95_PER_SIGMA * math.sqrt(variance_m2), anywhere_m)
    if half - skew > line_m2:
        return radius_m, True
    angle = math.atan2(2 * cxy, cxx - cyy) / 2
    return radius_m + 2 * abs(sy * math.cos(angle) - sx * math.sin(angle)), False
