"""A simulated vehicle that steers and reverses, with its odometry and its noisy ranging."""

import numpy as np
from numpy.typing import ArrayLike

from tracking.contract import NO_BEACON, READING, Floats, Kind, Records

SUBSTEPS = 10


def drive(
    start_m: tuple[float, float],
    legs: list[tuple[float, float, float]],
    step_s: float,
    acceleration_mps2: float = 1.0,
) -> Floats:
    """Rows of time, x, y, speed and heading in degrees, from rest and facing along x.

    Each leg is a duration in s, the speed to reach and a rate of turn in degrees a second.
    """
    rows: list[tuple[float, ...]] = []
    (x_m, y_m), speed_mps, heading, dt_s = start_m, 0.0, 0.0, step_s / SUBSTEPS
    for duration_s, wanted_mps, turn_dps in legs:
        for _ in range(round(duration_s / dt_s)):
            rows.append((len(rows) * dt_s, x_m, y_m, speed_mps, np.degrees(heading)))
            most_mps = acceleration_mps2 * dt_s
            speed_mps += max(-most_mps, min(wanted_mps - speed_mps, most_mps))
            heading += np.radians(turn_dps) * dt_s
            x_m += speed_mps * dt_s * np.cos(heading)
            y_m += speed_mps * dt_s * np.sin(heading)
    return np.array(rows[::SUBSTEPS])


class VehicleSensors:
    """Ranges to every beacon, of which a share is 1 to 2 m off, mostly too long; and odometry.

    The wheel's scale error (2 %) and the compass's offset (2 degrees) are drawn once.
    """

    GROSS_ERROR_M = (1.0, 2.0)
    SHORT_SHARE = 0.25

    def __init__(
        self, beacons_m: ArrayLike, *, seed: int, sigma_m: float, gross_rate: float = 0.0
    ) -> None:
        self._beacons_m = np.array(beacons_m, dtype=float)
        self._random = np.random.default_rng(seed)
        self._sigma_m, self._gross_rate = sigma_m, gross_rate
        self._scale, self._offset_deg = self._random.normal((1, 0), (0.02, 2))

    def ranges(self, path: Floats, tag: int = 1, height_m: float = 1.0) -> Records:
        """READING rows, time by time, for one or more rows of time, x and y."""
        places_m = np.column_stack([path[:, 1:3], np.full(len(path), height_m)])
        ranges_m = np.linalg.norm(places_m[:, None] - self._beacons_m, axis=2)
        random, shape = self._random, ranges_m.shape
        gross_m = random.uniform(*self.GROSS_ERROR_M, shape)
        gross_m *= np.where(random.random(shape) < self.SHORT_SHARE, -1, 1)
        ranges_m += random.normal(0, self._sigma_m, shape)
        ranges_m += gross_m * (random.random(shape) < self._gross_rate)
        return _rows(path, tag, np.arange(shape[1]), Kind.RANGE, np.maximum(ranges_m, 0))

    def odometry(self, path: Floats, tag: int = 1) -> Records:
        """A speed and a heading for each of `drive`'s rows."""
        values = path[:, 3:5] * (self._scale, 1) + (0, self._offset_deg)
        values += self._random.normal(0, (0.03, 2), values.shape)
        return _rows(path, tag, NO_BEACON, [Kind.SPEED, Kind.HEADING], values)


def _rows(path: Floats, tag: int, beacon: ArrayLike, kind: ArrayLike, values: Floats) -> Records:
    readings = np.empty(values.shape, READING)
    readings["time_s"], readings["tag"], readings["value"] = path[:, :1], tag, values
    readings["beacon"], readings["kind"] = beacon, kind
    readings["x_m"] = readings["y_m"] = readings["z_m"] = np.nan
    return readings.ravel()
