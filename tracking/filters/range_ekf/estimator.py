"""The range estimator: start a track, follow it, check it against the ranges, and start again."""

import math

from tracking.contract import Floats, Records
from tracking.filters.base import CLOCK_RESET_S, ZERO, Rows, Track, epoch_end
from tracking.filters.compiling import kernel, step
from tracking.filters.range_ekf import checks, links, modes
from tracking.filters.range_ekf.multilateration import (
    RANGES_TO_LOCATE,
    as_place,
    locate,
)
from tracking.filters.range_ekf.scratch import Scratch
from tracking.filters.range_ekf.state import (
    BIAS,
    MANOEUVRING,
    MODES,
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

STRIKES_TO_RESTART = 3.0
POOR_SCALE_MARGIN = 3.0
LEAST_RADIUS_M = 0.05
START_SPREAD_M = 1.0
RESTART_SPREAD_M = 10.0


@kernel
def track_ranges(
    readings: Records,
    rows: Rows,
    tracks: Records,
    fixes: Records,
    beacons_m: Floats,
    start_m: Floats,
    tuning: Tuning,
    work: Scratch,
) -> int:
    """Give a fix for each epoch that can be placed. `start_m` is NaN unless it is known."""
    made = end = ZERO
    while end < len(readings):
        start, end = end, epoch_end(readings, end)
        track, now_s = tracks[rows[start]], readings[start]["time_s"]
        first = track["noise_m2"] == 0
        dt_s = now_s - track["time_s"]
        if first or dt_s < -CLOCK_RESET_S:
            track["placed"], track["noise_m2"] = 0.0, tuning.first_noise_m * tuning.first_noise_m
        elif dt_s < 0:
            continue
        track["time_s"] = now_s
        heard = links.note(track, readings, start, end, tuning)
        count, n = links.gather(track, heard, now_s, beacons_m, work.ranges)
        radius_m = _follow(track, count, n, dt_s, first, start_m, tuning, work)
        if math.isfinite(radius_m):
            fix, x = fixes[made], work.x
            fix["time_s"], fix["tag"] = now_s, readings[start]["tag"]
            fix["x_m"], fix["y_m"], fix["z_m"] = x[X], x[Y], x[Z]
            fix["vx_mps"], fix["vy_mps"], fix["radius95_m"] = x[VX], x[VY], radius_m
            made += 1
        else:
            track["placed"] = 0.0
    return made


@step
def _follow(
    track: Track,
    count: int,
    n: int,
    dt_s: float,
    first: bool,
    start_m: Floats,
    tuning: Tuning,
    work: Scratch,
) -> float:
    """Take one epoch. Leaves the estimate in `work.x`, and returns its radius or infinity."""
    x, P, ranges = work.x, work.P, work.ranges
    fresh = track["placed"] == 0 or track["strikes"] >= STRIKES_TO_RESTART
    if fresh:
        _assume_nothing(track, n, tuning, x, P)
    else:
        modes.blend(track, track["weight"][:], n, x, P)
        modes.predict(track, n, dt_s, tuning, work.weights, work.xs, work.Ps, work.shares)

    new, nearest_m = 0.0, math.inf
    speed_mps = modes.USUAL_SPEED_MPS + math.hypot(x[VX], x[VY])
    for k in range(count):
        seen = ranges[k]
        moved_m = speed_mps * seen["age_s"]
        seen["variance_m2"] = track["noise_m2"] + moved_m * moved_m + P[OFFSET, OFFSET]
        seen["variance_m2"] += 2 * tuning.bias_spread_m * tuning.bias_spread_m
        new += seen["new"]
        nearest_m = min(nearest_m, seen["range_m"])

    can_locate = count >= RANGES_TO_LOCATE
    adrift = modes.is_vague(P) and P[X, X] + P[Y, Y] > 0.1 * nearest_m * nearest_m
    restart = can_locate and (fresh or adrift)
    guided = restart or (new >= RANGES_TO_LOCATE and modes.is_vague(work.Ps[MANOEUVRING]))
    told = first and not math.isnan(start_m[X])
    if told:
        x[X], x[Y], x[Z] = start_m[X], start_m[Y], start_m[Z]
    if guided:
        _guide(track, count, fresh, tuning, work)
    if restart or told:
        if restart:
            x[X], x[Y], x[Z] = work.best[X], work.best[Y], work.best[Z]
        _start(track, count, n, RESTART_SPREAD_M if restart else START_SPREAD_M, tuning, work)
        track["side_known"] = told
    elif fresh:
        return math.inf

    _correct(track, count, n, guided, tuning, work)
    modes.keep(track, n, dt_s, work.weights, work.xs, work.Ps)
    modes.blend(track, track["weight"][:], n, x, P)
    radius_m = math.hypot(modes.radius95_m(P), LEAST_RADIUS_M)
    return radius_m + checks.doubt_m(track, count, new, radius_m, tuning, work)


@step
def _assume_nothing(track: Track, n: int, tuning: Tuning, x: Floats, P: Floats) -> None:
    for i in range(n):
        x[i] = 0.0
        for j in range(n):
            P[i, j] = 0.0
        if i >= BIAS and track["link_beacon"][i - BIAS]:
            P[i, i] = tuning.bias_spread_m * tuning.bias_spread_m
    x[Z] = tuning.height_m
    P[OFFSET, OFFSET] = tuning.offset_spread_m * tuning.offset_spread_m
    track["scale_spread"] = max(track["scale_spread"], tuning.scale_spread)
    P[SCALE, SCALE] = track["scale_spread"] * track["scale_spread"]


@step
def _guide(track: Track, count: int, fresh: bool, tuning: Tuning, work: Scratch) -> None:
    """Multilaterate into `work.best`. A fresh track also asks whether the scale is far off."""
    P, ranges, place, best = work.P, work.ranges, work.place, work.best
    as_place(work.x, place)
    poor = math.inf
    if fresh and track["scale_spread"] < tuning.poor_scale_spread:
        poor = locate(
            ranges, count, place, tuning.poor_scale_spread, tuning, best, work.trial, work.normal
        )
    spread = math.sqrt(P[SCALE, SCALE])
    if (
        locate(ranges, count, place, spread, tuning, best, work.trial, work.normal)
        > poor + POOR_SCALE_MARGIN
    ):
        spread = track["scale_spread"] = tuning.poor_scale_spread
        P[SCALE, SCALE] = spread * spread
        locate(ranges, count, place, spread, tuning, best, work.trial, work.normal)


@step
def _start(
    track: Track, count: int, n: int, spread_m: float, tuning: Tuning, work: Scratch
) -> None:
    """Start every mode at `work.x`, keeping only the calibration, and use the whole round."""
    x, P, xs, Ps = work.x, work.P, work.xs, work.Ps
    for mode in range(MODES):
        work.weights[mode] = 1 / MODES
        for i in range(n):
            xs[mode, i] = x[i] if i >= OFFSET or i <= Y else 0.0
            for j in range(n):
                Ps[mode, i, j] = P[i, j] if min(i, j) >= OFFSET else 0.0
        xs[mode, Z] = tuning.height_m
        Ps[mode, Z, Z] = tuning.height_spread_m * tuning.height_spread_m
        Ps[mode, X, X] = Ps[mode, Y, Y] = spread_m * spread_m
        Ps[mode, VX, VX] = Ps[mode, VY, VY] = 0.0 if mode == STANDING else modes.USUAL_SPEED_MPS
    for k in range(count):
        work.ranges[k]["new"] = True
    track["placed"], track["strikes"] = 1.0, 0.0


@step
def _correct(track: Track, count: int, n: int, guided: bool, tuning: Tuning, work: Scratch) -> None:
    """Update and reweigh the modes, and learn how noisy this tag's ranges are."""
    weights, total, surprise = work.weights, 0.0, 0.0
    for mode in range(MODES):
        x, P = work.xs[mode], work.Ps[mode]
        likelihood, mode_surprise = modes.correct(
            x,
            P,
            n,
            mode,
            work.ranges,
            count,
            track["noise_m2"],
            guided and modes.is_vague(P),
            work.best,
            tuning,
            work.PH,
        )
        weights[mode] *= likelihood
        total += weights[mode]
        surprise += weights[mode] * mode_surprise
    for mode in range(MODES):
        weights[mode] /= total
    noise_m2 = track["noise_m2"] * math.exp(tuning.noise_learning_rate * surprise / total)
    track["noise_m2"] = max(noise_m2, tuning.least_noise_m * tuning.least_noise_m)

    # A scale error left free from the start soaks up other errors, so it is freed only on need.
    needed = tuning.scale_spread_per_noise_m * (math.sqrt(noise_m2) - tuning.good_noise_m)
    needed = min(needed, tuning.poor_scale_spread)
    if needed > track["scale_spread"]:
        for mode in range(MODES):
            work.Ps[mode, SCALE, SCALE] += needed * needed - track["scale_spread"] ** 2
        track["scale_spread"] = needed
