"""A simulated ultrasound ranger like the Cricket: beacons face down, and tags face up."""

import math

import numpy as np
from numpy.typing import ArrayLike

from tracking.contract import CALIBRATION, READING, Floats, Kind, Records

WAVELENGTH_M = 343.0 / 40_000
ABSORPTION_DB_PER_M = 1.2
RING_UP_CYCLES = 8.0  # the time constant of the received envelope
BURST_CYCLES = 24.0
FADING_DB = 1.0
TIMER_SIGMA_M = 0.005
ECHO_M = (0.3, 2.5)


class UltrasoundSensor:
    """Times a 40 kHz burst to the first cycle whose amplitude crosses a fixed threshold.

    The burst weakens by spreading, by absorption and by both transducers' cardioid patterns. A
    weak one crosses some cycles late, which lengthens the range, or never. `reach_m` is where
    half are heard on the axis, and `opening_deg` is one transducer's full width at -6 dB. A share
    `echo_rate` is heard by a reflection alone. The path is the same whichever end transmits.
    The same seed and the same calls give the same readings.
    """

    def __init__(
        self,
        beacons_m: ArrayLike,
        *,
        seed: int,
        reach_m: float = 10.5,
        opening_deg: float = 80.0,
        echo_rate: float = 0.02,
    ) -> None:
        if not (reach_m > 0 and 0 < opening_deg < 360):
            raise ValueError("The reach must be positive, and the opening between 0 and 360°.")
        self._beacons_m = np.array(beacons_m, dtype=float).reshape(-1, 3)
        self._random = np.random.default_rng(seed)
        self._reach_m = reach_m
        self._order = math.log(0.5) / math.log((1 + math.cos(math.radians(opening_deg / 2))) / 2)
        self._echo_rate = echo_rate

    def measure(self, time_s: float, tags: ArrayLike, positions_m: ArrayLike) -> Records:
        """READING rows, tag by tag, for integer `tags` (n,) that stand at `positions_m` (n, 3)."""
        tag_ids = np.asarray(tags, dtype=np.int64)
        ranges_m = self._ranges_m(*self._sight_lines(positions_m))
        rows, beacons = np.nonzero(np.isfinite(ranges_m))
        readings = np.empty(len(rows), READING)
        readings["time_s"], readings["kind"] = time_s, Kind.RANGE
        readings["tag"], readings["beacon"] = tag_ids[rows], beacons
        readings["value"] = ranges_m[rows, beacons]
        readings["x_m"] = readings["y_m"] = readings["z_m"] = np.nan
        return readings

    def calibrate(self, places_m: ArrayLike) -> Records:
        """CALIBRATION rows from a tag set down once at each of `places_m` (n, 3)."""
        return self._samples(*self._sight_lines(places_m))

    def calibrate_on_bench(self, attempts: int = 2000) -> Records:
        """CALIBRATION rows from random distances and angles over the sensor's whole reach."""
        distances_m = self._random.uniform(self._reach_m / 20, self._reach_m, attempts)
        return self._samples(distances_m, np.cos(self._random.uniform(0, np.pi / 2, attempts)))

    def _samples(self, distances_m: Floats, cosines: Floats) -> Records:
        samples = np.empty(distances_m.shape, CALIBRATION)
        samples["distance_m"], samples["angle_deg"] = distances_m, np.degrees(np.arccos(cosines))
        samples["range_m"] = self._ranges_m(distances_m, cosines)
        return samples[np.isfinite(samples["range_m"])]

    def _sight_lines(self, places_m: ArrayLike) -> tuple[Floats, Floats]:
        """Distances, and cosines of the angle from the vertical, each (places, beacons)."""
        offsets_m = self._beacons_m - np.asarray(places_m, dtype=float).reshape(-1, 1, 3)
        distances_m = np.maximum(np.linalg.norm(offsets_m, axis=2), WAVELENGTH_M)
        return distances_m, offsets_m[..., 2] / distances_m

    def _ranges_m(self, distances_m: Floats, cosines: Floats) -> Floats:
        """NaN where nothing is heard."""
        random, shape = self._random, distances_m.shape
        gain_db = (
            40 * self._order * np.log10(np.maximum((1 + cosines) / 2, 1e-9))
            + 20 * np.log10(self._reach_m / distances_m)
            + ABSORPTION_DB_PER_M * (self._reach_m - distances_m)
            + random.normal(0, FADING_DB, shape)
        )
        # The share of its final amplitude at which the envelope crosses the threshold.
        crossing = -math.expm1(-BURST_CYCLES / RING_UP_CYCLES) * 10 ** (-gain_db.clip(0) / 20)
        late_m = WAVELENGTH_M * np.ceil(-RING_UP_CYCLES * np.log1p(-crossing))
        echo_m = (random.random(shape) < self._echo_rate) * random.uniform(*ECHO_M, shape)
        ranges_m = distances_m + late_m + echo_m + random.normal(0, TIMER_SIGMA_M, shape)
        return np.where(gain_db > 0, np.maximum(ranges_m, 0), np.nan)
