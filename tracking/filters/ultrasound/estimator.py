"""Sampling, importance weighting and resampling (SIR), over a batch of tags."""

import math

from tracking.contract import Records
from tracking.filters.base import CLOCK_RESET_S, ZERO, Rows, Track, epoch_end
from tracking.filters.compiling import kernel, step
from tracking.filters.ultrasound.evidence import judge, learn_noise, least_radius, remember, tally
from tracking.filters.ultrasound.motion import guess_speeds, jitter, move, scatter
from tracking.filters.ultrasound.observation import residual, weigh
from tracking.filters.ultrasound.obstacles import stop_at_walls
from tracking.filters.ultrasound.sampling import draw_noise, next_key, repeat, resample, summarise
from tracking.filters.ultrasound.state import (
    FITS,
    MISFITS,
    VX,
    VY,
    Scratch,
    Setup,
    Singles,
    X,
    Y,
    Z,
)

SETTLED_KEPT, SETTLED_WEIGHED, MOVING_KEPT = 32, 256, 512
SETTLED_MPS, SETTLED_SIGMAS = 0.03, 2.0
LEAST_EFFECTIVE = 25.0
MOST_STAGES, BLUR_PER_SPREAD = 8, 0.25
LONGEST_GAP_S = 120.0  # particles spread no further after this
MOST_DOUBTS = 2
DOUBT_KEPT, MOST_KEPT_DOUBT_M = 0.6, 1.0  # a longer jump starts a search instead
LEAST_RADIUS_M = 0.01


@kernel
def track_tags(
    readings: Records,
    rows: Rows,
    tracks: Records,
    clouds: Singles,
    fixes: Records,
    setup: Setup,
    scratch: Scratch,
) -> int:
    count = end = ZERO
    while end < len(readings):
        start, end = end, epoch_end(readings, end)
        first, track = readings[start], tracks[rows[start]]
        elapsed_s = first["time_s"] - track["time_s"]
        if not track["draws"] or elapsed_s < -CLOCK_RESET_S:
            track["kept"] = track["heard"] = elapsed_s = 0.0
            track["height_m"] = setup.height_m
        elif elapsed_s < 0:
            continue
        track["time_s"], elapsed_s = first["time_s"], min(elapsed_s, LONGEST_GAP_S)
        new = remember(track, readings[start:end], elapsed_s)
        stream = first["tag"] + (setup.seed << 32)
        radius_m = _advance(track, clouds[rows[start]], setup, scratch, stream, new, elapsed_s)
        fix, mean = fixes[count], scratch.mean
        fix["time_s"], fix["tag"], fix["radius95_m"] = first["time_s"], first["tag"], radius_m
        fix["x_m"], fix["y_m"] = track["origin_x_m"] + mean[X], track["origin_y_m"] + mean[Y]
        fix["z_m"], fix["vx_mps"], fix["vy_mps"] = mean[Z], mean[VX], mean[VY]
        count += 1
    return count


@step
def _advance(
    track: Track, kept: Singles, setup: Setup, scratch: Scratch, stream: int, new: int, dt_s: float
) -> float:
    """One step of one tag. Leaves the estimate in `scratch`, and returns its radius."""
    most, heard = len(scratch.weights), int(track["heard"])
    count, searching, placed, radius_m = most, track["kept"] == 0, False, 0.0
    if setup.adaptive and track["kept"] == SETTLED_KEPT:
        count = min(SETTLED_WEIGHED, most)
    while True:  # a few particles, then all, then a search: until the ranges are explained
        ranges = heard if searching else new
        draw_noise(track, stream, scratch.noise, count)
        if searching:
            _start(track, setup, scratch, new)
        else:
            repeat(kept, int(track["kept"]), scratch.spare, count)
            move(track, setup, scratch, count, dt_s)
            if len(setup.walls_m):
                stop_at_walls(track, setup.walls_m, scratch.spare, scratch.cloud, count)
        enough = _correct(track, setup, scratch, stream, count, ranges, dt_s)
        judge(track, setup, scratch, ranges)
        radius_m, placed = least_radius(track, setup, scratch)
        misfits = tally(track, MISFITS, heard)
        doubted = misfits > 0 and (not placed or 3 * misfits > heard)
        if count < most and (doubted or not enough):
            count = most
            continue
        track["doubts"] = track["doubts"] + 1 if doubted and not searching else 0
        voters = new if new > 2 else heard
        outvoted = tally(track, MISFITS, voters) > max(1, 2 * tally(track, FITS, voters))
        if searching or not (outvoted or track["doubts"] >= MOST_DOUBTS):
            break
        searching = True

    spread_m = math.hypot(scratch.spread_m[X], scratch.spread_m[Y])
    if placed and tally(track, FITS, heard) > 3:
        track["height_m"] = scratch.mean[Z]
    # Three ranges fit some height even if one is an echo.
    radius_m = math.hypot(radius_m, scratch.mean[Z] - track["height_m"])
    track["doubt_m"] *= 0.0 if searching else DOUBT_KEPT
    if doubted:  # under a ceiling, a range changes by much less than the place does
        for slot in range(new):
            radius_m = max(radius_m, 2 * abs(residual(track, setup, scratch, slot)[0]))
        if misfits > 1:  # one is more likely an echo than a move
            track["doubt_m"] = min(radius_m, MOST_KEPT_DOUBT_M)
    radius_m = max(radius_m, track["doubt_m"])
    if placed or not searching:
        _keep(track, kept, setup, scratch, stream, count, searching)
    if heard > 2 and (placed or misfits > 0):
        learn_noise(track, setup, scratch, new)
    return max(math.hypot(2 * spread_m, radius_m), LEAST_RADIUS_M)


