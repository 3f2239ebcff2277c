"""Keeping the cloud alive: resampling, starting, recovery, and stirring a standing tag."""

import math
from typing import NamedTuple

import numpy as np

from tracking.contract import Floats, Records
from tracking.filters.base import Track
from tracking.filters.compiling import step
from tracking.filters.fingerprint.floor import Floor, cell_at, is_blocked
from tracking.filters.fingerprint.motion import any_speed_mps, unrest
from tracking.filters.fingerprint.observation import Radio
from tracking.filters.fingerprint.snapshot import adopt, log_fit, take_believed, take_recent
from tracking.filters.fingerprint.state import GAINS, LINKS, PARTICLE, jitter, uniform

SCOUTS, CANDIDATES = 128, 4096
LOST_AFTER_S = 100.0  # the mean time until a tag is somewhere that its cloud cannot reach
LEAST_LOST = 0.01


class Scratch(NamedTuple):
    cloud: Records
    snapshot: Floats
    gains_db: Floats
    odds: Floats  # of each candidate


def new_scratch(particles: int) -> Scratch:
    cloud = np.zeros(particles, PARTICLE)
    return Scratch(cloud, np.zeros((2, LINKS)), np.zeros(GAINS), np.zeros(CANDIDATES))


@step
def resample(track: Track, cloud: Records, spare: Records, count: int) -> None:
    """Systematically, to `count` particles of equal weight."""
    total, old = 0.0, track["count"]
    for i in range(old):
        spare[i] = cloud[i]
        total += cloud[i]["weight"]
    source, offset, reached = 0, uniform(track), float(spare[0]["weight"])
    for i in range(count):
        while reached < (i + offset) * total / count and source < old - 1:
            source += 1
            reached += spare[source]["weight"]
        cloud[i] = spare[source]
        cloud[i]["weight"] = 1 / count
    track["count"] = count


@step
def review(
    track: Track, cloud: Records, floor: Floor, radio: Radio, scratch: Scratch, top_mps: float
) -> None:
    """Move as much of the cloud as the recent levels say belongs elsewhere; all of a new one."""
    take_recent(track, scratch.snapshot)
    here, total = 0.0, 1e-300
    for i in range(0, track["count"], 1 + track["count"] // 256):
        cell = cell_at(floor, cloud[i]["x_m"], cloud[i]["y_m"])
        fit = log_fit(track, radio, scratch.snapshot, cell, scratch.gains_db)
        here, total = here + cloud[i]["weight"] * math.exp(fit), total + cloud[i]["weight"]
    hazard = (track["time_s"] - track["reviewed_s"]) / (LOST_AFTER_S + track["still_s"])
    hazard *= unrest(track) ** 3
    offset, lost, drawn, sum_odds = uniform(track), 1.0, 0, 0.0
    for candidates in (SCOUTS, CANDIDATES):
        drawn, sum_odds, prior = min(candidates, len(floor.open_cells)), 0.0, 0.0
        for i in range(drawn):
            cell = _candidate(floor, i, drawn, offset)
            fit = log_fit(track, radio, scratch.snapshot, cell, scratch.gains_db)
            scratch.odds[i] = floor.odds[cell] * (math.exp(fit) + 1e-250)
            sum_odds, prior = sum_odds + scratch.odds[i], prior + floor.odds[cell]
        if track["count"]:
            elsewhere = hazard * sum_odds / prior
            lost = elsewhere / (elsewhere + here / total)
            if not lost > LEAST_LOST:
                return

    fresh = int(lost * len(cloud))
    if track["count"]:
        resample(track, cloud, scratch.cloud, len(cloud) - fresh)
    track["count"] = len(cloud)
    if lost > 0.5:
        track["still_s"] = 0.0
    source, reached = 0, scratch.odds[0]
    for i in range(fresh):
        while reached < (i + 0.5) * sum_odds / fresh and source < drawn - 1:
            source += 1
            reached += scratch.odds[source]
        particle, cell = cloud[len(cloud) - 1 - i], _candidate(floor, source, drawn, offset)
        particle["x_m"] = (cell % floor.columns + uniform(track)) * floor.cell_m
        particle["y_m"] = (cell // floor.columns + uniform(track)) * floor.cell_m
        speed_mps = any_speed_mps(track, top_mps) if i % 2 else 0.0
        heading_rad = math.tau * uniform(track)
        particle["vx_mps"] = speed_mps * math.cos(heading_rad)
        particle["vy_mps"] = speed_mps * math.sin(heading_rad)
        adopt(track, particle, radio, scratch.snapshot, cell, scratch.gains_db)
    for i in range(len(cloud)):
        cloud[i]["weight"] = 1 / len(cloud)


@step
def _candidate(floor: Floor, index: int, count: int, offset: float) -> int:
    """One cell from each of `count` equal runs; the golden ratio keeps them from lining up."""
    along = (offset + index * 0.6180339887) % 1
    cells = len(floor.open_cells)
    return floor.open_cells[min(int((index + along) * cells / count), cells - 1)]


@step
def stir(track: Track, cloud: Records, floor: Floor, radio: Radio, scratch: Scratch) -> None:
    """A Metropolis step for each standing particle, or resampling would shrink them to a point."""
    snapshot, gains_db = scratch.snapshot, scratch.gains_db
    for i in range(track["count"]):
        particle = cloud[i]
        if particle["vx_mps"] or particle["vy_mps"]:
            continue
        reach_m = 2 * floor.cell_m * 12 ** uniform(track)
        dx, dy = reach_m * jitter(track), reach_m * jitter(track)
        if is_blocked(floor, particle["x_m"], particle["y_m"], dx, dy):
            continue
        take_believed(track, particle, floor, radio, snapshot)
        old = cell_at(floor, particle["x_m"], particle["y_m"])
        new = cell_at(floor, particle["x_m"] + dx, particle["y_m"] + dy)
        better = log_fit(track, radio, snapshot, new, gains_db)
        if math.log(uniform(track)) < better - log_fit(track, radio, snapshot, old, gains_db):
            particle["x_m"] += dx
            particle["y_m"] += dy
            adopt(track, particle, radio, snapshot, new, gains_db)
