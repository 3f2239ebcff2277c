"""Where a vehicle stood at some moment and which way it faced, from its trail. Plain NumPy."""

import math
from typing import NamedTuple

import numpy as np

from tracking.contract import Floats, Records

# A fix, whose heading is NaN; or a reported heading, whose place is NaN.
POINT = np.dtype(
    [
        ("time_s", "<f8"),
        ("x_m", "<f4"),
        ("y_m", "<f4"),
        ("radius95_m", "<f4"),
        ("heading_deg", "<f4"),
    ]
)

SIGMAS_IN_RADIUS = 2.448  # of a round normal error, for 95 %
SPAN_S = 20.0  # how far a dwell and its approach are followed, each way
CORE_S = 1.0  # fixes this near in time say which dwell is meant
STRAY_M = (0.15, 0.4)  # limits on how far a fix may lie from its dwell: its radius, otherwise
LONGEST_GAP_S = 5.0
NOISE_LASTS_S = 1.5  # a filter's errors are much the same for this long
UNSEEN_SPEED_MPS = 1.0
HEADING_HOLDS_S = 2.0
APPROACH_M = 0.8


class Facing(NamedTuple):
    """A belief about where the forks point."""

    angle_deg: float
    sigma_deg: float
    wrong_share: float  # how often it says nothing at all


UNKNOWN_FACING = Facing(0.0, 90.0, 1.0)


class Stand(NamedTuple):
    """A tag's place, with the standard deviation of each coordinate."""

    x_m: float
    y_m: float
    sigma_m: float
    facing: Facing = UNKNOWN_FACING


def stand_at(points: Records, time_s: float) -> Stand | None:
    """`points` are POINT rows in time order. None if no fix is within `SPAN_S`."""
    points = points[np.abs(points["time_s"] - time_s) <= SPAN_S]
    fixes = points[np.isfinite(points["x_m"])]
    if not len(fixes):
        return None
    times_s = fixes["time_s"] - time_s
    places_m = np.column_stack([fixes["x_m"], fixes["y_m"]]).astype(float)
    nearest = int(np.argmin(np.abs(times_s)))
    core = np.abs(times_s - times_s[nearest]) <= CORE_S
    stray_m = float(np.clip(np.median(fixes["radius95_m"][core]), *STRAY_M))
    centre_m = np.median(places_m[core], axis=0)
    for _ in range(2):
        near = np.hypot(*(places_m - centre_m).T) <= stray_m
        near[1:-1] |= near[:-2] & near[2:]  # one wild fix does not end a dwell
        dwell = _run_around(nearest, times_s, near)
        centre_m = np.median(places_m[dwell], axis=0)

    stated_m2 = (float(np.median(fixes["radius95_m"][dwell])) / SIGMAS_IN_RADIUS) ** 2
    # Averaging removes only the error that shows as scatter. Range bias does not, and stays.
    scatter_m2 = min(float(places_m[dwell].var(axis=0).min()), stated_m2 / 2)
    looks = 1 + float(np.ptp(times_s[dwell])) / NOISE_LASTS_S
    variance_m2 = stated_m2 - scatter_m2 * (1 - 1 / looks)
    unseen_s = abs(float(times_s[nearest]))
    seen_either_side = times_s[dwell][0] <= 0 <= times_s[dwell][-1]
    if not seen_either_side:
        variance_m2 += (UNSEEN_SPEED_MPS * max(unseen_s - CORE_S / 2, 0)) ** 2
    facing = _reported(points, time_s, times_s[dwell][0]) or _approached(
        places_m[: dwell.start + 1] - centre_m, times_s[: dwell.start + 1]
    )
    return Stand(float(centre_m[0]), float(centre_m[1]), math.sqrt(variance_m2), facing)


def _run_around(index: int, times_s: Floats, near: np.typing.NDArray[np.bool_]) -> slice:
    """The unbroken run of near fixes that holds `index`."""
    joined = near[:-1] & near[1:] & (np.diff(times_s) <= LONGEST_GAP_S)
    starts = np.concatenate([[0], np.flatnonzero(~joined) + 1, [len(near)]])
    run = int(np.searchsorted(starts, index, side="right"))
    return slice(int(starts[run - 1]), int(starts[run]))


def _reported(points: Records, time_s: float, dwell_began_s: float) -> Facing | None:
    """The headings nearest the moment: a truck can turn on the spot without its tag moving."""
    headings = points[np.isfinite(points["heading_deg"])]
    after_s = headings["time_s"] - time_s
    usable = (after_s >= min(dwell_began_s, -HEADING_HOLDS_S)) & (after_s <= HEADING_HOLDS_S)
    if not usable.any():
        return None
    age_s = float(np.abs(after_s[usable]).min())
    chosen = headings["heading_deg"][usable & (np.abs(after_s) <= age_s + CORE_S)]
    mean = np.exp(1j * np.radians(chosen)).mean()
    return Facing(float(np.angle(mean, deg=True)), 6.0, 0.01 if age_s <= HEADING_HOLDS_S else 0.1)


def _approached(before_m: Floats, times_s: Floats) -> Facing:
    """Forks go into a rack first, so the last stretch driven shows where they point."""
    far = np.flatnonzero(np.hypot(*before_m.T) >= APPROACH_M)
    if not len(far) or np.diff(times_s[far[-1] :]).max(initial=0) > LONGEST_GAP_S:
        return UNKNOWN_FACING
    x_m, y_m = -before_m[far[-1]]
    return Facing(math.degrees(math.atan2(y_m, x_m)), 30.0, 0.1)
