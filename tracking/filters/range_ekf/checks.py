"""Checks of an estimate against the ranges, so that a wrong one is never a confident one."""

import math

from tracking.contract import Floats, Records
from tracking.filters.base import Track
from tracking.filters.compiling import step
from tracking.filters.range_ekf.multilateration import (
    MISFIT,
    RANGES_TO_LOCATE,
    as_place,
    cost,
    locate,
    mirror,
    squared_residual,
)
from tracking.filters.range_ekf.scratch import Scratch
from tracking.filters.range_ekf.state import (
    SCALE,
    Tuning,
    X,
    Y,
)

RIVAL_MARGIN = 6.0  # in log-likelihood: more than one gross error can account for
LONGEST_DETOUR_M = 3.0  # that a blocked path commonly adds
MIRROR_EVIDENCE = 25.0  # chi-squared
LONE_EPOCHS = 8
TOP_SPEED_MPS = 4.0


@step
def doubt_m(
    track: Track, count: int, new: float, radius_m: float, tuning: Tuning, work: Scratch
) -> float:
    """How far off the tag may be in ways that the covariance cannot show. Counts strikes."""
    x, ranges, place = work.x, work.ranges, work.place
    as_place(x, place)
    misfits, least_m, worst_m, off_m = 0, math.inf, 0.0, 0.0
    for k in range(count):
        squared = squared_residual(place, ranges[k])
        if squared > MISFIT:
            misfits += 1
            misfit_m = math.sqrt(squared * ranges[k]["variance_m2"])
            least_m, worst_m = min(least_m, misfit_m), max(worst_m, misfit_m)
    if 2 * misfits > count or (misfits and count < RANGES_TO_LOCATE):
        off_m = 2 * least_m
    # A tag carried across a row of beacons still fits the row; only one other range objects.
    trusted = track["side_known"] != 0 and worst_m < LONGEST_DETOUR_M
    margin = RIVAL_MARGIN if trusted else RIVAL_MARGIN / 3
    to_beat = cost(place, ranges, count) - margin
    if misfits and to_beat > 0 and count >= RANGES_TO_LOCATE:
        spread = math.sqrt(work.P[SCALE, SCALE])
        rival = locate(ranges, count, place, spread, tuning, work.best, work.trial, work.normal)
        if rival < to_beat:
            off_m = max(off_m, math.hypot(work.best[X] - x[X], work.best[Y] - x[Y]))
    track["strikes"] = track["strikes"] + new / count if off_m else 0.0
    return max(off_m, _ambiguity_m(track, count, misfits == 0, radius_m, place, ranges, work.trial))


@step
def _ambiguity_m(
    track: Track,
    count: int,
    fits: bool,
    radius_m: float,
    place: Floats,
    ranges: Records,
    image: Floats,
) -> float:
    """How far off another place is that these beacons could not tell from `place`."""
    if track["lone_epochs"] >= LONE_EPOCHS:
        circle_m, silence_s = 0.0, math.inf
        for k in range(count):
            if ranges[k]["new"]:
                circle_m = 2 * ranges[k]["range_m"]
            else:
                silence_s = min(silence_s, ranges[k]["age_s"])
        return min(circle_m, TOP_SPEED_MPS * silence_s)
    apart_m, evidence = mirror(place, ranges, count, image)
    if evidence > MIRROR_EVIDENCE:
        track["side_known"] = track["side_known"] != 0 or fits
        return 0.0
    if apart_m < 2 * radius_m:
        track["side_known"] = 0.0
    return 0.0 if track["side_known"] else apart_m
