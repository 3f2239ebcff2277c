"""A chirp arrives at its beacon's phase, plus the path gained since the tag left the anchor."""

import math

from tracking.contract import Floats
from tracking.filters.compiling import step
from tracking.filters.doppler.state import ANCHOR, EPOCH, MEAN, PERIOD, PHASES, SCALE, SHIFT


@step
def distances_m(h: Floats, slot: Floats) -> tuple[float, float]:
    """From the beacon to the tag, and to the anchor."""
    tag_m2 = anchor_m2 = 1e-6
    for axis in range(3):
        offset_m = h[MEAN, ANCHOR + axis] - slot[axis]
        anchor_m2 += offset_m**2
        tag_m2 += (offset_m + h[MEAN, SHIFT + axis]) ** 2
    return math.sqrt(tag_m2), math.sqrt(anchor_m2)


@step
def lateness_m(h: Floats, slot: Floats, index: int, clock_s: float, sound_mps: float) -> float:
    """How much later a chirp is than the nearest one due from a beacon. NaN if not locked."""
    tag_m, anchor_m = distances_m(h, slot)
    due_m = h[MEAN, PHASES + 2 * index] + (tag_m - anchor_m) * (1 + h[MEAN, SCALE])
    late_s = clock_s - slot[EPOCH] - due_m / sound_mps
    return ((late_s + slot[PERIOD] / 2) % slot[PERIOD] - slot[PERIOD] / 2) * sound_mps


@step
def project(h: Floats, slot: Floats, index: int, jitter_m: float, work: Floats) -> float:
    """Put H in work[0] and P H' in work[1], and return the innovation's variance."""
    size, phase = h.shape[1], PHASES + 2 * index
    tag_m, anchor_m = distances_m(h, slot)
    H, PH = work[0], work[1]
    for i in range(PHASES):
        H[i] = 0.0
    turn2 = anchor_m2 = shift_m2 = 0.0
    for axis in range(3):
        offset_m = h[MEAN, ANCHOR + axis] - slot[axis]
        H[SHIFT + axis] = (offset_m + h[MEAN, SHIFT + axis]) / tag_m
        H[ANCHOR + axis] = H[SHIFT + axis] - offset_m / anchor_m
        turn2 += H[ANCHOR + axis] ** 2
        anchor_m2 += h[ANCHOR + axis, ANCHOR + axis]
        shift_m2 += h[SHIFT + axis, SHIFT + axis]
    H[SCALE] = tag_m - anchor_m
    for j in range(size):
        PH[j] = h[phase, j]
    for i in range(PHASES):
        if H[i] != 0:
            for j in range(size):
                PH[j] += H[i] * h[i, j]
    # What the linearisation leaves out counts as noise, or a vague start would lock in wrongly.
    curvature_m2 = anchor_m2 * (shift_m2 + turn2 * anchor_m2) / min(tag_m, anchor_m) ** 2
    variance_m2 = jitter_m**2 + 0.5 * curvature_m2 + PH[phase]
    for i in range(PHASES):
        variance_m2 += H[i] * PH[i]
    return variance_m2


@step
def correct(h: Floats, PH: Floats, late_m: float, variance_m2: float) -> None:
    """The Kalman update for one constraint."""
    size, inverse = h.shape[1], 1 / variance_m2
    for i in range(size):
        own = PH[i]
        h[size, i] += own * inverse * late_m
        for j in range(size):
            h[i, j] -= own * PH[j] * inverse
