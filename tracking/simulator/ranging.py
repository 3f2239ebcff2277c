"""Simulated two-way ranging, with the faults of a UWB installation."""

import numpy as np
from numpy.typing import ArrayLike

from tracking.contract import READING, Kind, Records


class RangeSensor:
    """Ranges from each tag to its `nearest` beacons within `reach_m`.

    Each range has Gaussian noise of `sigma_m` and its beacon's constant bias, drawn once with
    `bias_sigma_m`. A share `gross_rate` took a reflected path, and is too long by 0.5 to 3 m.
    The same seed and the same calls give the same readings.
    """

    GROSS_ERROR_M = (0.5, 3.0)

    def __init__(
        self,
        beacons_m: ArrayLike,
        *,
        seed: int,
        nearest: int = 4,
        reach_m: float = 30.0,
        sigma_m: float = 0.08,
        bias_sigma_m: float = 0.03,
        gross_rate: float = 0.01,
    ) -> None:
        self._beacons_m = np.array(beacons_m, dtype=float)
        self._random = np.random.default_rng(seed)
        self._nearest = nearest
        self._reach_m = reach_m
        self._sigma_m = sigma_m
        self._gross_rate = gross_rate
        self._biases_m = self._random.normal(0, bias_sigma_m, len(self._beacons_m))

    def measure(self, time_s: float, tags: ArrayLike, positions_m: ArrayLike) -> Records:
        """READING rows, tag by tag, for integer `tags` (n,) that stand at `positions_m` (n, 3)."""
        tag_ids = np.asarray(tags, dtype=np.int64)
        points_m = np.asarray(positions_m, dtype=float).reshape(len(tag_ids), 1, 3)
        distances_m = np.linalg.norm(points_m - self._beacons_m, axis=2)
        closest = np.argsort(distances_m, axis=1, kind="stable")[:, : self._nearest]
        rows, ranks = np.nonzero(np.take_along_axis(distances_m, closest, 1) <= self._reach_m)
        beacons = closest[rows, ranks]

        count = len(rows)
        errors_m = self._biases_m[beacons] + self._random.normal(0, self._sigma_m, count)
        reflected = self._random.random(count) < self._gross_rate
        errors_m += reflected * self._random.uniform(*self.GROSS_ERROR_M, count)

        readings = np.empty(count, READING)
        readings["time_s"] = time_s
        readings["tag"] = tag_ids[rows]
        readings["beacon"] = beacons
        readings["kind"] = Kind.RANGE
        readings["value"] = np.maximum(distances_m[rows, beacons] + errors_m, 0)
        readings["x_m"] = readings["y_m"] = readings["z_m"] = np.nan
        return readings
