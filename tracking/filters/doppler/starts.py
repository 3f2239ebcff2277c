"""Start hypotheses: spreading them over where the tag may be, and thinning them out."""

import itertools

import numpy as np

from tracking.contract import Floats
from tracking.filters.doppler.rooms import Room
from tracking.filters.doppler.state import (
    ACCELERATION,
    ANCHOR,
    FORKS,
    LOG_WEIGHT,
    MEAN,
    NOTES,
    SHIFT,
    VELOCITY,
)

SPACING_M, MOST_PER_SIDE = 0.8, 6
HEIGHT_SIGMA_M, HEADROOM_M = 0.5, 1.0
TRIM_LOG = 25.0

_SHIFT, _ANCHOR = slice(SHIFT, SHIFT + 3), slice(ANCHOR, ANCHOR + 3)


def spread(h: Floats, centre_m: Floats, sigma_m: float, room: Room) -> Floats:
    """A bank of copies of `h`, with anchors on a grid about the centre and inside the room."""
    # Beacons need not surround the tag: where it is known to be counts as part of the room.
    near_m = min(2 * sigma_m, 1.5)
    low_m = np.maximum(centre_m[:2] - 2 * sigma_m, np.minimum(room.low_m, centre_m[:2] - near_m))
    high_m = np.minimum(centre_m[:2] + 2 * sigma_m, np.maximum(room.high_m, centre_m[:2] + near_m))
    sides = np.clip(np.ceil((high_m - low_m) / SPACING_M), 1, MOST_PER_SIDE).astype(int)
    cell_m = (high_m - low_m) / sides
    axes = [low_m[i] + cell_m[i] * (np.arange(sides[i]) + 0.5) for i in (0, 1)]
    levels_m = [-0.4, 0.4] if sides.prod() <= 16 else [0.0]
    heights_m = min(centre_m[2], room.ceiling_m - HEADROOM_M) + np.array(levels_m)
    anchors_m = np.array(list(itertools.product(*axes, heights_m)))
    bank = np.zeros((len(anchors_m), FORKS, *h.shape))
    bank[:, 0] = h
    bank[:, 0, MEAN, _ANCHOR] = anchors_m
    bank[:, 0, _ANCHOR, _ANCHOR] = np.diag([*(0.55 * cell_m), HEIGHT_SIGMA_M]) ** 2
    apart_m2 = ((anchors_m - centre_m)[:, :2] ** 2).sum(axis=1)
    bank[:, 0, NOTES, LOG_WEIGHT] = -apart_m2 / (2 * sigma_m**2)
    return bank


def survivors(bank: Floats) -> list[int]:
    """The starts worth keeping, heaviest first. One that has joined a heavier is merged into it."""
    log_weights = bank[:, 0, NOTES, LOG_WEIGHT].copy()
    kept: list[int] = []
    for start in np.argsort(-log_weights, kind="stable").tolist():
        if log_weights[start] < log_weights.max() - TRIM_LOG:
            break
        twin = next((k for k in kept if _same_anchor(bank[k, 0], bank[start, 0])), None)
        if twin is None:
            kept.append(start)
        else:
            bank[twin, :, NOTES, LOG_WEIGHT] += np.log1p(
                np.exp(log_weights[start] - log_weights[twin])
            )
    bank[:, :, NOTES, LOG_WEIGHT] -= log_weights.max()
    return kept


def keep_below(bank: Floats, ceiling_m: float) -> None:
    """Level beacons sound the same from above and below: reflect what has strayed above them."""
    heights = [SHIFT + 2, VELOCITY + 2, ACCELERATION + 2, ANCHOR + 2]
    above = bank[..., MEAN, SHIFT + 2] + bank[..., MEAN, ANCHOR + 2] > ceiling_m
    for start, fork in np.argwhere(above):
        h = bank[start, fork]
        h[heights] *= -1
        h[:NOTES, heights] *= -1
        h[MEAN, ANCHOR + 2] += 2 * ceiling_m
    # An anchor can be reflected alone, for only its distances to the beacons matter.
    for start, fork in np.argwhere(bank[..., MEAN, ANCHOR + 2] > ceiling_m):
        h = bank[start, fork]
        for view in (h[:MEAN], h[:NOTES].T):
            view[SHIFT + 2] += 2 * view[ANCHOR + 2]
            view[ANCHOR + 2] *= -1
        h[MEAN, SHIFT + 2] -= 2 * ceiling_m
        h[MEAN, ANCHOR + 2] += 2 * ceiling_m


def place_m(h: Floats) -> Floats:
    return h[MEAN, _ANCHOR] + h[MEAN, _SHIFT]


def _same_anchor(a: Floats, b: Floats) -> bool:
    apart_m = a[MEAN, _ANCHOR] - b[MEAN, _ANCHOR]
    if apart_m @ apart_m > 0.2**2:
        return False
    covariance = a[_ANCHOR, _ANCHOR] + b[_ANCHOR, _ANCHOR] + 0.02**2 * np.eye(3)
    return bool(apart_m @ np.linalg.solve(covariance, apart_m) < 1.5)
