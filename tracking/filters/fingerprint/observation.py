"""How likely a level is: level = map + the tag's gain + the map's error here + fading.

The map's error stays while a tag stands and changes as it moves, so hearing the same beacon again
in the same place proves little. Each particle tracks that error, and the gain, by Kalman filter.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from tracking.contract import Floats, Records
from tracking.filters.base import Track
from tracking.filters.compiling import step
from tracking.filters.fingerprint.floor import Floor, cell_at
from tracking.filters.fingerprint.radio_map import SKEW_PER_DB, RadioMap
from tracking.filters.fingerprint.state import (
    BIAS_STEPS,
    DOUBT_STEPS,
    GAINS,
    LINKS,
    Particle,
    set_bias,
    uniform,
)

BIAS_LENGTH_M, BIAS_LIFE_S = 3.5, 600.0
MOVING_SHARE = 0.5  # of the map's error; the rest changes so fast on the move that it is fading
STOP_SHARE = 0.4
UNKNOWN_POWER_DB = 12.0
GAIN_DRIFT_DB2 = 0.002  # for each reading
FIRST_NOISE_DB2, LEAST_NOISE_DB2, NOISE_RATE = 25.0, 4.0, 0.05
OUTLIER_SIGMAS = 3.5
MISFIT_RATE, MOST_MISFIT = 0.07, 6.0
MEAN_S, LINK_LIFE_S = 0.8, 10.0
SWAP_DB = 5.0  # how much louder a beacon must be to take another's link


class Radio(NamedTuple):
    """The radio map as the kernels read it."""

    cells: NDArray[np.float32]  # (beacons, cells, 2): level and sigma
    gain_of: NDArray[np.int64]  # (beacons,)
    loudest_dbm: Floats  # (beacons,) of its technology, to rank unlike radios
    gain_db2: Floats  # (GAINS,) before any reading
    surveyed: NDArray[np.bool_]
    loudest_cell: NDArray[np.int64]  # (beacons,)


def radio_from(radio: RadioMap, gain_db: float) -> Radio:
    shape = len(radio.surveyed), radio.grid.rows * radio.grid.columns, 2
    cells = np.stack([radio.levels_dbm, radio.sigmas_db], axis=-1).reshape(shape)
    cells = np.nan_to_num(cells, nan=-100.0)
    gain_of, loudest_dbm = radio.technologies % GAINS, cells[:, :, 0].max(axis=1).astype(float)
    for technology in np.unique(radio.technologies):
        own = radio.technologies == technology
        loudest_dbm[own] = loudest_dbm[own].max()
    known = np.isin(np.arange(GAINS), gain_of[radio.surveyed])
    gain_db2 = gain_db**2 + np.where(known, 0.0, UNKNOWN_POWER_DB**2)
    loudest_cell = cells[:, :, 0].argmax(axis=1)
    return Radio(cells, gain_of, loudest_dbm, gain_db2, radio.surveyed, loudest_cell)


@step
def note(track: Track, cloud: Records, radio: Radio, reading: Any) -> int:
    """Keep the level in its beacon's link, and return that; -1 if louder beacons hold them all."""
    beacon, now_s, level_dbm = reading["beacon"], reading["time_s"], reading["value"]
    chosen, weakest_db = -1, level_dbm - radio.loudest_dbm[beacon]
    if track["count"]:
        weakest_db -= SWAP_DB
    for link in range(LINKS):
        held, age_s = track["beacon"][link] - 1, now_s - track["heard_s"][link]
        if held == beacon:
            noise_db2 = track["noise_db2"][link]
            change_db2 = min((level_dbm - track["last_dbm"][link]) ** 2 / 2, 9 * noise_db2)
            noise_db2 += NOISE_RATE * (change_db2 - noise_db2)
            samples = track["samples"][link] * math.exp(-age_s / MEAN_S) + 1
            track["mean_dbm"][link] += (level_dbm - track["mean_dbm"][link]) / samples
            track["noise_db2"][link] = max(noise_db2, LEAST_NOISE_DB2)
            track["samples"][link], track["last_dbm"][link] = samples, level_dbm
            track["heard_s"][link] = now_s
            return link
        rank_db = -math.inf
        if held >= 0:
            rank_db = track["mean_dbm"][link] - radio.loudest_dbm[held]
            rank_db -= max(age_s - LINK_LIFE_S, 0.0)
        if rank_db < weakest_db:
            chosen, weakest_db = link, rank_db
    if chosen >= 0:
        track["beacon"][chosen], track["heard_s"][chosen] = beacon + 1, now_s
        track["last_dbm"][chosen] = track["mean_dbm"][chosen] = level_dbm
        track["samples"][chosen], track["noise_db2"][chosen] = 1.0, FIRST_NOISE_DB2
        for i in range(track["count"]):
            cloud[i]["bias"][chosen], cloud[i]["doubt"][chosen] = 0, DOUBT_STEPS
    return chosen


