"""The estimator: an extended Kalman filter for each tag, over a batch of readings."""

import math

from tracking.contract import Floats, Kind, Records
from tracking.filters.base import CLOCK_RESET_S, ZERO, Rows, Track, epoch_end
from tracking.filters.compiling import kernel, step
from tracking.filters.kalman import rounds
from tracking.filters.kalman.multilateration import Near, radius95_m
from tracking.filters.vehicle_ekf import motion, observation, redundancy
from tracking.filters.vehicle_ekf.state import VX, VY, Tuning, X, Y

RANGE, SPEED = int(Kind.RANGE), int(Kind.SPEED)
LONGEST_COAST_S = 10.0  # without a range; odometry alone places nothing for longer
CHECK_EVERY_S = 0.45
VAGUE_M2 = 1.0
RECKONING_ERROR = 0.1  # of the distance covered since the last range


@kernel
def track_vehicles(
    readings: Records,
    rows: Rows,
    tracks: Records,
    fixes: Records,
    beacons: Floats,
    start: Near,
    tuning: Tuning,
    seen: Records,
) -> int:
    """Give a fix for each epoch that can be placed. `seen` is scratch."""
    made = end = ZERO
    while end < len(readings):
        first, end = end, epoch_end(readings, end)
        track, now_s = tracks[rows[first]], readings[first]["time_s"]
        dt_s = now_s - track["time_s"]
        if track["noise_m2"] == 0 or dt_s < -CLOCK_RESET_S:
            rounds.forget(track)
            track["placed"], track["speed_until_s"], track["heading_until_s"] = 0.0, now_s, now_s
        elif dt_s < 0:
            continue
        track["time_s"] = now_s
        x, P = track["mean"], track["covariance"]
        silent_s = now_s - track["ranged_s"]
        links, changed, speed, heading = _note(track, readings, first, end)

        if track["placed"] and silent_s <= LONGEST_COAST_S:
            motion.sense_manoeuvre(track, dt_s, tuning)
            motion.predict(x, P, dt_s, track["agitation"], tuning)
            if speed or heading:
                observation.take_odometry(track, speed, heading, dt_s, tuning)
            if links:
                changed |= _take_ranges(track, links, beacons, seen)
                uneasy = track["doubt_m"] or track["contradicted_s"]
                if changed or uneasy or now_s - track["checked_s"] > CHECK_EVERY_S:
                    redundancy.check(track, silent_s, beacons, seen)
        elif links:
            near = (x[X], x[Y], silent_s * silent_s) if track["placed"] else start
            redundancy.place_afresh(track, beacons, near, seen)
        else:
            continue
        if not track["placed"]:
            continue

        bias_m2, D = rounds.bias_m2(track), track["dilution"]
        radius_m = track["doubt_m"] + radius95_m(
            P[X, X] + bias_m2 * D[0], P[X, Y] + bias_m2 * D[1], P[Y, Y] + bias_m2 * D[2]
        )
        if not links:
            radius_m += RECKONING_ERROR * silent_s * math.hypot(x[VX], x[VY])
        if math.isfinite(radius_m + x[X] + x[Y] + x[VX] + x[VY]):
            fix = fixes[made]
            fix["time_s"], fix["tag"] = now_s, readings[first]["tag"]
            fix["x_m"], fix["y_m"], fix["z_m"] = x[X], x[Y], tuning.height_m
            fix["vx_mps"], fix["vy_mps"], fix["radius95_m"] = x[VX], x[VY], radius_m
            made += 1
        else:
            track["placed"] = 0.0
    return made


@step(forceinline=True)
def _note(track: Track, readings: Records, first: int, end: int) -> tuple[int, bool, bool, bool]:
    """Keep an epoch's readings.

    Returns a bit for each link heard, and whether a new beacon, a speed and a heading came.
    """
    links, changed, speed, heading, now_s = ZERO, False, False, False, track["time_s"]
    for i in range(first, end):
        kind, value = readings[i]["kind"], readings[i]["value"]
        if kind == RANGE:
            link, fresh = rounds.note(track, readings[i]["beacon"], value, now_s)
            if link >= 0:
                links, track["ranged_s"] = links | 1 << link, now_s
            if fresh:
                changed, track["link_excess"][link], track["link_refused"][link] = True, 0.0, 0.0
        elif kind == SPEED:
            speed, track["speed_mps"] = True, value
            track["speed_until_s"] = now_s + observation.AID_HOLDS_S
        else:
            heading, angle = True, math.radians(value)
            track["heading"][0], track["heading"][1] = math.cos(angle), math.sin(angle)
            track["heading_until_s"] = now_s + observation.AID_HOLDS_S
    return links, changed, speed, heading


@step(forceinline=True)
def _take_ranges(track: Track, links: int, beacons: Floats, seen: Records) -> bool:
    """Update with each link heard. Returns whether any range was refused."""
    x, P = track["mean"], track["covariance"]
    x_m, y_m = x[X], x[Y]
    vague = P[X, X] + P[Y, Y] > VAGUE_M2 + 4 * track["noise_m2"]
    if vague:
        x_m, y_m = redundancy.guide(track, beacons, seen)
    squares = taken = refused = 0.0
    link = ZERO
    while links >> link:
        if links >> link & 1:
            if not (vague and track["link_refused"][link]):
                row = int(track["link_beacon"][link]) - 1
                squares += observation.take_range(track, link, beacons, row, x_m, y_m)
                taken += 1
            refused += track["link_refused"][link]
        link += 1
    if taken:
        rounds.learn_noise(track, squares / taken, taken)
    return refused > 0
