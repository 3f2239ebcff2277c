"""The particle filter's cycle: move, weigh, review, estimate, resample."""

import math
from typing import Any, NamedTuple

from tracking.contract import Kind, Records
from tracking.filters.base import CLOCK_RESET_S, ZERO, Rows, Track, epoch_end
from tracking.filters.compiling import kernel, step
from tracking.filters.fingerprint.floor import Floor
from tracking.filters.fingerprint.motion import move, unrest
from tracking.filters.fingerprint.observation import Radio, centroid_m, note, weigh
from tracking.filters.fingerprint.renewal import Scratch, resample, review, stir
from tracking.filters.fingerprint.state import GAINS, LINKS, jitter

RSSI, SPEED = int(Kind.RSSI), int(Kind.SPEED)
MOVE_EVERY_S, REVIEW_EVERY_S = 0.3, 2.0
AID_LIFE_S = 3.0
STIR_AFTER_S, SETTLED_AFTER_S = 4.0, 20.0
SETTLED_PARTICLES = 64
WAKING_MISFIT = 1.7
FIRST_GAIN_SHARE = 0.5  # of the gain's variance, left after the first levels
RADIUS_MARGIN, UNSURVEYED_MARGIN = 1.05, 1.3  # for what the model leaves out
OVERSHOOT_S = 1.3  # a sudden stop or turn takes about this long to show in the levels
CENTROID_SHARE = 0.7  # with no survey the law is a guess, and a wrong one drives the cloud outwards
LEAST_RADIUS_M, LEAST_UNSURVEYED_RADIUS_M = 0.7, 3.0


class Tags(NamedTuple):
    """What holds for all of a site's tags."""

    height_m: float
    top_speed_mps: float
    start_x_m: float  # from the grid's corner; NaN if not known
    start_y_m: float


@kernel
def track_levels(
    readings: Records,
    rows: Rows,
    tracks: Records,
    clouds: Records,
    fixes: Records,
    floor: Floor,
    radio: Radio,
    tags: Tags,
    scratch: Scratch,
) -> int:
    """Fill `fixes` from readings sorted by tag and time, and return how many there are."""
    made = end = ZERO
    while end < len(readings):
        start, end = end, epoch_end(readings, end)
        track, cloud, now_s = tracks[rows[start]], clouds[rows[start]], readings[start]["time_s"]
        if now_s < track["time_s"]:
            if track["time_s"] - now_s <= CLOCK_RESET_S:
                continue
            _forget(track)
        track["time_s"] = now_s
        if track["count"] and now_s - track["moved_s"] >= MOVE_EVERY_S:
            move(track, cloud, floor, now_s, tags.top_speed_mps)
        heard = False
        for i in range(start, end):
            if readings[i]["kind"] != RSSI:
                _note_aid(track, readings[i])
                continue
            heard, link = True, note(track, cloud, radio, readings[i])
            if link >= 0 and track["count"]:
                weigh(track, cloud, floor, radio, link)

        if track["misfit"] > WAKING_MISFIT:
            track["still_s"] = 0.0

        is_new, since_s = not track["count"], now_s - track["reviewed_s"]
        if heard and (is_new or since_s * unrest(track) >= REVIEW_EVERY_S):
            review(track, cloud, floor, radio, scratch, tags.top_speed_mps)
            track["reviewed_s"] = now_s
            if is_new:
                _begin(track, cloud, radio, tags)
            else:
                _note_stillness(track, cloud, since_s)
                if track["still_s"] >= STIR_AFTER_S:
                    stir(track, cloud, floor, radio, scratch)
        if not track["count"]:
            continue

        fix = fixes[made]
        fix["time_s"], fix["tag"], fix["z_m"] = now_s, readings[start]["tag"], tags.height_m
        effective = _estimate(track, cloud, floor, radio, fix)
        made += 1
        wanted = SETTLED_PARTICLES if track["still_s"] >= SETTLED_AFTER_S else len(cloud)
        if effective < track["count"] / 2 or wanted != track["count"]:
            resample(track, cloud, scratch.cloud, wanted)
    return made


@step
def _forget(track: Track) -> None:
    track["count"], track["still_s"] = 0, 0.0
    track["wheel_until_s"] = track["compass_until_s"] = -1e300
    for link in range(LINKS):
        track["beacon"][link] = 0