@step(fastmath=True)
def weigh(track: Track, cloud: Records, floor: Floor, radio: Radio, link: int) -> None:
    """Weigh each particle by the link's latest level, and leave the weights summing to 1."""
    beacon, noise_db2 = track["beacon"][link] - 1, track["noise_db2"][link]
    slot, dither = radio.gain_of[beacon], uniform(track)
    gain_db2, total, learnt, misfit = track["gain_db2"][slot], 0.0, 0.0, 0.0
    for i in range(track["count"]):
        particle = cloud[i]
        cell = cell_at(floor, particle["x_m"], particle["y_m"])
        sigma_db, bias = radio.cells[beacon, cell, 1], particle["bias"][link] / BIAS_STEPS
        variance = (particle["doubt"][link] / DOUBT_STEPS) ** 2
        expected_dbm = radio.cells[beacon, cell, 0] + particle["gain_db"][slot] + sigma_db * bias
        precision = 1 / (gain_db2 + sigma_db * sigma_db * variance + noise_db2)
        error_db = track["last_dbm"][link] - expected_dbm
        # Fading follows a log-gamma law: a deep fade says less than a peak of the same size.
        skew = SKEW_PER_DB * max(noise_db2 * precision, 0.1)
        root = math.sqrt(precision)
        held_db = min(max(error_db, -2 * OUTLIER_SIGMAS / root), OUTLIER_SIGMAS / root)
        surprise_db = math.expm1(skew * held_db) / skew
        fit = math.exp((held_db - surprise_db) * precision / skew)
        misfit += particle["weight"] * min(surprise_db * surprise_db * precision, MOST_MISFIT)
        particle["weight"] = max(particle["weight"] * root * (fit + 1e-3), 1e-30)
        total += particle["weight"]

        pull = min(surprise_db * precision, OUTLIER_SIGMAS * root)
        particle["gain_db"][slot] += gain_db2 * pull
        shrunk = variance * (1 - sigma_db * sigma_db * variance * precision)
        set_bias(particle, link, bias + sigma_db * variance * pull, max(shrunk, 0.0), dither)
        learnt += particle["weight"] * precision * variance
    track["misfit"] += MISFIT_RATE * (misfit - track["misfit"])
    track["gain_db2"][slot] = gain_db2 * (1 - gain_db2 * learnt / total) + GAIN_DRIFT_DB2
    for i in range(track["count"]):
        cloud[i]["weight"] /= total


@step
def centroid_m(track: Track, floor: Floor, radio: Radio) -> tuple[float, float]:
    """Of the beacons heard, weighted by level. It is crude, but assumes no law of path loss."""
    total = column = row = 0.0
    for link in range(LINKS):
        beacon, age_s = track["beacon"][link] - 1, track["time_s"] - track["heard_s"][link]
        if beacon >= 0:
            level_db = track["mean_dbm"][link] - radio.loudest_dbm[beacon] - min(age_s, 100.0)
            weight, cell = 10 ** (level_db / 10), radio.loudest_cell[beacon]
            total += weight
            column += weight * (cell % floor.columns + 0.5)
            row += weight * (cell // floor.columns + 0.5)
    return column / total * floor.cell_m, row / total * floor.cell_m


@step(fastmath=True)
def age_biases(particle: Particle, travelled_m: float, elapsed_s: float, dither: float) -> None:
    kept = math.exp(-travelled_m / BIAS_LENGTH_M - elapsed_s / BIAS_LIFE_S)
    fresh = (1 - kept * kept) * (MOVING_SHARE if travelled_m else 1.0)
    for link in range(LINKS):
        variance = fresh + (kept * particle["doubt"][link] / DOUBT_STEPS) ** 2
        set_bias(particle, link, kept * particle["bias"][link] / BIAS_STEPS, variance, dither)


@step
def doubt_biases(particle: Particle) -> None:
    """When a tag stops, the fade that it stops in becomes part of the map's error."""
    for link in range(LINKS):
        variance = STOP_SHARE + (particle["doubt"][link] / DOUBT_STEPS) ** 2
        set_bias(particle, link, particle["bias"][link] / BIAS_STEPS, variance, 0.5)
