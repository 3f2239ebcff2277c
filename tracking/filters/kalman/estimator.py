"""The estimator: multilaterate each round of ranges, then filter the places."""

import math

import numpy as np

from tracking.contract import Floats, Records
from tracking.filters.base import CLOCK_RESET_S, ZERO, Rows, Track, epoch_end
from tracking.filters.compiling import kernel, step
from tracking.filters.kalman import bank, motion, multilateration, rounds
from tracking.filters.kalman.multilateration import Near

TRACK = np.dtype(
    [
        ("time_s", "f8"),
        ("placed", "f8"),  # 1 while the bank holds an estimate
        ("strikes", "f8"),  # rounds in a row that no filter could have reached
        ("news", "f8"),  # rounds' worth of ranges since the last correction
        *rounds.LINK_FIELDS,
        *bank.BANK_FIELDS,
    ]
)

JUMP = 18.0  # a squared innovation, in variances, that is not believed at once
STRIKES_TO_RESTART = 2.5
LONGEST_COAST_S = 10.0
STALE_S, STRAYING_MPS = 2.0, 1.0  # a round that leans on older ranges than this widens the radius
UNKNOWN_SPEED_M2PS2, MOST_SPEED_M2PS2 = 1.0, 0.2


@kernel
def track_places(
    readings: Records,
    rows: Rows,
    tracks: Records,
    fixes: Records,
    beacons: Floats,
    height_m: float,
    start: Near,
    seen: Records,
    x: Floats,
) -> int:
    """Give a fix for each epoch that can be placed. `seen` and `x` are scratch."""
    made = end = ZERO
    while end < len(readings):
        first, end = end, epoch_end(readings, end)
        track, now_s = tracks[rows[first]], readings[first]["time_s"]
        dt_s = now_s - track["time_s"]
        if track["noise_m2"] == 0 or dt_s < -CLOCK_RESET_S:
            rounds.forget(track)
            track["placed"] = 0.0
        elif dt_s < 0:
            continue
        track["time_s"] = now_s
        for i in range(first, end):
            rounds.note(track, readings[i]["beacon"], readings[i]["value"], now_s)
        radius_m = _follow(track, dt_s, beacons, start, seen, x)
        if math.isfinite(radius_m + x[0] + x[1] + x[2] + x[3]):
            fix = fixes[made]
            fix["time_s"], fix["tag"] = now_s, readings[first]["tag"]
            fix["x_m"], fix["y_m"], fix["z_m"] = x[0], x[1], height_m
            fix["vx_mps"], fix["vy_mps"], fix["radius95_m"] = x[2], x[3], radius_m
            made += 1
        else:
            track["placed"] = 0.0
    return made


@step
def _follow(
    track: Track, dt_s: float, beacons: Floats, near: Near, seen: Records, x: Floats
) -> float:
    """Take one epoch. Leaves the estimate in `x`, and returns its radius or infinity."""
    vx, vy, vv = 0.0, 0.0, UNKNOWN_SPEED_M2PS2
    following = track["placed"] != 0 and dt_s <= LONGEST_COAST_S
    if following:
        for k in range(bank.FILTERS):
            q = motion.ACCELERATION_M2PS3[k]
            motion.predict(track["mean"][k], track["covariance"][k], dt_s, q)
        xx, xy, yy, vv = bank.blend(track, x)
        near, vx, vy = (x[0], x[1], xx + yy + track["noise_m2"]), x[2], x[3]
    elif track["placed"]:
        bank.blend(track, x)
        near = (x[0], x[1], dt_s * dt_s)
    # Unbounded, a noisy velocity would excuse every misfit, and the noise would never be learnt.
    speed_m2ps2 = min(vv + 0.01 + 0.05 * (vx * vx + vy * vy), MOST_SPEED_M2PS2) if following else vv
    count = rounds.gather(track, beacons, vx, vy, speed_m2ps2, seen)
    if count < rounds.RANGES_TO_LOCATE:
        return math.inf

    x_m, y_m, cost, used = multilateration.locate(seen, count, near)
    if not math.isfinite(cost):
        return math.inf
    xx, xy, yy = multilateration.covariance(seen, count, x_m, y_m)
    lag_s, share = _learn(track, seen, count, x_m, y_m)
    # A round that fits far worse than usual is as vague as its own misfit says.
    vague = max(1.0, cost / (used - 2) / 4)
    bias = rounds.bias_m2(track) / track["noise_m2"]
    rounds.learn_noise(track, cost / (used - 2) + (used < count), max(share, 0.5) * (used - 2))
    place = (x_m, y_m, vague * xx, vague * xy, vague * yy)

    doubt_m = multilateration.mirror_doubt_m(seen, count, x_m, y_m)
    track["news"] += share
    jumped = following and _jump(track, place) > JUMP
    track["strikes"] = track["strikes"] + max(share, dt_s) if jumped else 0.0
    if not following or track["strikes"] > STRIKES_TO_RESTART:
        bank.start(track, place)
        track["placed"], track["strikes"] = 1.0, 0.0
    elif jumped:
        doubt_m += math.hypot(x_m - x[0], y_m - x[1])
    elif track["news"] > 0.9:  # waiting for a whole round keeps a range from counting twice
        track["news"] = 0.0
        then = (x_m - lag_s * vx, y_m - lag_s * vy, place[2], place[3], place[4])
        bank.correct(track, then, lag_s, x)
    pxx, pxy, pyy, vv = bank.blend(track, x)
    if doubt_m:
        doubt_m = max(doubt_m, multilateration.mirror_doubt_m(seen, count, x[0], x[1]))
    oldest_s = 0.0
    for i in range(count):
        oldest_s = max(oldest_s, seen[i]["age_s"])
    doubt_m += (STRAYING_MPS + math.hypot(vx, vy)) * max(oldest_s - STALE_S, 0.0)
    return doubt_m + multilateration.radius95_m(pxx + bias * xx, pxy + bias * xy, pyy + bias * yy)


@step
def _learn(track: Track, seen: Records, count: int, x_m: float, y_m: float) -> tuple[float, float]:
    """Note the new residuals. Returns the round's mean age, and the share of it that is new."""
    total = aged = new = 0.0
    for i in range(count):
        one = seen[i]
        if one["used"]:
            total, aged = total + one["weight"], aged + one["weight"] * one["age_s"]
            if one["age_s"] == 0:
                new += one["weight"]
                most_m = 4 * math.sqrt(track["noise_m2"])
                residual_m = one["range_m"] - multilateration.distance_m(one, x_m, y_m)
                rounds.learn_bias(track, one["link"], max(-most_m, min(residual_m, most_m)))
    return aged / total, new / total


@step
def _jump(track: Track, place: bank.Place) -> float:
    """The squared innovation, in variances, of the most agile filter."""
    x, P = track["mean"][bank.FILTERS - 1], track["covariance"][bank.FILTERS - 1]
    dx, dy = place[0] - x[0], place[1] - x[1]
    xx, xy, yy = P[0, 0] + place[2], P[0, 1] + place[3], P[1, 1] + place[4]
    return (yy * dx * dx - 2 * xy * dx * dy + xx * dy * dy) / (xx * yy - xy * xy)
