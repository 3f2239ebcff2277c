"""Movement along waypoints, within limits of speed and acceleration."""

import numpy as np
from numpy.typing import ArrayLike

from tracking.contract import Floats


class Route:
    """A drive from rest at the first waypoint to rest at the last, stopping to turn at corners.

    Waypoints are (x, y) or (x, y, z). Time counts from the start of the drive:

        route = Route([(2, 2), (30, 2), (30, 12)], speed_mps=2.5)
        x_m, y_m = route.position_m(now_s - started_s)
        arrived = now_s - started_s >= route.duration_s
    """

    def __init__(
        self, waypoints_m: ArrayLike, *, speed_mps: float = 2.0, acceleration_mps2: float = 1.0
    ) -> None:
        points_m = np.array(waypoints_m, dtype=float)
        if points_m.ndim != 2 or not points_m.size or not np.isfinite(points_m).all():
            raise ValueError("A route needs at least one waypoint, with finite coordinates.")
        if not (speed_mps > 0 and acceleration_mps2 > 0):
            raise ValueError("A route's speed and acceleration must be positive.")
        self._corners_m = _corners_m(points_m)
        self._acceleration_mps2 = acceleration_mps2
        self._lengths_m = np.linalg.norm(np.diff(self._corners_m, axis=0), axis=1)
        # A short leg has to brake before it reaches full speed.
        self._peaks_mps = np.minimum(speed_mps, np.sqrt(acceleration_mps2 * self._lengths_m))
        legs_s = self._lengths_m / self._peaks_mps + self._peaks_mps / acceleration_mps2
        self._corner_times_s = np.concatenate([[0.0], np.cumsum(legs_s)])
        self.duration_s = float(self._corner_times_s[-1])

    def position_m(self, elapsed_s: float) -> Floats:
        """The first waypoint before the drive, and the last one after it."""
        if not 0 < elapsed_s < self.duration_s:
            return self._corners_m[0 if elapsed_s <= 0 else -1].copy()
        leg = int(np.searchsorted(self._corner_times_s, elapsed_s)) - 1
        since_s = elapsed_s - self._corner_times_s[leg]
        left_s = self._corner_times_s[leg + 1] - elapsed_s
        ramp_s = self._peaks_mps[leg] / self._acceleration_mps2
        if since_s < ramp_s:
            driven_m = self._acceleration_mps2 * since_s**2 / 2
        elif left_s < ramp_s:
            driven_m = self._lengths_m[leg] - self._acceleration_mps2 * left_s**2 / 2
        else:
            driven_m = self._peaks_mps[leg] * (since_s - ramp_s / 2)
        start_m, end_m = self._corners_m[leg : leg + 2]
        return start_m + (end_m - start_m) * driven_m / self._lengths_m[leg]


def _corners_m(points_m: Floats) -> Floats:
    """The waypoints without those that repeat or lie straight ahead, which need no stop."""
    corners_m = [points_m[0]]
    heading = np.zeros(points_m.shape[1])
    for point_m in points_m[1:]:
        step_m = point_m - corners_m[-1]
        if length_m := np.linalg.norm(step_m):
            if np.allclose(step_m / length_m, heading):
                corners_m.pop()
            corners_m.append(point_m)
            heading = step_m / length_m
    return np.array(corners_m)
