"""Widyawan's speed and heading model, with standing, a compass, wheel speed and map filtering."""

import math

from tracking.contract import Records
from tracking.filters.base import Track
from tracking.filters.compiling import step
from tracking.filters.fingerprint.floor import Floor, is_blocked
from tracking.filters.fingerprint.observation import age_biases, doubt_biases
from tracking.filters.fingerprint.state import Particle, jitter, uniform

SLOWEST_MPS = 0.1
START_PER_S, STOP_PER_S = 0.04, 0.01
HABIT_S = 20.0  # the longer a tag has stood, the less likely it is to start
SPEED_DRIFT = 0.18  # as a part of the speed, in one second
SPEED_CHANGE_PER_S = 0.04
HEADING_DRIFT_RAD = 0.2
TURN_PER_S = 0.13
COMPASS_RAD, WHEEL_SHARE = 0.25, 0.2
USUAL_MISFIT, UNREST_PER_MISFIT = 1.3, 8.0
ATTEMPTS = 3
DEAD = 1e-9  # not 0, so that a cloud that dies altogether stays put until it is reviewed
LONGEST_STRIDE_S, MOST_STRIDES = 1.0, 6


@step
def move(track: Track, cloud: Records, floor: Floor, now_s: float, top_mps: float) -> None:
    """Carry the cloud forward. What happened later in a long silence is left to the review."""
    elapsed_s = min(now_s - track["moved_s"], LONGEST_STRIDE_S * MOST_STRIDES)
    strides = math.ceil(elapsed_s / LONGEST_STRIDE_S)
    dt = elapsed_s / strides
    for i in range(track["count"]):
        particle, travelled_m = cloud[i], 0.0
        for stride in range(strides):
            time_s = track["moved_s"] + stride * dt
            speed_mps = _next_speed_mps(track, particle, time_s, dt, top_mps)
            if speed_mps:
                _advance(track, particle, floor, speed_mps, time_s, dt)
            elif particle["vx_mps"] or particle["vy_mps"]:
                particle["vx_mps"] = particle["vy_mps"] = 0.0
                doubt_biases(particle)
            travelled_m += speed_mps * dt
        age_biases(particle, travelled_m, now_s - track["moved_s"], uniform(track))
    track["moved_s"] = now_s


@step
def unrest(track: Track) -> float:
    """Levels that do not fit make a manoeuvre this many times likelier."""
    return 1 + UNREST_PER_MISFIT * min(max(track["misfit"] - USUAL_MISFIT, 0.0), 1.0)


@step
def any_speed_mps(track: Track, top_mps: float) -> float:
    """A crawl is as likely as a walk or a drive."""
    return SLOWEST_MPS * (top_mps / SLOWEST_MPS) ** uniform(track)


@step
def _next_speed_mps(
    track: Track, particle: Particle, time_s: float, dt: float, top_mps: float
) -> float:
    if time_s < track["wheel_until_s"]:
        return abs(track["wheel_mps"]) * (1 + WHEEL_SHARE * jitter(track))
    speed_mps, chance = math.hypot(particle["vx_mps"], particle["vy_mps"]), uniform(track) / dt
    chance /= unrest(track)
    if not speed_mps:
        if chance > START_PER_S:
            return 0.0
        particle["weight"] /= 1 + min(track["still_s"] / HABIT_S, 30.0)
        return any_speed_mps(track, top_mps)
    # Fast carriers brake and speed up more often than slow ones.
    chance /= 1 + speed_mps
    if chance < STOP_PER_S:
        return 0.0
    if chance < STOP_PER_S + SPEED_CHANGE_PER_S:
        return any_speed_mps(track, top_mps)
    speed_mps *= 1 + SPEED_DRIFT * math.sqrt(dt) * jitter(track)
    return min(max(speed_mps, SLOWEST_MPS), top_mps)


@step
def _advance(
    track: Track, particle: Particle, floor: Floor, speed_mps: float, time_s: float, dt: float
) -> None:
    """Try a few headings. A particle that meets a wall on each of them dies."""
    agility = 1 / (1 + speed_mps / 2)  # faster targets turn less
    standing = particle["vx_mps"] == 0 and particle["vy_mps"] == 0
    old_rad = math.atan2(particle["vy_mps"], particle["vx_mps"])
    if standing or uniform(track) < TURN_PER_S * agility * dt * unrest(track):
        old_rad = math.tau * uniform(track)
    spread_rad = HEADING_DRIFT_RAD * agility * math.sqrt(dt)
    if time_s < track["compass_until_s"]:
        backwards = math.cos(old_rad - track["compass_rad"]) < 0
        if time_s < track["wheel_until_s"]:
            backwards = track["wheel_mps"] < 0
        old_rad, spread_rad = track["compass_rad"] + math.pi * backwards, COMPASS_RAD
    for attempt in range(ATTEMPTS):
        heading_rad = old_rad + (spread_rad + 0.6 * attempt) * jitter(track)
        vx, vy = speed_mps * math.cos(heading_rad), speed_mps * math.sin(heading_rad)
        if not is_blocked(floor, particle["x_m"], particle["y_m"], vx * dt, vy * dt):
            particle["x_m"] += vx * dt
            particle["y_m"] += vy * dt
            particle["vx_mps"], particle["vy_mps"] = vx, vy
            return
    particle["vx_mps"] = particle["vy_mps"] = 0.0
    particle["weight"] *= DEAD
