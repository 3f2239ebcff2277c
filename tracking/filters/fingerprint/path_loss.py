"""A rough place from signal strengths: the beacons' centroid, weighted by path loss.

The weights depend only on differences between levels, so the transmit power need not be known.
"""

import math
from typing import Any

import numpy as np

from tracking.contract import Floats, Records
from tracking.filters.base import CLOCK_RESET_S, ZERO, Rows, Track, epoch_end
from tracking.filters.compiling import kernel, step

LINKS = 16
SMOOTHING_S = 2.0
LINK_LIFE_S = 10.0
LEVEL_AT_1M_DBM = -50.0
LOSS_PER_DECADE_DB = 25.0
LEAST_RADIUS_M = 3.0

TRACK = np.dtype(
    [
        ("time_s", "f8"),
        ("link_beacon", "f8", LINKS),  # the beacon's row plus one; 0 for a free link
        ("link_time_s", "f8", LINKS),
        ("link_level_dbm", "f8", LINKS),
    ]
)


@kernel
def track_levels(
    readings: Records,
    rows: Rows,
    tracks: Records,
    fixes: Records,
    beacons_m: Floats,
    height_m: float,
) -> int:
    made = end = ZERO
    while end < len(readings):
        start, end = end, epoch_end(readings, end)
        track, now_s = tracks[rows[start]], readings[start]["time_s"]
        if track["link_beacon"][0] and 0 < track["time_s"] - now_s <= CLOCK_RESET_S:
            continue
        track["time_s"] = now_s
        for i in range(start, end):
            _note(track, readings[i])
        fix = fixes[made]
        fix["time_s"], fix["tag"], fix["z_m"] = now_s, readings[start]["tag"], height_m
        fix["vx_mps"] = fix["vy_mps"] = 0.0
        fix["x_m"], fix["y_m"], fix["radius95_m"] = _centroid(track, beacons_m)
        made += 1
    return made


@step
def _note(track: Track, reading: Any) -> None:
    """Smooth the beacon's level. A new beacon takes a silent link, or that of a weaker one."""
    beacons, times_s, levels = track["link_beacon"], track["link_time_s"], track["link_level_dbm"]
    chosen, weakest_dbm, share = -1, reading["value"], 1.0
    for link in range(LINKS):
        age_s = abs(reading["time_s"] - times_s[link])
        if beacons[link] == reading["beacon"] + 1:
            chosen, share = link, max(-math.expm1(-age_s / SMOOTHING_S), 0.05)
            break
        level_dbm = levels[link] if beacons[link] and age_s <= LINK_LIFE_S else -math.inf
        if level_dbm < weakest_dbm:
            chosen, weakest_dbm = link, level_dbm
    if chosen >= 0:
        beacons[chosen], times_s[chosen] = reading["beacon"] + 1, reading["time_s"]
        levels[chosen] += share * (reading["value"] - levels[chosen])


@step
def _centroid(track: Track, beacons_m: Floats) -> tuple[float, float, float]:
    """Return x, y and a radius that covers both the beacons' spread and the nearest one's reach."""
    heard, nearest_m = 0, math.inf
    total = x_m = y_m = spread_m2 = 0.0
    for link in range(LINKS):
        beacon = int(track["link_beacon"][link]) - 1
        age_s = abs(track["time_s"] - track["link_time_s"][link])
        if not 0 <= beacon < len(beacons_m) or age_s > LINK_LIFE_S:
            continue
        distance_m = 10.0 ** (
            (LEVEL_AT_1M_DBM - track["link_level_dbm"][link]) / LOSS_PER_DECADE_DB
        )
        weight = 1 / (distance_m * distance_m * distance_m)
        dx, dy = beacons_m[beacon, 0] - x_m, beacons_m[beacon, 1] - y_m
        total += weight
        x_m, y_m = x_m + dx * weight / total, y_m + dy * weight / total
        spread_m2 += weight * (dx * dx + dy * dy) * (1 - weight / total)
        heard, nearest_m = heard + 1, min(nearest_m, distance_m)
    reach_m = nearest_m * (1.0 if heard >= 3 else 3.0)
    return x_m, y_m, math.sqrt(spread_m2 / total + reach_m * reach_m + LEAST_RADIUS_M**2)
