"""Where a tag is heading, and which beacons must be awake to follow it (Bian et al., 2014)."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from tracking.contract import Floats

PATH_POINTS = 6
SPEED_ERROR_MPS = 0.5
ACCELERATION_MPS2 = 1.0
TOP_SPEED_MPS = 4.0
LEAST_BEACONS = 4  # three place a tag, and a fourth exposes a bad range
# Beacons are as good as in a line if their spread across it is below both of these.
LEAST_BREADTH_M, LEAST_BREADTH_PER_LENGTH = 1.0, 0.2


def predict_path(
    position_m: ArrayLike,
    velocity_mps: ArrayLike,
    radius95_m: float,
    horizon_s: float,
    age_s: float = 0.0,
) -> Floats:
    """Rows of time from now, x, y and radius, for a fix taken `age_s` ago.

    The path is straight. Its radius grows by as much as a forklift could stray from it.
    """
    velocity = np.asarray(velocity_mps, dtype=float)
    ahead_s = np.linspace(0, horizon_s, PATH_POINTS)
    elapsed_s = ahead_s + age_s
    speeding_s = np.minimum(elapsed_s, (TOP_SPEED_MPS + np.hypot(*velocity)) / ACCELERATION_MPS2)
    strayed_m = ACCELERATION_MPS2 * speeding_s * (elapsed_s - speeding_s / 2)
    places_m = np.asarray(position_m, dtype=float) + elapsed_s[:, None] * velocity
    radii_m = radius95_m + SPEED_ERROR_MPS * elapsed_s + strayed_m
    return np.column_stack([ahead_s, places_m, radii_m])


def wake_set(path: Floats, beacons_m: Floats, reach_m: float) -> NDArray[np.intp]:
    """The rows of the beacons within `reach_m`, on the floor plan, of anywhere the tag may be.

    Each point of the path also gets its nearest beacons, however far, until they are enough and
    not in a line. If the site has no such set, all are woken.
    """
    placed = np.flatnonzero(np.isfinite(beacons_m[:, :2]).all(axis=1))
    if len(placed) <= LEAST_BEACONS:
        return placed
    offsets_m = (beacons_m[placed, :2] - path[:, None, 1:3]) @ np.array([1, 1j])
    distances_m = np.abs(offsets_m)
    between_m = np.hypot(*np.diff(path[:, 1:3], axis=0).T).max(initial=0) / 2
    awake = (distances_m <= reach_m + between_m + path[:, 3:]).any(axis=0)

    order = np.argsort(distances_m, axis=1, kind="stable")
    enough = _spread_out(np.take_along_axis(offsets_m, order, axis=1))
    enough[:, : LEAST_BEACONS - 1], enough[:, -1] = False, True
    awake[order[np.arange(len(placed)) <= enough.argmax(axis=1)[:, None]]] = True
    return placed[awake]


def _spread_out(points_m: NDArray[np.complex128]) -> NDArray[np.bool_]:
    """For each n, whether the first n points of a row are far from being in a line."""
    count = np.arange(1, points_m.shape[1] + 1)
    mean = points_m.cumsum(axis=1) / count
    # The sum and the difference of the variances along and across the points' best line.
    total = (np.abs(points_m) ** 2).cumsum(axis=1) / count - np.abs(mean) ** 2
    difference = np.abs((points_m**2).cumsum(axis=1) / count - mean**2)
    along, across = (total + difference) / 2, (total - difference) / 2
    return across > np.clip(LEAST_BREADTH_PER_LENGTH**2 * along, 1e-6, LEAST_BREADTH_M**2)
