"""A constant-velocity Kalman filter that takes a jump once the next position confirms it."""

import math
from typing import Any

import numpy as np

from tracking.contract import Records
from tracking.filters.base import (
    CLOCK_RESET_S,
    MAX_COORDINATE_M,
    RADIUS95_PER_SIGMA,
    ZERO,
    Rows,
    Track,
    epoch_end,
)
from tracking.filters.compiling import kernel, step

ACCELERATION_M2PS3 = 1.0
FIRST_SPEED_M2PS2 = 4.0
LONGEST_COAST_S = 10.0
GATE = 16.0  # chi-squared with two degrees of freedom: 3 good positions in 10,000 fall outside
LEAST_RADIUS_M = 0.01

# Both axes share one covariance: `pp` of the place, `vv` of the velocity, `pv` between them.
_FIELDS = ("time_s", "x_m", "y_m", "z_m", "vx_mps", "vy_mps", "pp", "pv", "vv", "doubted")
TRACK = np.dtype([(name, "f8") for name in _FIELDS])


@kernel
def track_positions(
    readings: Records,
    rows: Rows,
    tracks: Records,
    fixes: Records,
    usual_radius_m: float,
    height_m: float,
) -> int:
    made = end = ZERO
    while end < len(readings):
        start, end = end, epoch_end(readings, end)
        track, now_s = tracks[rows[start]], readings[start]["time_s"]
        dt_s = now_s - track["time_s"]
        if track["pp"] == 0 or not -CLOCK_RESET_S <= dt_s <= LONGEST_COAST_S:
            track["pp"] = 0.0
        elif dt_s < 0:
            continue
        else:
            _predict(track, dt_s)
        track["time_s"] = now_s

        radius_m = math.inf
        for i in range(start, end):
            stated_m = readings[i]["value"] if readings[i]["value"] > 0 else usual_radius_m
            radius_m = _correct(track, readings[i], max(stated_m, LEAST_RADIUS_M), height_m)

        fix = fixes[made]
        fix["time_s"], fix["tag"], fix["radius95_m"] = now_s, readings[start]["tag"], radius_m
        fix["x_m"], fix["y_m"], fix["z_m"] = track["x_m"], track["y_m"], track["z_m"]
        fix["vx_mps"], fix["vy_mps"] = track["vx_mps"], track["vy_mps"]
        made += 1
    return made


@step
def _predict(track: Track, dt_s: float) -> None:
    q = ACCELERATION_M2PS3 * dt_s
    track["x_m"] += dt_s * track["vx_mps"]
    track["y_m"] += dt_s * track["vy_mps"]
    track["pp"] += dt_s * (2 * track["pv"] + dt_s * (track["vv"] + q / 3))
    track["pv"] += dt_s * (track["vv"] + q / 2)
    track["vv"] += q


@step
def _correct(track: Track, reading: Any, stated_m: float, height_m: float) -> float:
    """Take one position and return the radius of the result.

    A sender's errors persist from one position to the next, so smoothing never shrinks its radius.
    """
    R = stated_m * stated_m / (RADIUS95_PER_SIGMA * RADIUS95_PER_SIGMA)
    dx, dy, S = reading["x_m"] - track["x_m"], reading["y_m"] - track["y_m"], track["pp"] + R
    jumped = dx * dx + dy * dy > GATE * S
    if track["pp"] == 0 or (jumped and track["doubted"] != 0):
        track["x_m"], track["y_m"], track["z_m"] = reading["x_m"], reading["y_m"], height_m
        track["vx_mps"] = track["vy_mps"] = track["pv"] = 0.0
        track["pp"], track["vv"] = R, FIRST_SPEED_M2PS2
    elif jumped:
        track["doubted"] = 1.0
        return stated_m + math.hypot(dx, dy)
    else:
        place_gain, velocity_gain = track["pp"] / S, track["pv"] / S
        track["x_m"] += place_gain * dx
        track["y_m"] += place_gain * dy
        track["vx_mps"] += velocity_gain * dx
        track["vy_mps"] += velocity_gain * dy
        track["vv"] -= velocity_gain * track["pv"]
        track["pv"] *= R / S
        track["pp"] *= R / S
    track["doubted"] = 0.0
    if abs(reading["z_m"]) <= MAX_COORDINATE_M:
        track["z_m"] = reading["z_m"]
    return stated_m
