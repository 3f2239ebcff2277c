"""How well a place explains one mean level per link, whatever the path that led there.

A snapshot is an array (2, LINKS): each link's level, and that level's variance.
"""

import math

from tracking.contract import Floats
from tracking.filters.base import Track
from tracking.filters.compiling import step
from tracking.filters.fingerprint.floor import Floor, cell_at
from tracking.filters.fingerprint.observation import MEAN_S, Radio
from tracking.filters.fingerprint.state import (
    BIAS_STEPS,
    DOUBT_STEPS,
    GAINS,
    LINKS,
    Particle,
    set_bias,
)

UNHEARD_DB2 = 1e4


@step
def take_recent(track: Track, snapshot: Floats) -> None:
    """The latest levels. A longer mean would trail a forklift."""
    for link in range(LINKS):
        age_s = track["time_s"] - track["heard_s"][link]
        samples = track["samples"][link] * math.exp(-max(age_s, 0.0) / MEAN_S)
        snapshot[0, link] = track["mean_dbm"][link]
        snapshot[1, link] = track["noise_db2"][link] / samples if samples > 0.005 else UNHEARD_DB2


@step
def take_believed(
    track: Track, particle: Particle, floor: Floor, radio: Radio, snapshot: Floats
) -> None:
    """The levels that would have taught a standing particle its biases."""
    cell = cell_at(floor, particle["x_m"], particle["y_m"])
    for link in range(LINKS):
        beacon = track["beacon"][link] - 1
        known = 1 - (particle["doubt"][link] / DOUBT_STEPS) ** 2
        snapshot[1, link] = UNHEARD_DB2
        if beacon >= 0 and known > 0.05:
            sigma_db = radio.cells[beacon, cell, 1]
            level_dbm = radio.cells[beacon, cell, 0] + particle["gain_db"][radio.gain_of[beacon]]
            snapshot[0, link] = level_dbm + sigma_db * particle["bias"][link] / BIAS_STEPS / known
            snapshot[1, link] = sigma_db * sigma_db * (1 - known) / known


@step(fastmath=True)
def log_fit(track: Track, radio: Radio, snapshot: Floats, cell: int, gains_db: Floats) -> float:
    """The log likelihood over all gains. The likeliest gains are left in `gains_db`."""
    squares, scale = 0.0, 1.0
    for slot in range(GAINS):
        total, pull = 1 / radio.gain_db2[slot], 0.0
        for link in range(LINKS):
            beacon = track["beacon"][link] - 1
            if beacon >= 0 and radio.gain_of[beacon] == slot and snapshot[1, link] < UNHEARD_DB2:
                precision = 1 / (radio.cells[beacon, cell, 1] ** 2 + snapshot[1, link])
                error_db = snapshot[0, link] - radio.cells[beacon, cell, 0]
                total, pull = total + precision, pull + precision * error_db
                squares, scale = squares + precision * error_db * error_db, scale * precision
        gains_db[slot] = pull / total
        squares, scale = squares - pull * pull / total, scale / total
    return (math.log(scale) - squares) / 2


@step
def adopt(
    track: Track, particle: Particle, radio: Radio, snapshot: Floats, cell: int, gains_db: Floats
) -> None:
    """Give a particle the gains and biases that the snapshot implies in its new cell."""
    log_fit(track, radio, snapshot, cell, gains_db)
    for slot in range(GAINS):
        particle["gain_db"][slot] = gains_db[slot]
    for link in range(LINKS):
        beacon, bias, known = track["beacon"][link] - 1, 0.0, 0.0
        if beacon >= 0 and snapshot[1, link] < UNHEARD_DB2:
            sigma_db = radio.cells[beacon, cell, 1]
            known = sigma_db * sigma_db / (sigma_db * sigma_db + snapshot[1, link])
            level_dbm = radio.cells[beacon, cell, 0] + gains_db[radio.gain_of[beacon]]
            bias = known * (snapshot[0, link] - level_dbm) / sigma_db
        set_bias(particle, link, bias, 1 - known, 0.5)
