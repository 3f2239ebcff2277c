"""Each tag's latest range to each beacon, so that ranges arriving singly still make a round."""

import math
from typing import Any

import numpy as np

from tracking.contract import Floats, Records
from tracking.filters.base import ZERO, Track
from tracking.filters.compiling import step

LINKS = 12
RANGES_TO_LOCATE = 3
OLDEST_S = 60.0
FIRST_NOISE_M2, LEAST_NOISE_M2 = 0.2**2, 0.04**2
LEAST_BIAS_M2 = 0.08**2  # an offset common to all beacons hardly shows in the residuals

# The part of a track that this module keeps.
LINK_FIELDS: list[Any] = [
    ("noise_m2", "f8"),  # the learnt variance of a range; 0 for a tag never heard
    ("lessons", "f8"),  # how many residuals that rests on
    ("lasting_m2", "f8"),  # the covariance of a link's successive residuals
    ("link_beacon", "f8", LINKS),  # the beacon's row plus one; 0 for a free link
    ("link_time_s", "f8", LINKS),
    ("link_range_m", "f8", LINKS),
    ("link_residual_m", "f8", LINKS),
]

SEEN = np.dtype(
    [
        ("link", "i8"),
        ("x_m", "f8"),
        ("y_m", "f8"),
        ("drop_m2", "f8"),  # the square of the beacon's height above the tag
        ("range_m", "f8"),
        ("age_s", "f8"),
        ("weight", "f8"),  # one over the variance
        ("used", "i8"),  # 0 once set aside as an outlier
    ]
)


def beacon_table(beacons_m: Floats, height_m: float) -> Floats:
    """Rows of x, y and squared height above the tag. A beacon of unknown height is level."""
    table = np.array(beacons_m, np.float64, order="C").reshape(-1, 3)
    table[:, 2] = np.nan_to_num(table[:, 2] - height_m) ** 2
    return table


@step
def forget(track: Track) -> None:
    track["noise_m2"], track["lessons"], track["lasting_m2"] = FIRST_NOISE_M2, 0.0, 0.0
    for link in range(LINKS):
        track["link_beacon"][link] = 0.0


@step(forceinline=True)
def note(track: Track, beacon: int, range_m: float, now_s: float) -> tuple[int, bool]:
    """Keep a range. Returns its link, or -1 if all hold nearer beacons, and whether that is new."""
    beacons, times_s, ranges_m = track["link_beacon"], track["link_time_s"], track["link_range_m"]
    link = ZERO
    while link < LINKS and beacons[link] != beacon + 1 and beacons[link] != 0:
        link += 1
    if link == LINKS:
        link = ZERO
        for other in range(LINKS):
            if (times_s[other], -ranges_m[other]) < (times_s[link], -ranges_m[link]):
                link = other
        if times_s[link] == now_s and ranges_m[link] <= range_m:
            return -1, False
    fresh = beacons[link] != beacon + 1
    if fresh:
        beacons[link], track["link_residual_m"][link] = beacon + 1, 0.0
    times_s[link], ranges_m[link] = now_s, range_m
    return link, fresh


@step
def gather(
    track: Track, beacons: Floats, vx_mps: float, vy_mps: float, speed_m2ps2: float, seen: Records
) -> int:
    """Fill `seen` with the latest round, and return its size.

    The beacon of an older range is moved along with the tag, and the range counts for less by
    `speed_m2ps2`, the variance of that velocity.
    """
    first = second = third = math.inf
    links = ZERO
    while links < LINKS and 0 < track["link_beacon"][links] <= len(beacons):
        age_s = track["time_s"] - track["link_time_s"][links]
        third = min(third, max(second, age_s))
        second = min(second, max(first, age_s))
        first = min(first, age_s)
        links += 1
    count = ZERO
    for link in range(links):
        age_s = track["time_s"] - track["link_time_s"][link]
        if age_s <= min(first + 3 * (third - first), OLDEST_S):
            row, one = int(track["link_beacon"][link]) - 1, seen[count]
            one["x_m"] = beacons[row, 0] + vx_mps * age_s
            one["y_m"] = beacons[row, 1] + vy_mps * age_s
            one["drop_m2"], one["range_m"] = beacons[row, 2], track["link_range_m"][link]
            one["link"], one["age_s"], one["used"] = link, age_s, 1
            one["weight"] = 1 / (track["noise_m2"] + speed_m2ps2 * age_s * age_s)
            count += 1
    return count


@step(forceinline=True)
def learn_noise(track: Track, ratio: float, lessons: float) -> None:
    """`ratio` is the mean of some squared residuals over their expected value."""
    rate = min(max(0.008, 2 / (8 + track["lessons"])) * lessons, 0.5)
    ratio = min(ratio, 7 + 400 / (1 + track["lessons"]) ** 2)  # the first guess may be far off
    track["noise_m2"] = max(track["noise_m2"] * (1 + rate * (ratio - 1)), LEAST_NOISE_M2)
    track["lessons"] = min(track["lessons"] + lessons, 1000.0)


@step(forceinline=True)
def learn_bias(track: Track, link: int, residual_m: float) -> None:
    product_m2 = residual_m * track["link_residual_m"][link]
    track["lasting_m2"] += max(0.01, 1 / (4 + track["lessons"])) * (
        product_m2 - track["lasting_m2"]
    )
    track["link_residual_m"][link] = residual_m


@step(forceinline=True)
def bias_m2(track: Track) -> float:
    """The range error that averaging cannot remove. About half of it hides in the position."""
    return LEAST_BIAS_M2 + 2 * max(track["lasting_m2"], 0.0)
