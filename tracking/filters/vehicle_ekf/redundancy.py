"""Starting a track, and checking it against what a whole round of ranges says by itself."""

import math

from tracking.contract import Floats, Records
from tracking.filters.base import Track
from tracking.filters.compiling import step
from tracking.filters.kalman import multilateration, rounds
from tracking.filters.kalman.multilateration import GROSS, Near
from tracking.filters.vehicle_ekf.state import AX, STATES, VX, VY, X, Y

START_VARIANCE = (0.0, 0.0, 1.0, 1.0, 0.3, 0.3)
START_AGITATION = 0.3
BETTER_FIT = 8.0
CONTRADICTED_S = 0.25


@step
def place_afresh(track: Track, beacons: Floats, near: Near, seen: Records) -> None:
    """Start from the latest round, if it has enough ranges."""
    count = rounds.gather(track, beacons, 0.0, 0.0, START_VARIANCE[VX], seen)
    track["placed"] = 0.0
    if count < rounds.RANGES_TO_LOCATE:
        return
    x_m, y_m, cost, used = multilateration.locate(seen, count, near)
    if not math.isfinite(cost):
        return
    x, P = track["mean"], track["covariance"]
    for i in range(STATES):
        x[i] = 0.0
        for j in range(STATES):
            P[i, j] = START_VARIANCE[i] if i == j else 0.0
    for i in range(5):
        track["drift"][i] = 0.0
    xx, xy, yy = multilateration.covariance(seen, count, x_m, y_m)
    vague = max(1.0, cost / (used - 2))
    x[X], x[Y], P[X, X], P[Y, Y] = x_m, y_m, vague * xx, vague * yy
    P[X, Y] = P[Y, X] = vague * xy
    track["placed"], track["contradicted_s"], track["agitation"] = 1.0, 0.0, START_AGITATION
    for link in range(rounds.LINKS):
        track["link_excess"][link] = track["link_refused"][link] = 0.0
    _judge_geometry(track, seen, count)
    rounds.learn_noise(track, cost / (used - 2), 1.0)


@step
def guide(track: Track, beacons: Floats, seen: Records) -> tuple[float, float]:
    """Where to linearise when the prediction is too vague to tell an outlier.

    Ranges that the rest of the round contradicts are marked as refused.
    """
    x, P = track["mean"], track["covariance"]
    count = rounds.gather(track, beacons, x[VX], x[VY], P[VX, VX] + P[VY, VY], seen)
    if count < rounds.RANGES_TO_LOCATE:
        return x[X], x[Y]
    x_m, y_m, _, _ = multilateration.locate(seen, count, (x[X], x[Y], P[X, X] + P[Y, Y]))
    for i in range(count):
        track["link_refused"][seen[i]["link"]] = 1 - seen[i]["used"]
    return x_m, y_m


@step
def check(track: Track, dt_s: float, beacons: Floats, seen: Records) -> None:
    """Set the track's doubt, and start again if the round keeps fitting another place better."""
    x, P = track["mean"], track["covariance"]
    speed_m2ps2 = (P[VX, VX] + P[VY, VY]) / 2 + 0.05 * (x[VX] ** 2 + x[VY] ** 2) + P[AX, AX] / 4
    count = rounds.gather(track, beacons, x[VX], x[VY], speed_m2ps2, seen)
    refused, worst_m = 0, 0.0
    for i in range(count):
        if track["link_refused"][seen[i]["link"]]:
            seen[i]["used"], refused = 0, refused + 1
            off_m = abs(seen[i]["range_m"] - multilateration.distance_m(seen[i], x[X], x[Y]))
            worst_m = max(worst_m, off_m)
    track["doubt_m"] = 0.0
    if refused < count:
        _judge_geometry(track, seen, count)
    contradicted_s, track["contradicted_s"] = track["contradicted_s"], 0.0
    if not refused or (refused == 1 and count > rounds.RANGES_TO_LOCATE and not track["doubt_m"]):
        return
    if count - refused < rounds.RANGES_TO_LOCATE:
        track["doubt_m"] = max(track["doubt_m"], worst_m)
    if count < rounds.RANGES_TO_LOCATE:
        return
    for i in range(count):
        seen[i]["used"] = 1
    held = multilateration.misfit(seen, count, x[X], x[Y], GROSS)
    near = (x[X], x[Y], 1.0)
    x_m, y_m, cost, used = multilateration.locate(seen, count, near)
    if cost + GROSS * (count - used) + BETTER_FIT < held or refused == count:
        track["doubt_m"] = max(track["doubt_m"], math.hypot(x_m - x[X], y_m - x[Y]))
        track["contradicted_s"] = contradicted_s + dt_s
        if track["contradicted_s"] > CONTRADICTED_S:
            place_afresh(track, beacons, near, seen)


@step
def _judge_geometry(track: Track, seen: Records, count: int) -> None:
    x, dilution = track["mean"], track["dilution"]
    track["doubt_m"] = multilateration.mirror_doubt_m(seen, count, x[X], x[Y])
    for i in range(count):
        seen[i]["weight"] = 1 / track["noise_m2"]
    xx, xy, yy = multilateration.covariance(seen, count, x[X], x[Y])
    scale = 1 / track["noise_m2"]
    dilution[0], dilution[1], dilution[2] = xx * scale, xy * scale, yy * scale
    track["checked_s"] = track["time_s"]