@step
def _begin(track: Track, cloud: Records, radio: Radio, tags: Tags) -> None:
    track["moved_s"] = track["time_s"]
    for slot in range(GAINS):
        track["gain_db2"][slot] = FIRST_GAIN_SHARE * radio.gain_db2[slot]
    if math.isfinite(tags.start_x_m):
        for i in range(track["count"]):
            if i % 5:  # the rest guard against a wrong start
                cloud[i]["x_m"] = tags.start_x_m + 0.7 * jitter(track)
                cloud[i]["y_m"] = tags.start_y_m + 0.7 * jitter(track)


@step
def _note_aid(track: Track, reading: Any) -> None:
    until_s = reading["time_s"] + AID_LIFE_S
    if reading["kind"] == SPEED:
        track["wheel_mps"], track["wheel_until_s"] = reading["value"], until_s
    else:
        track["compass_rad"], track["compass_until_s"] = math.radians(reading["value"]), until_s


@step
def _note_stillness(track: Track, cloud: Records, elapsed_s: float) -> None:
    balance = 0.0  # the weight that stands, less the weight that moves
    for i in range(track["count"]):
        moves = cloud[i]["vx_mps"] != 0 or cloud[i]["vy_mps"] != 0
        balance += -cloud[i]["weight"] if moves else cloud[i]["weight"]
    if balance > 0:
        track["still_s"] += min(elapsed_s, SETTLED_AFTER_S / 2)
    else:
        track["still_s"] = min(track["still_s"] / 2, SETTLED_AFTER_S / 2)


@step(fastmath=True)
def _estimate(track: Track, cloud: Records, floor: Floor, radio: Radio, fix: Any) -> float:
    """Write the cloud's mean and radius into the fix; return the effective number of particles."""
    total = squares = x = y = vx = vy = xx = xy = yy = 0.0
    for i in range(track["count"]):
        particle = cloud[i]
        # The floor keeps a cloud usable whose weights have all run out.
        weight = particle["weight"] + 1e-35
        wx, wy = weight * particle["x_m"], weight * particle["y_m"]
        total, squares, x, y = total + weight, squares + weight * weight, x + wx, y + wy
        xx, yy = xx + wx * particle["x_m"], yy + wy * particle["y_m"]
        xy += wx * particle["y_m"]
        vx, vy = vx + weight * particle["vx_mps"], vy + weight * particle["vy_mps"]
    for i in range(track["count"]):
        cloud[i]["weight"] = (cloud[i]["weight"] + 1e-35) / total
    x, y, ahead_s = x / total, y / total, track["time_s"] - track["moved_s"]
    xx, xy, yy = xx / total - x * x, xy / total - x * y, yy / total - y * y
    fix["vx_mps"], fix["vy_mps"] = vx / total, vy / total
    fix["x_m"] = floor.x_m + x + ahead_s * vx / total
    fix["y_m"] = floor.y_m + y + ahead_s * vy / total

    links = surveyed = 0
    for link in range(LINKS):
        if track["beacon"][link]:
            links, surveyed = links + 1, surveyed + radio.surveyed[track["beacon"][link] - 1]
    margin, least_m = RADIUS_MARGIN, max(LEAST_RADIUS_M, floor.cell_m)
    if 2 * surveyed < links:
        margin, least_m = UNSURVEYED_MARGIN, max(LEAST_UNSURVEYED_RADIUS_M, floor.cell_m)
        centre_x, centre_y = centroid_m(track, floor, radio)
        dx, dy = CENTROID_SHARE * (centre_x - x), CENTROID_SHARE * (centre_y - y)
        fix["x_m"] += dx
        fix["y_m"] += dy
        xx, xy, yy = xx + dx * dx, xy + dx * dy, yy + dy * dy
    # The 95 % circle of an ellipse runs from 1.96 to 2.45 times its major sigma.
    major_m2 = max((xx + yy) / 2 + math.hypot((xx - yy) / 2, xy), 1e-6)
    roundness = min(max((xx + yy) / major_m2 - 1, 0.0), 1.0)
    radius_m = math.sqrt(major_m2) * (1.96 + 0.49 * roundness**1.5)
    margin *= math.sqrt(unrest(track))
    overshoot_m = OVERSHOOT_S * math.hypot(vx, vy) / total
    fix["radius95_m"] = math.hypot(margin * radius_m, math.hypot(least_m, overshoot_m))
    return total * total / squares