@step
def _start(track: Track, setup: Setup, scratch: Scratch, new: int) -> None:
    """Scatter about the nearest beacon, far enough that its range may itself be wrong."""
    track["kept"] = 0
    nearest_m = setup.beacons_m[int(track["beacon"][0])]
    track["origin_x_m"], track["origin_y_m"] = nearest_m[0], nearest_m[1]
    reach_m = max(track["range_m"][0], 0.7 * track["range_m"][min(1, new - 1)])
    scatter(setup, scratch, len(scratch.weights), 1.05 * reach_m + 0.2)


@step
def _correct(
    track: Track, setup: Setup, scratch: Scratch, stream: int, count: int, ranges: int, dt_s: float
) -> bool:
    """Weigh the cloud, and say whether enough particles carry the weight.

    Ranges good to a centimetre leave few of a wide cloud. Then it is drawn in by stages: weighed
    with blurred ranges, resampled and jittered.
    """
    blur_m, enough = math.inf, False
    for stage in range(MOST_STAGES + 1):
        weigh(track, setup, scratch, count, ranges, 0.0)
        enough = summarise(scratch, count) >= min(LEAST_EFFECTIVE, count / 10)
        if enough or stage == MOST_STAGES or count < len(scratch.weights):
            break
        for i in range(count):
            scratch.weights[i] = 1
        summarise(scratch, count)
        spread_m = math.hypot(scratch.spread_m[X], scratch.spread_m[Y])
        blur_m = min(BLUR_PER_SPREAD * spread_m, 0.6 * blur_m)
        weigh(track, setup, scratch, count, ranges, blur_m)
        summarise(scratch, count)
        resample(scratch, count, scratch.spare, count, next_key(track, stream))
        draw_noise(track, stream, scratch.noise, count)
        jitter(setup, scratch, count, blur_m, dt_s)
        if len(setup.walls_m) and track["kept"]:
            stop_at_walls(track, setup.walls_m, scratch.spare, scratch.cloud, count)
    return enough


@step
def _keep(
    track: Track, kept: Singles, setup: Setup, scratch: Scratch, stream: int, count: int, new: bool
) -> None:
    """Resample into the tag's own cloud: a small one once it has settled."""
    wanted, mean, spread_m = kept.shape[1], scratch.mean, scratch.spread_m
    if setup.adaptive and not new and math.hypot(mean[VX], mean[VY]) < SETTLED_MPS:
        sigma_m = residual(track, setup, scratch, ZERO)[1]
        if math.hypot(spread_m[X], spread_m[Y]) < SETTLED_SIGMAS * sigma_m:
            wanted = SETTLED_KEPT
    resample(scratch, count, kept, wanted, next_key(track, stream))
    if new:
        draw_noise(track, stream, scratch.noise, wanted)
        guess_speeds(kept, wanted, scratch.noise)
    track["kept"] = wanted
    for axis in range(3):
        track["spread_m"][axis] = spread_m[axis]
